import { type ChangeEvent, type ReactNode, useId, useState } from "react";
import { PROTOCOL_LIMITS } from "../../../shared/protocols/fields.ts";
import { isAllowedNumber, parseTypedNumber } from "../../../shared/protocols/steps/typed-number.ts";
import { AnswerForm } from "../answer-form.tsx";
import type { StepViewProps } from "./step-view.ts";

/** The props of a field that has the keyboard from its first frame. */
function useField() {
  const [value, setValue] = useState("");
  return {
    value,
    onChange: ({ currentTarget }: ChangeEvent<{ value: string }>) => setValue(currentTarget.value),
    "aria-labelledby": useId(),
    className: "participant-field",
    maxLength: PROTOCOL_LIMITS.textLength,
    autoFocus: true,
    autoComplete: "off",
    spellCheck: false,
  };
}

export function TypedNumber({ step, respond }: StepViewProps<"number">): ReactNode {
  const { prompt, low, high, allowsDecimals } = step;
  const field = useField();
  const number = parseTypedNumber(field.value);
  const hint = allowsDecimals
    ? "Type a number from {low} to {high}, then press Enter."
    : "Type a whole number from {low} to {high}, then press Enter.";
  return (
    <AnswerForm
      layout="number"
      {...{ prompt, hint, respond }}
      promptId={field["aria-labelledby"]}
      hintValues={{ low, high }}
      response={isAllowedNumber(step, number) ? number : undefined}
    >
      <input {...field} dir="ltr" inputMode="decimal" />
    </AnswerForm>
  );
}

export function TypedText({ step: { prompt, isLong, isOptional }, respond }: StepViewProps<"text">): ReactNode {
  const field = useField();
  const dir = field.value ? "auto" : undefined;
  return (
    <AnswerForm
      layout="text"
      {...{ prompt, respond }}
      promptId={field["aria-labelledby"]}
      hint={isLong ? "Type your answer, then click Confirm." : "Type your answer, then press Enter."}
      confirmsOnEnter={!isLong}
      response={isOptional || field.value.trim() ? field.value : undefined}
    >
      {isLong ? <textarea {...field} dir={dir} rows={6} /> : <input {...field} dir={dir} />}
    </AnswerForm>
  );
}
