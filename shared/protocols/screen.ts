import type { FeedbackReading, Goal } from "./feedback.ts";
import { isStill, type Shown } from "./fields.ts";
import { type MediaKind, mediaKindOf } from "./media.ts";
import type { Part } from "./plan.ts";
import { isDemonstration } from "./schema.ts";
import { type Step, showsStimulus, stepTypeOf } from "./steps/index.ts";
import type { Playback } from "./steps/step-type.ts";

export type Media = { readonly address: string; readonly kind: MediaKind };

export type StepContent = {
  readonly kind: "step";
  readonly step: Step;
  readonly stepIndex: number;
  /** The picture, video or sound that plays during the step. */
  readonly media?: Media;
  /** A text stimulus, and its colour. */
  readonly text?: string;
  readonly colour?: string;
  /** The window takes the stimulus down this long after its first frame. */
  readonly hidesAfterSec?: number;
  /** The window shows the next step by itself when it is due, because a message from the host would come frames too late. */
  readonly next?: { readonly afterSec: number; readonly content: StepContent };
  readonly loops?: boolean;
  readonly endsWithTone?: boolean;
  /** The stimuli of later steps, which the window loads ahead. */
  readonly upcoming: readonly Media[];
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
  const playbackOf = (one: Step): Playback => stepTypeOf(one).playback?.(one, part) ?? {};
  const mediaOf = ({ file }: Shown): Media | undefined => {
    const kind = file === undefined ? undefined : mediaKindOf(file);
    return file && kind ? { address: addressOf(file), kind } : undefined;
  };
  const playback = playbackOf(step);
  const { file, text, colour, loops, endsWithTone } = playback;
  const stepIndex = part.steps.indexOf(step);
  const later = part.steps.slice(stepIndex + 1);
  const durationSec = isStill(playback) ? stepTypeOf(step).durationSec?.(step) : undefined;
  const canTimeNext = durationSec !== undefined && later.length > 0 && isStill(playbackOf(later[0]));
  const captions = [
    part.practice && "Practice",
    showsStimulus(step) && isDemonstration(file ?? "") && "Generated for demonstration",
  ];
  return {
    kind: "step",
    ...{ step, stepIndex, text, colour, loops, endsWithTone },
    media: mediaOf(playback),
    hidesAfterSec: playback.hidesAfterSec ?? (showsStimulus(step) && later.length === 0 ? durationSec : undefined),
    next: canTimeNext ? { afterSec: durationSec, content: contentOf(later[0], part, addressOf) } : undefined,
    upcoming: later.filter(showsStimulus).flatMap((one) => mediaOf(playbackOf(one)) ?? []),
    caption: captions.filter(Boolean).join(" · ") || undefined,
  };
}
