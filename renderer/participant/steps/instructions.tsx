import type { ReactNode } from "react";
import { useKeys } from "../use-keys.ts";
import type { StepViewProps } from "./step-view.ts";

export function Instructions({ step, respond }: StepViewProps<"instructions">): ReactNode {
  const goOn = (timeMs: number): void => void respond(null, timeMs).catch(() => {});
  useKeys(({ key, repeat, timeStamp }) => {
    if (key !== "Enter" && key !== " ") return false;
    if (!repeat) goOn(timeStamp);
    return true;
  });
  return (
    <div className="participant-choice">
      <p className="participant-text">{step.text}</p>
      <button type="button" onClick={({ timeStamp }) => goOn(timeStamp)}>
        Continue
      </button>
      <p className="participant-hint">Or press Enter.</p>
    </div>
  );
}
