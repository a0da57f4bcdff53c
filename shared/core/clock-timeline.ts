import { type Arrival, BlockClock } from "./clock-blocks.ts";
import type { GapCause, StreamEvent, StreamInfo } from "./stream.ts";

/** How far a counter moved, from 1 to a whole cycle. Whole lost cycles show only in the arrival times. */
export const counterStep = (previous: number, counter: number, cycleLength: number): number =>
  ((((counter - previous - 1) % cycleLength) + cycleLength) % cycleLength) + 1;

/** A sample this much later or earlier than its counter implies suggests that the counter missed an outage. */
const SUSPECT_SEC = 0.45;
/** Lateness below this is delay, not loss. */
const CAUGHT_UP_SEC = 0.25;
/** A backlog is over when, for this long, samples have gained no more than `GAIN_SEC` on the clock. */
const STEADY_SEC = 0.2;
const GAIN_SEC = 0.03;
/** How closely elapsed time must agree with the counter for the counter to be believed. */
const AGREEMENT_SEC = 0.1;
/** How closely the quickest arrival after an outage must agree with the fit from before it. */
const FIT_HOLDS_SEC = 0.01;
/** The first samples wait no longer than this for their arrivals to steady. */
const FIRST_HOLD_SEC = 2;

type Held = {
  readonly sample: Arrival;
  /** The time that this sample implies for the last emitted one, assuming no delay and no loss beyond the counter's. */
  readonly impliedSec: number;
};

type Hold = {
  readonly samples: Held[];
  stepCount: number;
  earliestSec: number;
  lastGain: { readonly impliedSec: number; readonly arrivalSec: number; readonly sampleCount: number };
};

/**
 * Turns one stream's arrivals into indexed, timed blocks with explicit gaps.
 *
 * The counter orders samples and measures short losses. After a silence, a sample may be the head of a backlog or
 * the first after an outage; the two look alike, so samples are held until they either catch up with the clock
 * (nothing was lost) or settle at a steady lateness (that much was lost).
 */
export class Timeline {
  private readonly blocks: BlockClock;
  private lastArrivalSec = Number.NaN;
  /** A backlog says nothing about the device's clock, so samples up to here are kept out of the fit. */
  private backlogEndIndex = -1;
  private hold: Hold | undefined;
  private interruption: { readonly cause: GapCause; readonly uncountedSec: number } | undefined;

  /** Without a `cycleLength` the device has no counter, and outages are measured by time alone. */
  constructor(
    stream: StreamInfo,
    private readonly cycleLength: number | undefined,
    emit: (event: StreamEvent) => void,
  ) {
    this.blocks = new BlockClock(stream, emit);
  }

  get measuredRateHz(): number {
    return 1 / this.periodSec;
  }

  push(sample: Arrival): void {
    const deviationSec = sample.arrivalSec - this.lastArrivalSec - sample.step * this.periodSec;
    if (this.hold || this.interruption || !(Math.abs(deviationSec) < SUSPECT_SEC)) {
      this.keep(sample);
      return;
    }
    const index = this.blocks.index + sample.step;
    if (index > this.backlogEndIndex) this.blocks.fit.observe(index, sample.arrivalSec);
    this.place(sample, sample.step, "packet-loss");
  }

  /** The next sample starts a new segment. `uncountedSec` is time that the host's clock missed, as in sleep. */
  interrupt(cause: GapCause, uncountedSec = 0): void {
    this.flush();
    if (!this.started) return;
    const before = this.interruption;
    this.interruption = {
      cause: before?.cause === "sleep" ? "sleep" : cause,
      uncountedSec: uncountedSec + (before?.uncountedSec ?? 0),
    };
  }

  /** Emits every sample that is waiting. Call when the device falls silent or the stream ends. */
  flush(): void {
    if (this.hold) this.release(this.hold);
    this.blocks.flush();
  }

  private get periodSec(): number {
    return this.blocks.fit.periodSec;
  }

  private get started(): boolean {
    return this.blocks.index >= 0;
  }

  private place(sample: Arrival, step: number, cause: GapCause): void {
    this.blocks.skip(step - 1, cause);
    this.blocks.add(sample);
    this.lastArrivalSec = sample.arrivalSec;
  }

  private keep(arrival: Arrival): void {
    const sample = this.started || this.hold ? arrival : { ...arrival, step: 1 };
    const { arrivalSec } = sample;
    const stepCount = (this.hold?.stepCount ?? 0) + sample.step;
    const impliedSec = arrivalSec - stepCount * this.periodSec;
    const gain = { impliedSec, arrivalSec, sampleCount: this.hold?.samples.length ?? 0 };
    this.hold ??= { samples: [], stepCount, earliestSec: impliedSec, lastGain: gain };
    const hold = this.hold;
    hold.samples.push({ sample, impliedSec });
    hold.stepCount = stepCount;
    hold.earliestSec = Math.min(hold.earliestSec, impliedSec);
    if (impliedSec < hold.lastGain.impliedSec - GAIN_SEC) hold.lastGain = gain;

    const steady =
      arrivalSec - hold.lastGain.arrivalSec >= STEADY_SEC &&
      (gain.sampleCount - hold.lastGain.sampleCount) * this.periodSec >= STEADY_SEC / 2;
    const overdue = this.started ? this.lateSec(hold) < -FIRST_HOLD_SEC : stepCount * this.periodSec > FIRST_HOLD_SEC;
    if (steady || overdue || this.caughtUp(hold)) this.release(hold);
  }

  /** Time that passed and that the counter does not account for. */
  private lateSec(hold: Hold): number {
    return hold.earliestSec - Math.min(this.lastArrivalSec, this.blocks.fit.timeSec(this.blocks.index));
  }

  private caughtUp(hold: Hold): boolean {
    if (!this.started || this.interruption) return false;
    return hold.earliestSec - this.lastArrivalSec < CAUGHT_UP_SEC && this.lateSec(hold) > -CAUGHT_UP_SEC;
  }

  /** How many more samples were lost than the counter says; undefined if the stream was merely delayed. */
  private uncountedSampleCount(hold: Hold): number | undefined {
    if (!this.started || this.caughtUp(hold)) return undefined;
    const lateSec = this.lateSec(hold);
    const { cause = "outage", uncountedSec = 0 } = this.interruption ?? {};
    if (this.cycleLength && cause === "outage") {
      const cycleSec = this.cycleLength * this.periodSec;
      const cycleCount = Math.max(0, Math.round(lateSec / cycleSec));
      if (Math.abs(lateSec - cycleCount * cycleSec) < AGREEMENT_SEC) return cycleCount * this.cycleLength;
      // An unbroken counter cannot hide less than a cycle.
      if (!this.interruption && hold.stepCount === hold.samples.length && lateSec < cycleSec) return undefined;
    }
    return Math.round((lateSec + uncountedSec) / this.periodSec);
  }

  /**
   * Where among the held samples the outage lies. Usually before the first; but when the system's queue overflows,
   * the old samples that it kept come first, in a burst, and the outage is at the counter's jump after them.
   */
  private outagePosition({ samples }: Hold): number {
    if (this.interruption) return 0;
    let position = 0;
    for (const [at, { sample, impliedSec }] of samples.entries()) {
      if (sample.arrivalSec - samples[0].sample.arrivalSec > AGREEMENT_SEC) break;
      const afterBurst = samples[0].impliedSec - impliedSec > AGREEMENT_SEC;
      if (afterBurst && sample.step > samples[position].sample.step) position = at;
    }
    return position;
  }

  /** Where the counter ran on through the outage, the old fit is more accurate than a new one from a few arrivals. */
  private startSegment(hold: Hold, uncountedCount: number): void {
    const { fit, index } = this.blocks;
    const counterRanOn = this.cycleLength !== undefined && uncountedCount % this.cycleLength === 0;
    const fitHolds = counterRanOn && Math.abs(hold.earliestSec - fit.timeSec(index + uncountedCount)) < FIT_HOLDS_SEC;
    this.blocks.startSegment();
    if (!fitHolds) fit.restart();
  }

  private release(hold: Hold): void {
    const wasBacklog = this.caughtUp(hold);
    const uncountedCount = this.uncountedSampleCount(hold);
    const position = uncountedCount === undefined ? 0 : this.outagePosition(hold);
    for (const { sample } of hold.samples.slice(0, position)) this.place(sample, sample.step, "packet-loss");

    const rest = hold.samples.slice(position);
    const firstStep = Math.max(1, rest[0].sample.step + (uncountedCount ?? 0));
    if (uncountedCount !== undefined) this.startSegment(hold, uncountedCount);
    let index = this.blocks.index;
    for (const [at, { sample, impliedSec }] of rest.entries()) {
      index += at === 0 ? firstStep : sample.step;
      const prompt = impliedSec - hold.earliestSec < AGREEMENT_SEC || at === rest.length - 1;
      if (prompt && !wasBacklog) this.blocks.fit.observe(index, sample.arrivalSec);
    }
    if (wasBacklog) this.backlogEndIndex = index + (2 * CAUGHT_UP_SEC) / this.periodSec;
    const cause = uncountedCount === undefined ? "packet-loss" : (this.interruption?.cause ?? "outage");
    this.place(rest[0].sample, firstStep, cause);
    for (const { sample } of rest.slice(1)) this.place(sample, sample.step, "packet-loss");
    this.hold = undefined;
    this.interruption = undefined;
  }
}
