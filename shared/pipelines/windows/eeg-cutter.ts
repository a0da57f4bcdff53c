import { channelOf, type SampleBlock, type StreamInfo } from "../../core/stream.ts";
import type { RawWindow } from "./raw-window.ts";

export type EegWindow = Omit<RawWindow, "motion" | "contact">;

/** A straight line stands in for a loss up to this long. A longer one ends the run. */
const LONGEST_BRIDGE_SEC = 0.1;
/** A window is stretched or shortened within these limits to end at an anchor. */
const ANCHORED_SEC = { least: 0.25, most: 1.5 };

type Filling = {
  readonly segment: number;
  readonly firstIndex: number;
  readonly startSec: number;
  readonly startsRun: boolean;
  readonly eeg: Float64Array[];
  readonly bridged: number[];
  readonly broken: Set<number>;
  count: number;
  endSec: number;
};

const lostBetween = (before: SampleBlock, after: SampleBlock): number =>
  after.firstIndex - before.firstIndex - before.sampleCount;

export function continuesRun(before: SampleBlock, after: SampleBlock, stream: StreamInfo): boolean {
  const lostCount = lostBetween(before, after);
  return before.segment === after.segment && lostCount >= 0 && lostCount <= LONGEST_BRIDGE_SEC * stream.rateHz;
}

/** Cuts EEG blocks of any size into seconds, counted in samples from the start of each run. */
export class EegCutter {
  private filling: Filling | null = null;
  private lastBlock: SampleBlock | null = null;
  private startsRun = true;
  private anchorIndex = 0;
  private readonly latest: Float64Array;

  /** Windows start afresh at each of the ascending `anchorsSec`, so that a trial's windows are whole windows. */
  constructor(
    private readonly stream: StreamInfo,
    private readonly anchorsSec: readonly number[] = [],
  ) {
    this.latest = new Float64Array(stream.channels.length);
  }

  push(block: SampleBlock): EegWindow[] {
    if (block.sampleCount === 0) return [];
    const before = this.lastBlock && continuesRun(this.lastBlock, block, this.stream) ? this.lastBlock : null;
    const done = before ? [] : this.endRun();
    const lostCount = before ? lostBetween(before, block) : 0;
    if (lostCount > 0) this.take(this.bridge(block, lostCount), true, done);
    this.take(block, false, done);
    this.lastBlock = block;
    return done;
  }

  /** Gives the unfinished window, if there is one. */
  endRun(): EegWindow[] {
    const done = this.filling ? [this.finish(this.filling)] : [];
    this.lastBlock = null;
    this.startsRun = true;
    return done;
  }

  private bridge(next: SampleBlock, sampleCount: number): SampleBlock {
    const values = new Float32Array(this.latest.length * sampleCount);
    for (const [channel, from] of this.latest.entries()) {
      const step = (channelOf(next, channel)[0] - from) / (sampleCount + 1);
      for (let index = 0; index < sampleCount; index++)
        values[channel * sampleCount + index] = from + step * (index + 1);
    }
    const timeSec = next.timeSec - sampleCount * next.periodSec;
    return { ...next, firstIndex: next.firstIndex - sampleCount, sampleCount, timeSec, values };
  }

  private take(block: SampleBlock, isBridge: boolean, done: EegWindow[]): void {
    for (let start = 0; start < block.sampleCount; ) {
      const filling = this.filling ?? this.begin(block, start);
      const count = Math.min(block.sampleCount - start, filling.eeg[0].length - filling.count);
      for (let channel = 0; channel < this.latest.length; channel++) this.copy(block, channel, start, count, filling);
      if (isBridge) for (let index = 0; index < count; index++) filling.bridged.push(filling.count + index);
      start += count;
      filling.count += count;
      filling.endSec = block.timeSec + start * block.periodSec;
      if (filling.count === filling.eeg[0].length) done.push(this.finish(filling));
    }
  }

  private copy(block: SampleBlock, channel: number, start: number, count: number, filling: Filling): void {
    const { values } = block;
    const from = channel * block.sampleCount + start;
    const target = filling.eeg[channel];
    let latest = this.latest[channel];
    for (let index = 0; index < count; index++) {
      const value = values[from + index];
      if (Number.isFinite(value)) latest = value;
      else filling.broken.add(channel);
      target[filling.count + index] = latest;
    }
    this.latest[channel] = latest;
  }

  private begin(block: SampleBlock, start: number): Filling {
    const startSec = block.timeSec + start * block.periodSec;
    const length = this.lengthFrom(startSec, block.periodSec);
    const buffer = new Float64Array(length * this.latest.length);
    this.filling = {
      segment: block.segment,
      firstIndex: block.firstIndex + start,
      startSec,
      startsRun: this.startsRun,
      eeg: this.stream.channels.map((_, channel) => buffer.subarray(channel * length, (channel + 1) * length)),
      bridged: [],
      broken: new Set(),
      count: 0,
      endSec: startSec,
    };
    this.startsRun = false;
    return this.filling;
  }

  private lengthFrom(startSec: number, periodSec: number): number {
    while (this.anchorsSec[this.anchorIndex] < startSec + ANCHORED_SEC.least) this.anchorIndex++;
    const untilAnchorSec = this.anchorsSec[this.anchorIndex] - startSec;
    return Math.max(
      1,
      Math.round(untilAnchorSec < ANCHORED_SEC.most ? untilAnchorSec / periodSec : this.stream.rateHz),
    );
  }

  private finish({ count, broken, eeg, ...rest }: Filling): EegWindow {
    this.filling = null;
    return {
      ...rest,
      endIndex: rest.firstIndex + count,
      whole: count === eeg[0].length,
      eeg: eeg.map((samples) => samples.subarray(0, count)),
      broken: [...broken],
    };
  }
}
