import type { ReactNode } from "react";
import { useLanguage } from "../language.ts";
import { useKeys } from "../use-keys.ts";
import type { StepViewProps } from "./step-view.ts";

export function Instructions({ step, respond }: StepViewProps<"instructions">): ReactNode {
  const { words } = useLanguage();
  const goOn = (timeMs: number): void => void respond(null, timeMs).catch(() => {});
  useKeys(({ key, repeat, timeStamp }) => {
    if (key !== "Enter" && key !== " ") return false;
    if (!repeat) goOn(timeStamp);
    return true;
  });
  return (
    <div className="participant-choice">
      <p className="participant-text" {...words(step.text)} />
      <button type="button" onClick={({ timeStamp }) => goOn(timeStamp)} {...words("Continue")} />
      <p className="participant-hint" {...words("Or press Enter.")} />
    </div>
  );
}
