import type { ReactNode } from "react";
import { useLanguage } from "../language.ts";
import { Fixation } from "./fixation.tsx";
import type { StepViewProps } from "./step-view.ts";

export function Rest({ step: { text = "", breathsPerMinute } }: StepViewProps<"rest">): ReactNode {
  const { words } = useLanguage();
  if (!text && !breathsPerMinute) return <Fixation />;
  return (
    <div className="participant-choice">
      {breathsPerMinute && (
        <div className="participant-breath" style={{ animationDuration: `${30 / breathsPerMinute}s` }} />
      )}
      <p className="participant-text" {...words(text)} />
    </div>
  );
}
