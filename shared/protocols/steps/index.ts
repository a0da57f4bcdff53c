import * as z from "zod";
import type { Scale } from "../../core/ratings.ts";
import { continuousRating } from "./continuous-rating.ts";
import { fixation } from "./fixation.ts";
import { instructions } from "./instructions.ts";
import { neurofeedback } from "./neurofeedback.ts";
import { question } from "./question.ts";
import { questionnaire } from "./questionnaire.ts";
import { rating } from "./rating.ts";
import { responseKeys } from "./response-keys.ts";
import { rest } from "./rest.ts";
import { slider } from "./slider.ts";
import type { AskedAnswer, StepType } from "./step-type.ts";
import { stimulus } from "./stimulus.ts";
import { typedNumber } from "./typed-number.ts";
import { typedText } from "./typed-text.ts";

/** Every type of step, in the order in which the editor offers them. */
export const STEP_TYPES = [
  instructions,
  fixation,
  stimulus,
  responseKeys,
  continuousRating,
  rest,
  rating,
  slider,
  question,
  typedNumber,
  typedText,
  questionnaire,
  neurofeedback,
  // Add a step type here, and its view in renderer/participant/steps.
];

const [firstSchema, ...otherSchemas] = STEP_TYPES.map(({ schema }) => schema);
export const stepSchema = z.discriminatedUnion("type", [firstSchema, ...otherSchemas]);

export type Step = z.infer<typeof stepSchema>;
export type StepOf<Type extends Step["type"]> = Extract<Step, { type: Type }>;

export const stepTypeOf = ({ type }: Step): StepType<Step> =>
  STEP_TYPES.find(({ defaults }) => defaults.type === type) as StepType<Step>;

export const showsStimulus = (step: Step): boolean => stepTypeOf(step).showsStimulus === true;

/** Whether the step shows the stimulus whose time on the screen is the span of the trial. */
export const showsMainStimulus = (step: Step): boolean =>
  showsStimulus(step) && !stepTypeOf(step).otherStimulus?.(step);

/** The answers that the steps record: each one's name and, for a rating, its scale. */
export const answersAskedBy = (steps: readonly Step[]): AskedAnswer[] =>
  steps.flatMap((step) => stepTypeOf(step).asks?.(step) ?? []);

/** The scale of each rating that the steps ask for, by name. */
export const scalesOf = (steps: readonly Step[]): Map<string, Scale> =>
  new Map(answersAskedBy(steps).flatMap(({ name, scale }) => (scale ? [[name, scale]] : [])));
