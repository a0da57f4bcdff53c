import { type ReactNode, useId, useState } from "react";
import { snapToSlider } from "../../../shared/protocols/steps/slider.ts";
import { Anchors, AnswerForm, arrowStep } from "../answer-form.tsx";
import { useLanguage } from "../language.ts";
import { useKeys } from "../use-keys.ts";
import type { StepViewProps } from "./step-view.ts";

/** An arrow key moves at least this share of the line. */
const LEAST_KEY_SHARE = 0.01;

/** The line has no mark at first, because a starting place would pull the answers towards it. */
export function Slider({ step, respond }: StepViewProps<"slider">): ReactNode {
  const { prompt, low, high, stepSize = 1, showsValue } = step;
  const { scaleDirection } = useLanguage();
  const [value, setValue] = useState<number>();
  const promptId = useId();
  const middle = snapToSlider(step, (low + high) / 2);
  const choose = (chosen: number | string): void => setValue(snapToSlider(step, Number(chosen)));

  useKeys(({ key }) => {
    const change = arrowStep(key, scaleDirection) * Math.max(stepSize, LEAST_KEY_SHARE * (high - low));
    if (change) choose(value === undefined ? middle : value + change);
    return change !== 0;
  });

  const hint = "Click on the line or use the arrows, then press Enter.";
  return (
    <AnswerForm layout="slider" {...{ prompt, promptId, hint, respond }} response={value}>
      {showsValue && <output dir="ltr">{value}</output>}
      <input
        type="range"
        className="participant-slider"
        dir={scaleDirection}
        aria-labelledby={promptId}
        data-chosen={value !== undefined}
        {...{ min: low, max: high, step: stepSize }}
        value={value ?? middle}
        onChange={({ currentTarget }) => choose(currentTarget.value)}
        // A click on the middle changes nothing, and must count all the same.
        onPointerUp={({ currentTarget }) => choose(currentTarget.value)}
      />
      <Anchors {...step} />
    </AnswerForm>
  );
}
