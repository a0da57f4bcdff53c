import { indices, median } from "../core/numbers.ts";
import { positionOf } from "../core/positions.ts";
import { Filter } from "./filter.ts";
import { butterworth } from "./filter-design.ts";
import { mix, type Signals } from "./signals.ts";

const BLINK_BAND = { order: 2, lowHz: 1, highHz: 6 };
const LEAST_PEAK_UV = 35;
/** On a noisy electrode a peak must also be this many times the median size of the signal. */
const LEAST_TIMES_MEDIAN = 5;
const REMEMBERED_SEC = 30;
/** A peak that lasts longer is an eye movement or a shifting electrode. */
const LONGEST_BLINK_SEC = 0.5;
const FOREHEAD_MIN_Y = 0.6;

/**
 * Weights for the two frontmost electrodes minus the two hindmost, in which a blink is positive under any reference.
 * A Muse is referenced to the forehead, so its blinks show behind the ears. Null if no electrode is on the forehead.
 */
export function blinkDerivation(names: readonly string[]): number[] | null {
  const forwardness = names.map((name) => positionOf(name)?.[1] ?? 0);
  const order = indices(names.length).sort((a, b) => forwardness[b] - forwardness[a]);
  const front = order.slice(0, 2).filter((channel) => forwardness[channel] >= FOREHEAD_MIN_Y);
  const back = order.slice(-2).filter((channel) => forwardness[channel] < 0);
  if (front.length === 0) return null;
  return names.map((_, at) => (front.includes(at) ? 1 / front.length : back.includes(at) ? -1 / back.length : 0));
}

/** Finds blinks in unbroken, unfiltered EEG. */
export class BlinkDetector {
  private readonly filter: Filter;
  private readonly sizesUv: number[] = [];
  /** How many samples the present peak has lasted. */
  private peakCount = 0;

  constructor(
    private readonly derivation: readonly number[],
    private readonly rateHz: number,
  ) {
    this.filter = new Filter(butterworth({ ...BLINK_BAND, rateHz }));
  }

  /** Takes the next second, and counts the blinks that ended in it. */
  push(eeg: Signals): { count: number; underWay: boolean } {
    const signal = this.filter.push(mix([this.derivation], eeg)[0]);
    if (this.sizesUv.push(median(signal.map(Math.abs))) > REMEMBERED_SEC) this.sizesUv.shift();
    const thresholdUv = Math.max(LEAST_PEAK_UV, LEAST_TIMES_MEDIAN * Math.min(median(this.sizesUv), 20));
    let count = 0;
    for (let at = 0; at < signal.length; at++) {
      const value = signal[at];
      if (value > (this.peakCount > 0 ? thresholdUv / 2 : thresholdUv)) this.peakCount++;
      else if (this.peakCount > 0) {
        if (this.peakCount <= LONGEST_BLINK_SEC * this.rateHz) count++;
        this.peakCount = 0;
      }
    }
    return { count, underWay: this.peakCount > 0 };
  }
}
