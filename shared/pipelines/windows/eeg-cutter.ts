import { channelOf, type SampleBlock, type StreamInfo } from "../../core/stream.ts";
import type { RawWindow } from "./raw-window.ts";

export type EegWindow = Omit<RawWindow, "motion" | "contact">;

/** A gap up to this long is filled with a straight line. A longer gap ends the stretch. */
const LONGEST_FILLED_SEC = 0.1;
/** The window before an onset is made longer or shorter, within these limits, so that it ends at the onset. */
const BEFORE_ONSET_SEC = { least: 0.25, most: 1.5 };

type OpenWindow = {
  readonly segment: number;
  readonly firstIndex: number;
  readonly startSec: number;
  readonly startsStretch: boolean;
  readonly eeg: Float64Array[];
  readonly filled: number[];
  readonly broken: Set<number>;
  count: number;
  endSec: number;
};

const lostBetween = (before: SampleBlock, after: SampleBlock): number =>
  after.firstIndex - before.firstIndex - before.sampleCount;

export function continuesStretch(before: SampleBlock, after: SampleBlock, stream: StreamInfo): boolean {
  const lostCount = lostBetween(before, after);
  return before.segment === after.segment && lostCount >= 0 && lostCount <= LONGEST_FILLED_SEC * stream.rateHz;
}

/** Cuts EEG blocks of any size into seconds, counted in samples from the start of each stretch. */
export class EegCutter {
  private open: OpenWindow | null = null;
  private lastBlock: SampleBlock | null = null;
  private startsStretch = true;
  private onsetIndex = 0;
  private readonly latest: Float64Array;

  constructor(
    private readonly stream: StreamInfo,
    private readonly onsetsSec: readonly number[] = [],
  ) {
    this.latest = new Float64Array(stream.channels.length);
  }

  push(block: SampleBlock): EegWindow[] {
    if (block.sampleCount === 0) return [];
    const before = this.lastBlock && continuesStretch(this.lastBlock, block, this.stream) ? this.lastBlock : null;
    const done = before ? [] : this.endStretch();
    const lostCount = before ? lostBetween(before, block) : 0;
    if (lostCount > 0) this.append(this.lineTo(block, lostCount), true, done);
    this.append(block, false, done);
    this.lastBlock = block;
    return done;
  }

  /** Gives the unfinished window, if there is one. */
  endStretch(): EegWindow[] {
    const done = this.open ? [this.finish(this.open)] : [];
    this.lastBlock = null;
    this.startsStretch = true;
    return done;
  }

  private lineTo(next: SampleBlock, sampleCount: number): SampleBlock {
    const values = new Float32Array(this.latest.length * sampleCount);
    for (const [channel, from] of this.latest.entries()) {
      const step = (channelOf(next, channel)[0] - from) / (sampleCount + 1);
      for (let index = 0; index < sampleCount; index++)
        values[channel * sampleCount + index] = from + step * (index + 1);
    }
    const timeSec = next.timeSec - sampleCount * next.periodSec;
    return { ...next, firstIndex: next.firstIndex - sampleCount, sampleCount, timeSec, values };
  }

  private append(block: SampleBlock, isFilled: boolean, done: EegWindow[]): void {
    for (let start = 0; start < block.sampleCount; ) {
      const open = this.open ?? this.begin(block, start);
      const count = Math.min(block.sampleCount - start, open.eeg[0].length - open.count);
      for (let channel = 0; channel < this.latest.length; channel++) this.copy(block, channel, start, count, open);
      if (isFilled) for (let index = 0; index < count; index++) open.filled.push(open.count + index);
      start += count;
      open.count += count;
      open.endSec = block.timeSec + start * block.periodSec;
      if (open.count === open.eeg[0].length) done.push(this.finish(open));
    }
  }

  private copy(block: SampleBlock, channel: number, start: number, count: number, open: OpenWindow): void {
    const { values } = block;
    const from = channel * block.sampleCount + start;
    const target = open.eeg[channel];
    let latest = this.latest[channel];
    for (let index = 0; index < count; index++) {
      const value = values[from + index];
      if (Number.isFinite(value)) latest = value;
      else open.broken.add(channel);
      target[open.count + index] = latest;
    }
    this.latest[channel] = latest;
  }

  private begin(block: SampleBlock, start: number): OpenWindow {
    const startSec = block.timeSec + start * block.periodSec;
    const length = this.lengthFrom(startSec, block.periodSec);
    const buffer = new Float64Array(length * this.latest.length);
    this.open = {
      segment: block.segment,
      firstIndex: block.firstIndex + start,
      startSec,
      startsStretch: this.startsStretch,
      eeg: this.stream.channels.map((_, channel) => buffer.subarray(channel * length, (channel + 1) * length)),
      filled: [],
      broken: new Set(),
      count: 0,
      endSec: startSec,
    };
    this.startsStretch = false;
    return this.open;
  }

  private lengthFrom(startSec: number, periodSec: number): number {
    while (this.onsetsSec[this.onsetIndex] < startSec + BEFORE_ONSET_SEC.least) this.onsetIndex++;
    const untilOnsetSec = this.onsetsSec[this.onsetIndex] - startSec;
    return Math.max(
      1,
      Math.round(untilOnsetSec < BEFORE_ONSET_SEC.most ? untilOnsetSec / periodSec : this.stream.rateHz),
    );
  }

  private finish(open: OpenWindow): EegWindow {
    const { segment, firstIndex, startSec, endSec, startsStretch, filled, count, broken, eeg } = open;
    this.open = null;
    return {
      segment,
      firstIndex,
      startSec,
      endSec,
      startsStretch,
      filled,
      endIndex: firstIndex + count,
      whole: count === eeg[0].length,
      eeg: count === eeg[0].length ? eeg : eeg.map((samples) => samples.subarray(0, count)),
      broken: [...broken],
    };
  }
}
