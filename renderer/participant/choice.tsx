import { type ReactNode, useId, useRef, useState } from "react";
import { clamp } from "../../shared/core/numbers.ts";
import { AnswerForm, arrowStep } from "./answer-form.tsx";
import { useLanguage } from "./language.ts";
import type { Respond } from "./steps/step-view.ts";
import { NOTHING_TYPED, typeKey } from "./typed-option.ts";
import { useKeys } from "./use-keys.ts";

/** Typing any of the `numbers` chooses the option. A list shows the first. */
type Option = { readonly value: number | string; readonly numbers: readonly string[] };

type ChoiceProps = {
  prompt: string;
  options: readonly Option[];
  layout: "scale" | "list";
  hint: string;
  respond: Respond;
  above?: ReactNode;
  below?: ReactNode;
};

/** Nothing is chosen at first. */
export function Choice({ options, above, below, ...form }: ChoiceProps): ReactNode {
  const { words, scaleDirection } = useLanguage();
  const [chosen, setChosen] = useState<number | null>(null);
  const typed = useRef(NOTHING_TYPED);
  const group = useId();
  const isScale = form.layout === "scale";

  function choose(index: number): void {
    typed.current = NOTHING_TYPED;
    setChosen(clamp(index, 0, options.length - 1));
  }

  useKeys((event) => {
    const { key } = event;
    const numbers = options.flatMap((option) => option.numbers);
    const next = typeKey(typed.current, event, numbers);
    const step =
      arrowStep(key, isScale ? scaleDirection : "ltr") + Number(key === "ArrowDown") - Number(key === "ArrowUp");
    const first = isScale ? Math.round((options.length - 1) / 2 + step / 4) : 0;
    if (next) {
      typed.current = next;
      const index = options.findIndex((option) => option.numbers.includes(next.text));
      setChosen(index < 0 ? null : index);
    } else if (step) choose(chosen === null ? first : chosen + step);
    return next !== null || step !== 0;
  });

  return (
    <AnswerForm {...form} promptId={group} response={chosen === null ? undefined : options[chosen].value}>
      {above}
      <div
        className="participant-options"
        role="radiogroup"
        aria-labelledby={group}
        dir={isScale ? scaleDirection : undefined}
      >
        {options.map(({ value, numbers }, index) => (
          <label key={value}>
            <input type="radio" name={group} checked={chosen === index} onChange={() => choose(index)} />
            {!isScale && <kbd>{numbers[0]}</kbd>}
            <span {...words(String(value))} />
          </label>
        ))}
      </div>
      {below}
    </AnswerForm>
  );
}
