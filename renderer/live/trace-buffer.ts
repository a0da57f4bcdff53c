import { decimal } from "../../shared/core/figures.ts";
import { clamp } from "../../shared/core/numbers.ts";
import { blockEndSec, channelOf, type SampleBlock } from "../../shared/core/stream.ts";

/** Columns for uPlot, in which NaN breaks a line. */
type TraceColumns = { readonly timesSec: Float64Array; readonly channels: readonly Float64Array[] };

/** An irregular stream has no rate to size its buffer by. This is ample for heartbeats. */
const IRREGULAR_CAPACITY = 4096;

/** The recent samples of one stream. They are kept by index, so a block can be written again and a gap stays empty. */
export class TraceBuffer {
  readonly channelCount: number;
  periodSec: number;
  endSec = Number.NEGATIVE_INFINITY;
  private endIndex = 0;
  private readonly capacity: number;
  /** Which sample each slot holds. */
  private readonly heldIndex: Float64Array;
  private readonly timesSec: Float64Array;
  private readonly values: Float32Array[];
  /** Room for the result of `columns`. New arrays for each frame would keep the garbage collector busy. */
  private readonly drawn: TraceColumns;
  private drawnCount = 0;

  constructor(first: SampleBlock, spanSec: number) {
    this.channelCount = first.values.length / first.sampleCount;
    this.periodSec = first.periodSec;
    this.capacity = first.periodSec > 0 ? Math.ceil(spanSec / first.periodSec) : IRREGULAR_CAPACITY;
    this.heldIndex = new Float64Array(this.capacity).fill(-1);
    this.timesSec = new Float64Array(this.capacity);
    this.values = Array.from({ length: this.channelCount }, () => new Float32Array(this.capacity));
    this.drawn = {
      timesSec: new Float64Array(this.capacity),
      channels: this.values.map(() => new Float64Array(this.capacity)),
    };
  }

  write(block: SampleBlock): void {
    const channels = this.values.map((_, channel) => channelOf(block, channel));
    for (let offset = 0; offset < block.sampleCount; offset++) {
      const slot = (block.firstIndex + offset) % this.capacity;
      this.heldIndex[slot] = block.firstIndex + offset;
      this.timesSec[slot] = block.timeSec + offset * block.periodSec;
      for (let channel = 0; channel < this.channelCount; channel++)
        this.values[channel][slot] = channels[channel][offset];
    }
    if (block.firstIndex + block.sampleCount < this.endIndex) return;
    this.endIndex = block.firstIndex + block.sampleCount;
    this.endSec = blockEndSec(block);
    this.periodSec = block.periodSec;
  }

  /**
   * The samples from `fromSec` on. Where more than two fall on a pixel, each bin gives its least and greatest value,
   * so a spike stays visible. Bins are aligned to the index, so that a scrolling trace does not shimmer.
   * The next call overwrites the result.
   */
  columns(channels: readonly number[], fromSec: number, pixelsPerSec: number): TraceColumns {
    const samplesPerPixel = 1 / (this.periodSec * pixelsPerSec);
    const binLength = this.periodSec > 0 && samplesPerPixel > 2 ? Math.ceil(samplesPerPixel) : 1;
    this.drawnCount = 0;
    let index = Math.max(0, this.endIndex - this.countSince(fromSec));
    while (index < this.endIndex) {
      const start = index;
      const held = this.holds(start);
      do index++;
      while (index < this.endIndex && this.holds(index) === held && (!held || index % binLength !== 0));
      if (held) this.appendBin(channels, start, index);
      else if (this.drawnCount > 0) this.appendBreak();
    }
    const filled = (column: Float64Array): Float64Array => column.subarray(0, this.drawnCount);
    return {
      timesSec: filled(this.drawn.timesSec),
      channels: this.drawn.channels.slice(0, channels.length).map(filled),
    };
  }

  private countSince(fromSec: number): number {
    if (this.periodSec > 0) return Math.min(this.capacity, Math.ceil((this.endSec - fromSec) / this.periodSec));
    return this.timesSec.filter((timeSec, slot) => this.heldIndex[slot] >= 0 && timeSec >= fromSec).length;
  }

  private holds(index: number): boolean {
    return this.heldIndex[index % this.capacity] === index;
  }

  private appendBin(channels: readonly number[], start: number, end: number): void {
    const { capacity, drawn } = this;
    // A bin of one sample gives one point, which is written twice.
    const first = this.drawnCount;
    const last = end - start > 1 ? first + 1 : first;
    this.drawnCount = last + 1;
    drawn.timesSec[first] = this.timesSec[start % capacity];
    drawn.timesSec[last] = this.timesSec[(end - 1) % capacity];
    for (let column = 0; column < channels.length; column++) {
      const values = this.values[channels[column]];
      let [least, greatest] = [start % capacity, start % capacity];
      let endsHigh = true;
      for (let index = start + 1; index < end; index++) {
        const slot = index % capacity;
        if (values[slot] < values[least]) {
          least = slot;
          endsHigh = false;
        } else if (values[slot] > values[greatest]) {
          greatest = slot;
          endsHigh = true;
        }
      }
      drawn.channels[column][first] = values[endsHigh ? least : greatest];
      drawn.channels[column][last] = values[endsHigh ? greatest : least];
    }
  }

  private appendBreak(): void {
    const { timesSec, channels } = this.drawn;
    const at = this.drawnCount++;
    timesSec[at] = timesSec[at - 1] + this.periodSec;
    for (const column of channels) column[at] = Number.NaN;
  }
}

/** Scales values to run from `bottom` to `bottom + height`, and describes their range. A flat trace runs in the middle. */
export function fitToRow(
  values: ArrayLike<number>,
  bottom: number,
  height: number,
  unit: string,
): { heights: (number | null)[]; range: string } {
  const known = Array.from(values).filter(Number.isFinite);
  const [low, high] = [Math.min(...known), Math.max(...known)];
  const shareOf = (value: number): number => (high > low ? (value - low) / (high - low) : 0.5);
  const digitCount = clamp(2 - Math.floor(Math.log10(high - low || Math.abs(high) || 100)), 0, 9);
  const ends = (high > low ? [low, high] : [low]).map((end) => decimal(end, digitCount));
  return {
    heights: Array.from(values, (value) => (Number.isFinite(value) ? bottom + height * shareOf(value) : null)),
    range: known.length > 0 ? `${ends.join(" to ")} ${unit.replace(/^u(?=[A-Z])/, "µ")}` : "no samples",
  };
}
