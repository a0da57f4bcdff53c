import type { ReactNode } from "react";
import { Fixation } from "./fixation.tsx";
import type { StepViewProps } from "./step-view.ts";

/** A sound leaves the screen empty, so the participant gets a cross to look at. */
export const Stimulus = ({ media }: StepViewProps<"stimulus">): ReactNode => media?.kind === "sound" && <Fixation />;
