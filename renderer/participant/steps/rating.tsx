import type { ReactNode } from "react";
import { indices } from "../../../shared/core/numbers.ts";
import { Anchors } from "../answer-form.tsx";
import { Choice } from "../choice.tsx";
import { useLanguage } from "../language.ts";
import { Manikin } from "../manikin.tsx";
import type { StepViewProps } from "./step-view.ts";

const MANIKIN_LEVELS = [0, 0.25, 0.5, 0.75, 1];

export function Rating({ step, respond }: StepViewProps<"rating">): ReactNode {
  const { low, high, manikin } = step;
  const { scaleDirection } = useLanguage();
  const zeroIsTen = low > 0 && high === 10;
  const options = indices(high - low + 1).map((index) => {
    const value = low + index;
    return { value, numbers: value === 10 && zeroIsTen ? ["10", "0"] : [String(value)] };
  });
  const figures = manikin && (
    <div className="participant-manikins" dir={scaleDirection}>
      {MANIKIN_LEVELS.map((level) => (
        <Manikin key={level} kind={manikin} level={level} />
      ))}
    </div>
  );
  const hint = zeroIsTen
    ? "Choose with the number keys (0 for 10) or the arrows, then press Enter."
    : "Choose with the number keys or the arrows, then press Enter.";
  return (
    <Choice
      prompt={step.prompt}
      options={options}
      layout="scale"
      hint={hint}
      respond={respond}
      above={figures}
      below={<Anchors {...step} />}
    />
  );
}
