// The labels of the markers that the program reads back. docs/protocols.md lists all the markers of a visit.
import { BASELINE_MARKER } from "../core/indices.ts";
import type { Scale } from "../core/ratings.ts";
import type { TimeRange } from "../core/recording.ts";
import type { Marker } from "../core/stream.ts";

export { ANSWER_MARKER } from "../core/trial.ts";

/** The `data` of an answer marker. Recordings of version 1 have only `trial`, `name`, `value` and `responseTimeSec`. */
export type AnswerData = {
  readonly name: string;
  readonly value: number | string;
  readonly block?: string;
  readonly trial?: number;
  /** Absent if the value was derived from other answers, or if no key was pressed. */
  readonly responseTimeSec?: number;
  /** Absent for a plain answer. */
  readonly kind?: "score" | "attention-check" | "correct" | "mean";
  readonly prompt?: string;
  readonly scale?: Scale;
  /** Typed text may identify a person, so it is not copied to its trial's labels. */
  readonly isFreeText?: boolean;
  readonly questionnaire?: string;
  readonly when?: "before" | "after";
  readonly item?: string;
  readonly reversed?: boolean;
  /** The label of the chosen point. */
  readonly label?: string;
  /** Whether an attention check was passed. */
  readonly passed?: boolean;
};

/** The window sends this response, which no marker records, when it takes a stimulus down before its step ends. */
export const STIMULUS_HIDDEN = "stimulus-hidden";

/** Records a feedback reading as it was shown. */
export const FEEDBACK_MARKER = "feedback";
/** Spans a run of neurofeedback that reached its end. */
export const NEUROFEEDBACK_MARKER = "neurofeedback";
/** The first marker that a visit writes to each of its recordings. */
export const VISIT_MARKER = "visit";

/** With the trial markers, these determine a protocol's progress. */
export const PROGRESS_MARKERS = {
  interrupted: "trial-interrupted",
  skipped: "skipped",
  queued: "trials-queued",
  blockEnded: "block-ended",
} as const;

export const SPAN_MARKERS = {
  blinks: "check-blinks",
  checkOpen: "check-eyes-open",
  checkClosed: "check-eyes-closed",
  baselineOpen: BASELINE_MARKER,
  baselineClosed: "baseline-eyes-closed",
} as const;

export const instantMarker = (label: string, timeSec: number, data?: Marker["data"]): Marker => ({
  kind: "marker",
  label,
  timeSec,
  durationSec: 0,
  data,
});

/** The span of the last marker that has this label. */
export function spanOf(markers: readonly Marker[], label: string): TimeRange | undefined {
  const found = markers.findLast((marker) => marker.label === label);
  return found && { startSec: found.timeSec, endSec: found.timeSec + found.durationSec };
}
