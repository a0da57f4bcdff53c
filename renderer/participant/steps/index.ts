import type { ComponentType } from "react";
import type { Step } from "../../../shared/protocols/steps/index.ts";
import { ContinuousRating } from "./continuous-rating.tsx";
import { Fixation } from "./fixation.tsx";
import { Instructions } from "./instructions.tsx";
import { Neurofeedback } from "./neurofeedback.tsx";
import { Question } from "./question.tsx";
import { Questionnaire } from "./questionnaire.tsx";
import { Rating } from "./rating.tsx";
import { ResponseKeys } from "./response-keys.tsx";
import { Rest } from "./rest.tsx";
import { Slider } from "./slider.tsx";
import type { StepViewProps } from "./step-view.ts";
import { Stimulus } from "./stimulus.tsx";
import { TypedNumber, TypedText } from "./typed.tsx";

/** What the participant sees during each type of step. The compiler reports a step type that has no view here. */
const STEP_VIEWS: { readonly [Type in Step["type"]]: ComponentType<StepViewProps<Type>> } = {
  instructions: Instructions,
  fixation: Fixation,
  stimulus: Stimulus,
  "response-keys": ResponseKeys,
  "continuous-rating": ContinuousRating,
  rest: Rest,
  rating: Rating,
  slider: Slider,
  question: Question,
  number: TypedNumber,
  text: TypedText,
  questionnaire: Questionnaire,
  neurofeedback: Neurofeedback,
};

export const viewOf = <Type extends Step["type"]>(type: Type): ComponentType<StepViewProps<Type>> => STEP_VIEWS[type];
