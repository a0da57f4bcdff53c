/** A wrong stamp may cover a whole packet, so this many samples are watched for time to come back. */
const MAX_HELD_COUNT = 64;
/** A first or last stamp has neighbours on one side only, and counts as stray if it lies this far from them. */
const LONE_STAMP_SEC = 60;

type Options<Sample> = {
  readonly periodSec: number;
  /** A smaller jump passes at once. */
  readonly toleranceSec: number;
  /** The stamps that the stream starts with, at least three if there are as many. */
  readonly firstTimesSec: ArrayLike<number>;
  /** Copies a sample that must wait. */
  keep(sample: Sample): Sample;
  pass(sample: Sample, timeSec: number): void;
};

/** Mends time stamps that jump away and come back. Time that jumps and stays is a real gap, and passes unchanged. */
export class StrayStampFilter<Sample> {
  strayCount = 0;
  firstStray: Sample | undefined;
  private held: { readonly sample: Sample; readonly timeSec: number }[] = [];
  private lastSec: number;

  constructor(private readonly options: Options<Sample>) {
    this.lastSec = trueStartSec(options.firstTimesSec, options.periodSec) - options.periodSec;
  }

  /** `timeSec` is NaN for a sample without a stamp. */
  push(sample: Sample, timeSec: number): void {
    const { periodSec, toleranceSec, keep, pass } = this.options;
    const { held } = this;
    const offSec = Math.abs(timeSec - this.lastSec - (held.length + 1) * periodSec);
    if (held.length === 0 && !(offSec > toleranceSec)) {
      this.lastSec = Number.isNaN(timeSec) ? this.lastSec + periodSec : timeSec;
      pass(sample, timeSec);
    } else if (held.length > 0 && offSec < this.jumpSec() / 2) {
      // Stamps that stay in order are late arrivals, which are no fault.
      this.mend(held[0].timeSec < this.lastSec || held[held.length - 1].timeSec > timeSec);
      this.push(sample, timeSec);
    } else if (held.push({ sample: keep(sample), timeSec }) > MAX_HELD_COUNT) this.acceptJump();
  }

  finish(): void {
    while (this.held.length > 0) {
      if (this.held.length === 1 && this.jumpSec() > LONE_STAMP_SEC) this.mend(true);
      else this.acceptJump();
    }
  }

  private jumpSec(): number {
    return Math.abs(this.held[0].timeSec - this.lastSec - this.options.periodSec);
  }

  private mend(isFault: boolean): void {
    if (isFault) this.strayCount += this.held.length;
    if (isFault) this.firstStray ??= this.held[0].sample;
    for (const { sample } of this.held.splice(0)) {
      this.lastSec += this.options.periodSec;
      this.options.pass(sample, this.lastSec);
    }
  }

  private acceptJump(): void {
    const [first, ...rest] = this.held.splice(0);
    this.lastSec = first.timeSec;
    this.options.pass(first.sample, first.timeSec);
    for (const { sample, timeSec } of rest) this.push(sample, timeSec);
  }
}

/** The first stamp, unless it is stray. */
export function trueStartSec(timesSec: ArrayLike<number>, periodSec: number): number {
  const isApart = (at: number): boolean => Math.abs(timesSec[at + 1] - timesSec[at]) > LONE_STAMP_SEC + 4 * periodSec;
  return timesSec.length > 2 && isApart(0) && !isApart(1) ? timesSec[1] - periodSec : timesSec[0];
}

/** Mends an array of stamps in place, and returns the filter for its findings. */
export function mendStrayStamps(
  timesSec: number[] | Float64Array,
  periodSec: number,
  toleranceSec: number,
): StrayStampFilter<number> {
  const filter = new StrayStampFilter<number>({
    periodSec,
    toleranceSec,
    firstTimesSec: timesSec,
    keep: (at) => at,
    pass(at, timeSec) {
      timesSec[at] = timeSec;
    },
  });
  for (let at = 0; at < timesSec.length; at++) filter.push(at, timesSec[at]);
  filter.finish();
  return filter;
}

export const strayWarning = (count: number, where: string): string =>
  `${count === 1 ? "One time stamp" : `${count} time stamps`} ${where} lay far from those around and ${count === 1 ? "was" : "were"} ignored. No sample was dropped, and the recording can be used.`;
