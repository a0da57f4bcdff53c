import { mean, median } from "../../core/numbers.ts";
import { commonest } from "../text/rows.ts";

const USUAL_RATES_HZ = [100, 125, 128, 160, 200, 220, 250, 256, 300, 500, 512, 1000, 1024, 2000, 2048];

export const stepsOf = (values: readonly number[]): number[] =>
  values.slice(1).map((value, index) => value - values[index]);

/** Whether nearly every value is one more than the last, as a packet counter's are. */
export const countsSamples = (values: readonly number[]): boolean =>
  values.length > 1 && stepsOf(values).filter((step) => step === 1).length >= 0.5 * (values.length - 1);

/** How a packet counter counts. */
export type Counter = {
  /** The greatest count seen, in strides. */
  readonly highest: number;
  /** The step from one packet to the next. OpenBCI's 16-channel board counts in twos. */
  readonly stride: number;
  readonly rowsPerPacket: number;
  /** In strides, where the counter was seen to wrap at other than 128 or 256. */
  readonly cycle?: number;
};

/** Undefined if the values do not count packets. */
export function counterOf(values: readonly number[]): Counter | undefined {
  const steps = stepsOf(values);
  const changes = steps.flatMap((step, row) => (step === 0 ? [] : [row]));
  const { value: stride, count } = commonest(changes.map((row) => steps[row]));
  const rowsPerPacket = commonest(stepsOf(changes)).value || 1;
  const isPlain = stride === 1 && rowsPerPacket === 1;
  const isSteady = count >= Math.max(4, 0.8 * changes.length) && count * rowsPerPacket >= 0.7 * steps.length;
  if (isPlain ? !countsSamples(values) : !(isSteady && (stride === 1 || stride === 2))) return undefined;
  const highest = Math.max(...values);
  const wrap = commonest(steps.filter((step, row) => step < 0 && values[row] === highest));
  // A single wrap may have lost the samples around it, unless it comes at a round number.
  const isKnown = highest < 255 && (highest < 127 || highest > 128) && (wrap.count > 1 || (highest + 1) % 50 <= 1);
  const cycle = wrap.count > 0 && (isKnown || stride === 2) ? 1 - wrap.value / stride : undefined;
  return { highest: highest / stride, stride, rowsPerPacket, cycle };
}

/**
 * The step of a time column that ticks once a sample, apart from gaps. Null for arrival times, which come in bursts, and
 * for times too coarse to tell samples apart.
 */
export function regularStep(times: readonly number[], maxShortShare: number = 0.01): number | null {
  const steps = stepsOf(times);
  const usual = median(steps);
  const shortCount = steps.filter((step) => step < 0.45 * usual).length;
  if (!(usual > 0) || shortCount > maxShortShare * steps.length) return null;
  const single = steps.filter((step) => Math.abs(step - usual) < 0.55 * usual);
  // Rounding gives a few sizes of step, and jitter gives many.
  const uneven = single.filter((step) => Math.abs(step - usual) > 0.3 * usual);
  const jitters = uneven.length > 0.02 * steps.length && new Set(uneven.map((step) => step.toPrecision(2))).size > 2;
  return single.length > 0 && !jitters ? mean(single) : null;
}

/** Whether every step is about the usual one, with no gap and no stamp out of place. */
export const isFlawless = (times: readonly number[], step: number): boolean =>
  stepsOf(times).every((found) => Math.abs(found - step) < 0.55 * step);

/** The nominal rate behind a measured one. Emotiv's clocks run up to 1% off theirs. */
export function nominalRate(measuredHz: number, emotiv: boolean): number {
  const offBy = (rateHz: number): number => Math.abs(measuredHz / rateHz - 1);
  const [usual] = (emotiv ? [128, 256] : USUAL_RATES_HZ).toSorted((a, b) => offBy(a) - offBy(b));
  if (emotiv) return offBy(usual) < 0.02 ? usual : nominalRate(measuredHz, false);
  if (offBy(Math.round(measuredHz)) < 1e-4) return Math.round(measuredHz);
  return offBy(usual) < 0.01 ? usual : Number(measuredHz.toPrecision(6));
}

/** Counts the samples lost before each row, from the packet counter, the time column, or both. */
export class LossCounter {
  private lastCounter = Number.NaN;
  private lastTimeSec = Number.NaN;
  /** Whether the latest row's time was not after the one before. */
  ranBack = false;

  /** The greatest count seen so far. The original EPOC counts to 128, later headsets to 127 or 255. */
  private highestCounter: number;

  constructor(
    private readonly rateHz: number,
    private readonly counter: Counter = { highest: 0, stride: 1, rowsPerPacket: 1 },
  ) {
    this.highestCounter = counter.highest;
  }

  /** Either argument is NaN where the file lacks it. */
  lostBefore(count: number, timeSec: number): number {
    const { stride, rowsPerPacket } = this.counter;
    const counter = count / stride;
    if (counter > this.highestCounter) this.highestCounter = counter;
    const counterStep = counter - this.lastCounter;
    const timeStep = (timeSec - this.lastTimeSec) * this.rateHz;
    this.lastCounter = counter;
    this.lastTimeSec = timeSec;
    this.ranBack = timeStep <= 0;
    if (counterStep === 1 && !(timeStep > 2)) return 0;

    const byTime = Math.max(0, Math.ceil(timeStep - 1.6));
    if (!Number.isInteger(counterStep)) return byTime || 0;
    // A counter of whole packets also jumps where the kind of packet changes, so only a short skip is believed.
    if (rowsPerPacket > 1) return counterStep > 1 && counterStep < 50 ? (counterStep - 1) * rowsPerPacket : byTime || 0;
    const cycle = this.cycle();
    const byCounter = counterStep > 0 ? counterStep - 1 : counterStep < 0 && cycle ? counterStep - 1 + cycle : 0;
    if (Number.isNaN(byTime) || !cycle) return Math.max(0, byCounter);
    // The time column gives the number of whole counter cycles. If time and counter disagree, the time is used.
    const combined = byCounter + cycle * Math.round((byTime - byCounter) / cycle);
    return combined >= 0 && Math.abs(combined - byTime) <= cycle / 4 ? combined : byTime;
  }

  /** In samples; 0 for a counter that never wraps. */
  cycle(): number {
    if (this.counter.rowsPerPacket > 1) return 0;
    if (this.counter.cycle && this.highestCounter <= this.counter.highest) return this.counter.cycle;
    if (this.highestCounter > 255) return 0;
    return this.highestCounter > 128 ? 256 : Math.max(128, this.highestCounter + 1);
  }
}
