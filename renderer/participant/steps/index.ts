import type { ComponentType } from "react";
import type { Step } from "../../../shared/protocols/steps/index.ts";
import { Fixation } from "./fixation.tsx";
import { Instructions } from "./instructions.tsx";
import { Question } from "./question.tsx";
import { Rating } from "./rating.tsx";
import { Rest } from "./rest.tsx";
import type { StepViewProps } from "./step-view.ts";
import { Stimulus } from "./stimulus.tsx";

/** What the participant sees during each type of step. The compiler reports a step type that has no view here. */
const STEP_VIEWS: { readonly [Type in Step["type"]]: ComponentType<StepViewProps<Type>> } = {
  instructions: Instructions,
  fixation: Fixation,
  stimulus: Stimulus,
  rest: Rest,
  rating: Rating,
  question: Question,
};

export const viewOf = <Type extends Step["type"]>(type: Type): ComponentType<StepViewProps<Type>> => STEP_VIEWS[type];
