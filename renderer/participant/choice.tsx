import { type ReactNode, useId, useState } from "react";
import { clamp } from "../../shared/core/numbers.ts";
import type { Respond } from "./steps/step-view.ts";
import { useKeys } from "./use-keys.ts";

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
export function Choice({ prompt, options, layout, hint, respond, above, below }: ChoiceProps): ReactNode {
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
    // Digits are read by the key's position, because some keyboard layouts need Shift for them.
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
    <div className="participant-choice" data-layout={layout}>
      <h1 id={group}>{prompt}</h1>
      {above}
      <div className="participant-options" role="radiogroup" aria-labelledby={group}>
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
      <p className="participant-hint">{hint}</p>
    </div>
  );
}
