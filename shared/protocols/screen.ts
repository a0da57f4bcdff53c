import type { Goal, Reading } from "./feedback.ts";
import { type MediaKind, mediaKindOf } from "./media.ts";
import type { Showing } from "./run.ts";
import { isDemonstration, type Step } from "./schema.ts";

export type Media = { readonly address: string; readonly kind: MediaKind };

export type StepContent = {
  readonly kind: "step";
  readonly step: Step;
  /** The stimulus, or a rest's sound. */
  readonly media?: Media;
  /** The stimulus of a step to come, to load ahead. */
  readonly upcoming?: Media;
  readonly caption?: string;
};

export type FeedbackContent = {
  readonly kind: "feedback";
  /** Null when there is no reliable estimate. */
  readonly reading: Reading | null;
  /** The axes or classes to draw, empty, while there is no reading. */
  readonly outline: Reading;
  readonly goal: Goal | null;
  readonly onGoalSec: number;
  readonly caption: string;
};

/** All that a participant's window is ever told. An empty message is a blank screen. */
export type ScreenContent = StepContent | FeedbackContent | { readonly kind: "message"; readonly text: string };

export type Screen = { readonly id: number; readonly content: ScreenContent; readonly photodiode: boolean };

export function contentOf({ part, step }: Showing, addressOf: (file: string) => string): StepContent {
  const mediaOf = (file: string | undefined): Media | undefined => {
    const kind = file === undefined ? undefined : mediaKindOf(file);
    return file && kind ? { address: addressOf(file), kind } : undefined;
  };
  const file = part.stimulus?.file;
  const isStimulus = step.type === "stimulus";
  const isAhead = part.steps.indexOf(step) < part.steps.findIndex(({ type }) => type === "stimulus");
  const captions = [
    part.practice && "Practice",
    isStimulus && isDemonstration(file ?? "") && "Generated for demonstration",
  ];
  return {
    kind: "step",
    step,
    media: mediaOf(step.type === "rest" ? step.sound : isStimulus ? file : undefined),
    upcoming: isAhead ? mediaOf(file) : undefined,
    caption: captions.filter(Boolean).join(" · ") || undefined,
  };
}
