import { indices, median } from "../../core/numbers.ts";
import { MOST_BAD_SHARE } from "../../quality/estimate.ts";
import { applyRejection, defaultRejection, type Rejection } from "../../signal/autoreject.ts";
import type { Interpolator } from "../../signal/spline.ts";
import { peakToPeak } from "../../signal/statistics.ts";
import type { CleanWindow } from "./clean-window.ts";

export function repairDead(window: CleanWindow, interpolator: Interpolator | undefined): CleanWindow {
  const { eeg, dead } = window;
  if (!interpolator || dead.length === 0 || dead.length > MOST_BAD_SHARE * eeg.length) return window;
  return { ...window, eeg: interpolator.repair(eeg, dead), dead: [], repaired: dead };
}

export function repairOrReject(window: CleanWindow, rejection: Rejection, interpolator?: Interpolator): CleanWindow {
  const { signals, labels, dropped } = applyRejection(window.eeg, rejection, interpolator);
  if (dropped) return { ...window, rejected: true };
  const repaired = indices(labels.length).filter(
    (channel) => labels[channel] === 2 || window.repaired.includes(channel),
  );
  return { ...window, eeg: signals, repaired };
}

const REMEMBERED_WINDOW_COUNT = 60;
const FEWEST_WINDOW_COUNT = 5;
/** Clean EEG rarely passes this many times its median size. */
const TIMES_MEDIAN = 3;
/** An electrode that is always this large is faulty, so its threshold rises no further. */
const CEILING_UV = 500;

/**
 * Autoreject's repair rule with thresholds from the past minute, which need no calibration: three times each
 * electrode's median peak-to-peak size, between 150 and 500 µV.
 */
export class AdaptiveRejection {
  private readonly recentUv: number[][] = [];

  constructor(private readonly interpolator: Interpolator | undefined) {}

  push(window: CleanWindow): CleanWindow {
    const defaults = defaultRejection(window.eeg.length);
    const ownUv = window.eeg.map(peakToPeak);
    const thresholdsUv = defaults.thresholdsUv.map((floorUv, channel) => {
      // An electrode under the floor passes any threshold.
      if (this.recentUv.length < FEWEST_WINDOW_COUNT || ownUv[channel] <= floorUv) return floorUv;
      const usualUv = median(this.recentUv.map((sizesUv) => sizesUv[channel]));
      return Math.max(floorUv, Math.min(CEILING_UV, TIMES_MEDIAN * usualUv));
    });
    // The default is for 14 electrodes; a blink reaches more of a denser cap.
    const dropAt = Math.max(defaults.dropAt, Math.round((defaults.dropAt * window.eeg.length) / 14));
    this.recentUv.push(ownUv);
    if (this.recentUv.length > REMEMBERED_WINDOW_COUNT) this.recentUv.shift();
    if (ownUv.every((sizeUv, channel) => sizeUv <= thresholdsUv[channel])) return window;
    return repairOrReject(window, { ...defaults, thresholdsUv, dropAt }, this.interpolator);
  }
}
