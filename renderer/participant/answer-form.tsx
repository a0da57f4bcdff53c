import { type ReactNode, useState } from "react";
import type { StepResponse } from "../../shared/protocols/steps/step-type.ts";
import { useLanguage } from "./language.ts";
import type { Respond } from "./steps/step-view.ts";
import { useKeys } from "./use-keys.ts";

type FormProps = {
  layout: string;
  prompt: string;
  /** The id by which the controls name the prompt as their label. */
  promptId: string;
  hint: string;
  hintValues?: Record<string, number>;
  /** Undefined until the answer is complete. */
  response: StepResponse | undefined;
  respond: Respond;
  /** False leaves Enter to a field of several lines. */
  confirmsOnEnter?: boolean;
  children: ReactNode;
};

/** A prompt, its controls and the Confirm button. Nothing is sent until the answer is confirmed, and then only once. */
export function AnswerForm(props: FormProps): ReactNode {
  const { layout, prompt, promptId, hint, hintValues, response, respond, confirmsOnEnter = true, children } = props;
  const { words } = useLanguage();
  const [sent, setSent] = useState(false);

  function confirm(timeMs: number): void {
    if (response === undefined || sent) return;
    setSent(true);
    respond(response, timeMs).catch(() => setSent(false));
  }

  useKeys(({ key, repeat, isComposing, timeStamp }) => {
    if (key !== "Enter" || isComposing || !confirmsOnEnter) return false;
    if (!repeat) confirm(timeStamp);
    return true;
  });

  return (
    <div className="participant-choice" data-layout={layout} inert={sent}>
      <h1 id={promptId} {...words(prompt)} />
      {children}
      <button
        type="button"
        disabled={response === undefined || sent}
        onClick={({ timeStamp }) => confirm(timeStamp)}
        {...words("Confirm")}
      />
      <p className="participant-hint" {...words(hint, hintValues)} />
    </div>
  );
}

/** The words at the two ends of a scale. */
export function Anchors({ lowLabel, highLabel }: { lowLabel: string; highLabel: string }): ReactNode {
  const { words, scaleDirection } = useLanguage();
  return (
    <div className="participant-anchors" dir={scaleDirection}>
      <span {...words(lowLabel)} />
      <span {...words(highLabel)} />
    </div>
  );
}

/** How far an arrow key moves along a scale: 1 towards its high end, −1 towards its low end, and 0 for another key. */
export function arrowStep(key: string, scaleDirection: "ltr" | "rtl"): number {
  const rightward = Number(key === "ArrowRight") - Number(key === "ArrowLeft");
  return scaleDirection === "rtl" ? -rightward : rightward;
}
