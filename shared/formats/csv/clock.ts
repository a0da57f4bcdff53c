import { mean, median } from "../../core/numbers.ts";

const USUAL_RATES_HZ = [100, 125, 128, 160, 200, 250, 256, 500, 512, 1000, 1024, 2000, 2048];

const stepsOf = (values: readonly number[]): number[] => values.slice(1).map((value, index) => value - values[index]);

/** Whether nearly every value is one more than the last, as a packet counter's are. */
export const countsSamples = (values: readonly number[]): boolean =>
  values.length > 1 && stepsOf(values).filter((step) => step === 1).length >= 0.5 * (values.length - 1);

/**
 * The step of a time column that ticks once a sample, apart from gaps. Null for arrival times, which come in bursts, and
 * for times too coarse to tell samples apart.
 */
export function regularStep(times: readonly number[]): number | null {
  const steps = stepsOf(times);
  const usual = median(steps);
  const shortCount = steps.filter((step) => step < 0.45 * usual).length;
  if (!(usual > 0) || shortCount > 0.01 * steps.length) return null;
  const single = steps.filter((step) => Math.abs(step - usual) < 0.55 * usual);
  return single.length > 0 ? mean(single) : null;
}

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

  /** `highestCounter` is the greatest seen so far; the original EPOC counts to 128, later headsets to 127 or 255. */
  constructor(
    private readonly rateHz: number,
    private highestCounter: number,
  ) {}

  /** Either argument is NaN where the file lacks it. */
  lostBefore(counter: number, timeSec: number): number {
    if (counter > this.highestCounter) this.highestCounter = counter;
    const counterStep = counter - this.lastCounter;
    const timeStep = (timeSec - this.lastTimeSec) * this.rateHz;
    this.lastCounter = counter;
    this.lastTimeSec = timeSec;
    this.ranBack = timeStep <= 0;
    if (counterStep === 1 && !(timeStep > 2)) return 0;

    const byTime = Math.max(0, Math.ceil(timeStep - 1.6));
    if (!Number.isInteger(counterStep)) return byTime || 0;
    const cycle = this.cycle();
    const byCounter = counterStep > 0 ? counterStep - 1 : counterStep < 0 && cycle ? counterStep - 1 + cycle : 0;
    if (Number.isNaN(byTime) || !cycle) return Math.max(0, byCounter);
    // The time column gives the number of whole counter cycles. If time and counter disagree, the time is used.
    const combined = byCounter + cycle * Math.round((byTime - byCounter) / cycle);
    return combined >= 0 && Math.abs(combined - byTime) <= cycle / 4 ? combined : byTime;
  }

  /** 0 for a counter that never wraps. */
  private cycle(): number {
    if (this.highestCounter > 255) return 0;
    return this.highestCounter > 128 ? 256 : Math.max(128, this.highestCounter + 1);
  }
}
