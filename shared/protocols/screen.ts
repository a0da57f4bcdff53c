import type { FeedbackReading, Goal } from "./feedback.ts";
import { type MediaKind, mediaKindOf } from "./media.ts";
import type { Part } from "./plan.ts";
import { isDemonstration } from "./schema.ts";
import { type Step, showsStimulus, stepTypeOf } from "./steps/index.ts";

export type Media = { readonly address: string; readonly kind: MediaKind };

export type StepContent = {
  readonly kind: "step";
  readonly step: Step;
  /** The picture, video or sound that plays during the step. */
  readonly media?: Media;
  readonly loops?: boolean;
  readonly endsWithTone?: boolean;
  /** The stimulus of a later step, which the window loads ahead. */
  readonly upcoming?: Media;
  readonly caption?: string;
};

export type FeedbackContent = {
  readonly kind: "feedback";
  /** Null when there is no reliable estimate. */
  readonly reading: FeedbackReading | null;
  /** The empty axes or classes, which are drawn while there is no reading. */
  readonly outline: FeedbackReading;
  readonly goal: Goal | null;
  readonly onGoalSec: number;
  readonly caption: string;
};

/** The participant's window receives nothing but this. An empty message is a blank screen. */
export type ScreenContent = StepContent | FeedbackContent | { readonly kind: "message"; readonly text: string };

export type Screen = { readonly id: number; readonly content: ScreenContent; readonly photodiode: boolean };

export function contentOf(step: Step, part: Part, addressOf: (file: string) => string): StepContent {
  const mediaOf = (file: string | undefined): Media | undefined => {
    const kind = file === undefined ? undefined : mediaKindOf(file);
    return file && kind ? { address: addressOf(file), kind } : undefined;
  };
  const { file, loops, endsWithTone } = stepTypeOf(step).playback?.(step, part) ?? {};
  const nextStimulus = part.steps.slice(part.steps.indexOf(step) + 1).find(showsStimulus);
  const captions = [
    part.practice && "Practice",
    showsStimulus(step) && isDemonstration(file ?? "") && "Generated for demonstration",
  ];
  return {
    kind: "step",
    step,
    media: mediaOf(file),
    loops,
    endsWithTone,
    upcoming: nextStimulus && mediaOf(stepTypeOf(nextStimulus).playback?.(nextStimulus, part).file),
    caption: captions.filter(Boolean).join(" · ") || undefined,
  };
}
