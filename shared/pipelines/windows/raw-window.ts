import type { HeadMotion } from "../../signal/motion/terms.ts";
import { type Signals, sampleCountOf } from "../../signal/signals.ts";

/** About a second of every EEG channel, as it came, with the other streams joined to it by time. */
export type RawWindow = {
  readonly segment: number;
  readonly firstIndex: number;
  readonly endIndex: number;
  readonly startSec: number;
  readonly endSec: number;
  /** The first since the start, a reset or a gap too long to bridge. Filters begin again here. */
  readonly startsRun: boolean;
  /** False if a gap or the end of the signal cut it short. */
  readonly whole: boolean;
  readonly eeg: Signals;
  /** The positions of lost samples, which were filled in by a straight line. */
  readonly bridged: readonly number[];
  /** The channels that held a value that was not a number. The value before it stands in. */
  readonly broken: readonly number[];
  /** At the EEG's samples. A list is empty when the headset has no such sensor or it sent nothing. */
  readonly motion: HeadMotion;
  /** The headset's grade for each channel at the start, from 0 to 4; NaN where unknown. */
  readonly contact: readonly number[];
};

export const periodSecOf = (window: Pick<RawWindow, "eeg" | "startSec" | "endSec">): number =>
  (window.endSec - window.startSec) / sampleCountOf(window.eeg);
