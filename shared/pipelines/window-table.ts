import type { TimeRange } from "../core/recording.ts";
import type { Correction } from "./cleaning/clean-window.ts";

export type FeatureColumn = {
  /** `bandPower_alpha.O1`, or `dasm_beta.AF3-AF4` for a pair. */
  readonly name: string;
  /** `bandPower_alpha`. */
  readonly key: string;
  /** One electrode, or the two of a pair. */
  readonly channels: readonly string[];
  readonly band?: string;
};

export type WindowRequest = {
  /** The trials. Each is cut into windows from its start. `endSec` may be infinite, for the rest of the file. */
  readonly spans: readonly TimeRange[];
  /** Also gives the windows outside every span, with span index −1: unlabelled signal to align on. */
  readonly between?: boolean;
  /** Leaves the confounds at 0, which saves measuring them. */
  readonly skipsConfounds?: boolean;
};

export type SpanYield = {
  /** The windows that the span's signal gave, before rejection. */
  readonly windowCount: number;
  readonly keptCount: number;
  /** Rejection would have left too few, so the least disturbed windows were kept. */
  readonly salvaged: boolean;
};

/** How many of the trials' windows there were before rejection, and how many of them each step changed. */
export type CorrectionCounts = Readonly<Record<Correction | "windows", number>>;

/** The usable windows of one recording, in order of time. Plain data that can cross threads. */
export type FeatureWindows = {
  readonly rowCount: number;
  /** Row by row, in the order of `featureColumns(recipe)`. All finite. */
  readonly values: Float64Array;
  /** Row by row, in the order of `CONFOUND_COLUMNS`. The motion columns are 0 unless `hasMotion`. */
  readonly confounds: Float64Array;
  readonly hasMotion: boolean;
  readonly corrections: CorrectionCounts;
  readonly startsSec: Float64Array;
  readonly spanIndices: Int32Array;
  /** One for each span of the request. */
  readonly spans: readonly SpanYield[];
  readonly warnings: readonly string[];
};

/** Measures of movement, muscle and eye activity, taken before cleaning. */
export const CONFOUND_COLUMNS: readonly { readonly name: string; readonly group: "motion" | "muscle" | "blink" }[] = [
  { name: "accelerationSpread", group: "motion" },
  { name: "turningSpread", group: "motion" },
  { name: "tiltX", group: "motion" },
  { name: "tiltY", group: "motion" },
  { name: "tiltZ", group: "motion" },
  { name: "muscleMean", group: "muscle" },
  { name: "muscleMax", group: "muscle" },
  { name: "muscleTemporal", group: "muscle" },
  { name: "blinkAmplitude", group: "blink" },
  { name: "sidewaysGaze", group: "blink" },
];
