import * as z from "zod";
import { UserError } from "../core/errors.ts";
import type { TimeRange } from "../core/recording.ts";
import type { Marker } from "../core/stream.ts";
import { TRIAL_MARKER, type TrialData } from "../core/trial.ts";
import { FAULTS, type Fault, isMistimed } from "../quality/trial.ts";
import { mediaKindOf } from "./media.ts";
import type { Part } from "./plan.ts";
import { asksAnswer, type Step, type StepOf } from "./schema.ts";

/** How the last attempt at a trial ended. */
export const outcomeSchema = z.object({
  trial: z.int(),
  status: z.enum(["done", "skipped", "interrupted"]),
  labels: z.record(z.string(), z.union([z.number(), z.string()])),
  faults: z.array(z.enum(FAULTS)),
});

export type Outcome = z.infer<typeof outcomeSchema>;

/** When a screen's first frame was shown, on the host's clock. */
export type Onset = { readonly timeSec: number; readonly uncertaintySec: number };

/** A rating or a choice; null to leave instructions, or when a video or sound has ended. */
export type Answer = { readonly value: number | string | null; readonly timeSec: number };

const STIMULUS_MARKER = "stimulus";
export const ANSWER_MARKER = "answer";

export const instantMarker = (label: string, timeSec: number, data?: Marker["data"]): Marker => ({
  kind: "marker",
  label,
  timeSec,
  durationSec: 0,
  data,
});

function fitsStep(step: Step, value: Answer["value"], part: Part): boolean {
  if (step.type === "rating") return Number.isInteger(value) && Number(value) >= step.low && Number(value) <= step.high;
  if (step.type === "question") return typeof value === "string" && step.choices.includes(value);
  if (step.type === "stimulus") return value === null && mediaKindOf(part.stimulus?.file ?? "") !== "picture";
  return value === null && step.type === "instructions";
}

/** One pass through the steps of a part, and what it has gathered so far. */
export class Attempt {
  stepIndex = 0;
  /** Of the current step; null until the participant's window has shown it. */
  onset: Onset | null = null;
  private shown: (Onset & { endSec?: number; plannedSec?: number; offsetSeen?: boolean }) | null = null;
  private readonly labels: Record<string, number | string>;
  private readonly responseTimesSec: Record<string, number> = {};

  constructor(readonly part: Part) {
    this.labels = { ...part.stimulus?.labels };
  }

  get step(): Step {
    return this.part.steps[this.stepIndex];
  }

  get isComplete(): boolean {
    return this.stepIndex >= this.part.steps.length;
  }

  /** The participant has seen the whole stimulus. */
  get isPastStimulus(): boolean {
    return this.shown?.endSec !== undefined;
  }

  /** When the current step is due to end, if it is timed and has been shown. */
  get dueSec(): number | null {
    const durationSec = "durationSec" in this.step ? this.step.durationSec : undefined;
    return this.onset && durationSec ? this.onset.timeSec + durationSec : null;
  }

  start(onset: Onset): Marker[] {
    this.onset = onset;
    // A stimulus stays up until the first frame of whatever follows it.
    if (this.shown && !this.shown.offsetSeen) this.shown = { ...this.shown, endSec: onset.timeSec, offsetSeen: true };
    if (this.step.type !== "stimulus") return [];
    this.shown = { ...onset, plannedSec: this.step.durationSec };
    const data = { trial: this.part.trial, stimulus: this.part.stimulus?.file };
    return [{ ...instantMarker(STIMULUS_MARKER, onset.timeSec, data), uncertaintySec: onset.uncertaintySec }];
  }

  /** The current step will be shown anew after a pause. */
  suspend(): void {
    this.onset = null;
    if (this.shown) this.shown.offsetSeen = true;
  }

  answer({ value, timeSec }: Answer): Marker[] {
    const { step, onset } = this;
    if (!onset || !fitsStep(step, value, this.part)) {
      throw new UserError("bad-answer", { problem: "That is no answer to this screen.", remedy: "Answer again." });
    }
    // A clip that is shorter than its step's limit has not been mistimed.
    if (step.type === "stimulus" && this.shown) this.shown.plannedSec = undefined;
    const markers = asksAnswer(step) && value !== null ? [this.keep(step, value, timeSec, onset)] : [];
    return [...markers, ...this.endStep(timeSec)];
  }

  private keep({ name }: StepOf<"rating" | "question">, value: number | string, timeSec: number, onset: Onset): Marker {
    const responseTimeSec = Math.max(0, timeSec - onset.timeSec);
    this.labels[name] = value;
    this.responseTimesSec[name] = responseTimeSec;
    return instantMarker(ANSWER_MARKER, timeSec, { trial: this.part.trial, name, value, responseTimeSec });
  }

  endStep(timeSec: number): Marker[] {
    const { step, onset } = this;
    this.stepIndex++;
    this.onset = null;
    if (step.type === "stimulus" && this.shown) this.shown.endSec = timeSec;
    if (step.type !== "rest" || !onset) return [];
    return [{ ...instantMarker(step.marker ?? "rest", onset.timeSec), durationSec: timeSec - onset.timeSec }];
  }

  /** The verdict and the marker of a completed trial; null for a part that is no trial. */
  conclude(faultsIn: (range: TimeRange) => Fault[]): { outcome: Outcome; marker: Marker } | null {
    const { trial, stimulus, practice, steps } = this.part;
    if (trial === undefined || this.shown?.endSec === undefined) return null;
    const { timeSec, endSec, plannedSec, uncertaintySec } = this.shown;
    const durationSec = Math.max(0, endSec - timeSec);
    const faults = faultsIn({ startSec: timeSec, endSec });
    if (isMistimed(durationSec, plannedSec, uncertaintySec)) faults.push("timing");
    const ratings = steps.filter((step) => step.type === "rating");
    const scales = Object.fromEntries(ratings.map(({ name, low, high }) => [name, [low, high] as const]));
    const { labels, responseTimesSec } = this;
    const data: TrialData = { trial, stimulus: stimulus?.file, labels, scales, responseTimesSec, practice, faults };
    return {
      outcome: { trial, status: "done", labels, faults },
      marker: { kind: "marker", label: TRIAL_MARKER, timeSec, durationSec, uncertaintySec, data },
    };
  }
}
