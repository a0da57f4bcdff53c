import type { Marker } from "./stream.ts";

/** The labelled stretches of a recording are stored as markers with this label. */
export const TRIAL_MARKER = "trial";
/** Each answer is a marker with this label, within a trial or outside one. */
export const ANSWER_MARKER = "answer";

/** The `data` of a trial marker, whose time and duration are those of the stimulus. The marker is written when the trial ends. */
export type TrialData = {
  /** Counts from 1 within a visit. If a trial was repeated, its last marker counts. */
  readonly trial: number;
  readonly block?: string;
  /** The file or, for a text stimulus, the text. */
  readonly stimulus?: string;
  /** By name, such as `prime`. */
  readonly otherStimuli?: Readonly<Record<string, string>>;
  /** Ratings and classes by name, such as `valence` or `emotion`. */
  readonly labels: Readonly<Record<string, number | string>>;
  /** The ends of each rating's scale. */
  readonly scales?: Readonly<Record<string, readonly [low: number, high: number]>>;
  readonly responseTimesSec?: Readonly<Record<string, number>>;
  readonly practice?: boolean;
  /** Why the trial is unfit for analysis (loss, contact, movement, timing). Absent or empty if it is fit. */
  readonly faults?: readonly string[];
  /** Only in an export: why the lab has excluded the trial. */
  readonly excluded?: string;
};

export type TrialMarker = Marker & { readonly data: TrialData };

export const isTrialMarker = (marker: Marker): marker is TrialMarker =>
  marker.label === TRIAL_MARKER &&
  typeof marker.data?.trial === "number" &&
  typeof marker.data.labels === "object" &&
  marker.data.labels !== null;
