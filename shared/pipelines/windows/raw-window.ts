// The pipelines work through a signal in windows of about one second. A feature window, whose length a recipe
// chooses, is put together from these. A stretch is a part of the signal without a reset or a long gap.
import { extended } from "../../core/extended.ts";
import type { StreamInfo } from "../../core/stream.ts";
import { gradeWindow, type WindowQuality, type WindowSignals } from "../../quality/window.ts";
import { sampleCountOf } from "../../signal/signals.ts";

/** About a second of every EEG channel before cleaning, with the motion and contact of the same time. */
export type RawWindow = WindowSignals & {
  readonly segment: number;
  readonly firstIndex: number;
  readonly endIndex: number;
  readonly startSec: number;
  readonly endSec: number;
  /** This is the first window of a stretch, so filters start again here. */
  readonly startsStretch: boolean;
  /** False if a gap or the end of the signal cut the window short. */
  readonly whole: boolean;
};

export type GradedWindow = RawWindow & { readonly quality: WindowQuality };

export const withQuality = (window: RawWindow, streams: readonly StreamInfo[]): GradedWindow =>
  extended(window, { quality: gradeWindow(window, streams) });

export const periodSecOf = (window: Pick<RawWindow, "eeg" | "startSec" | "endSec">): number =>
  (window.endSec - window.startSec) / sampleCountOf(window.eeg);
