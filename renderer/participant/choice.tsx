import { type ReactNode, useId, useState } from "react";
import { clamp, indices } from "../../shared/core/numbers.ts";
import type { StepOf } from "../../shared/protocols/schema.ts";
import { Manikin } from "./manikin.tsx";
import { useKeys } from "./use-keys.ts";

export type Respond = (value: number | string | null, timeMs: number) => Promise<void>;

type Option = { readonly value: number | string; readonly key?: string };

const ARROW_STEPS: Readonly<Record<string, number>> = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 };

type ChoiceProps = {
  prompt: string;
  options: readonly Option[];
  layout: "scale" | "list";
  hint: string;
  respond: Respond;
  above?: ReactNode;
  below?: ReactNode;
};

/** Nothing is chosen at first, and nothing is sent until the choice is confirmed. */
function Choice({ prompt, options, layout, hint, respond, above, below }: ChoiceProps): ReactNode {
  const [chosen, setChosen] = useState<number | null>(null);
  const [sent, setSent] = useState(false);
  const group = useId();

  function confirm(timeMs: number): void {
    if (chosen === null || sent) return;
    setSent(true);
    respond(options[chosen].value, timeMs).catch(() => setSent(false));
  }

  function choose(index: number): void {
    if (!sent) setChosen(clamp(index, 0, options.length - 1));
  }

  useKeys(({ key, code, repeat, timeStamp }) => {
    // By position, as some layouts need Shift for their digits.
    const digit = /^(?:Digit|Numpad)(\d)$/.exec(code)?.[1];
    const typed = digit === undefined ? -1 : options.findIndex((option) => option.key === digit);
    const step = ARROW_STEPS[key];
    const first = layout === "scale" ? Math.round((options.length - 1) / 2 + step / 4) : 0;
    if (typed >= 0) choose(typed);
    else if (step) choose(chosen === null ? first : chosen + step);
    else if (key !== "Enter") return false;
    else if (!repeat) confirm(timeStamp);
    return true;
  });

  return (
    <div className="stage-choice" data-layout={layout}>
      <h1 id={group}>{prompt}</h1>
      {above}
      <div className="stage-options" role="radiogroup" aria-labelledby={group}>
        {options.map(({ value, key }, index) => (
          <label key={value}>
            <input type="radio" name={group} checked={chosen === index} onChange={() => choose(index)} />
            {layout === "list" && <kbd>{key}</kbd>}
            <span>{value}</span>
          </label>
        ))}
      </div>
      {below}
      <button type="button" disabled={chosen === null || sent} onClick={({ timeStamp }) => confirm(timeStamp)}>
        Confirm
      </button>
      <p className="stage-hint">{hint}</p>
    </div>
  );
}

const MANIKIN_LEVELS = [0, 0.25, 0.5, 0.75, 1];

export function Rating({ step, respond }: { step: StepOf<"rating">; respond: Respond }): ReactNode {
  const { low, high, manikin } = step;
  const zeroIsTen = low > 0 && high >= 10 && low <= 10;
  const options = indices(high - low + 1).map((index) => {
    const value = low + index;
    return { value, key: value === 10 && zeroIsTen ? "0" : String(value) };
  });
  const figures = manikin && (
    <div className="stage-manikins">
      {MANIKIN_LEVELS.map((level) => (
        <Manikin key={level} kind={manikin} level={level} />
      ))}
    </div>
  );
  const anchors = (
    <div className="stage-anchors">
      <span>{step.lowLabel}</span>
      <span>{step.highLabel}</span>
    </div>
  );
  const hint = `Choose with the number keys${zeroIsTen ? " (0 for 10)" : ""} or the arrows, then press Enter.`;
  return (
    <Choice
      prompt={step.prompt}
      options={options}
      layout="scale"
      hint={hint}
      respond={respond}
      above={figures}
      below={anchors}
    />
  );
}

export function Question({ step, respond }: { step: StepOf<"question">; respond: Respond }): ReactNode {
  const options = step.choices.map((value, index) => ({ value, key: String((index + 1) % 10) }));
  const hint = "Choose with the number keys or the arrows, then press Enter.";
  return <Choice prompt={step.prompt} options={options} layout="list" hint={hint} respond={respond} />;
}
