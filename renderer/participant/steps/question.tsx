import type { ReactNode } from "react";
import { Choice } from "../choice.tsx";
import type { StepViewProps } from "./step-view.ts";

export function Question({ step, respond }: StepViewProps<"question">): ReactNode {
  const options = step.choices.map((value, index) => ({
    value,
    numbers: [String((index + 1) % 10), String(index + 1)],
  }));
  const hint = "Choose with the number keys or the arrows, then press Enter.";
  return <Choice prompt={step.prompt} options={options} layout="list" hint={hint} respond={respond} />;
}
