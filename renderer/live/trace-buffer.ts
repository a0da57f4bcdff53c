import { decimal } from "../../shared/core/figures.ts";
import { clamp } from "../../shared/core/numbers.ts";
import { blockEndSec, channelOf, type SampleBlock } from "../../shared/core/stream.ts";

/** Columns for uPlot, in which null breaks a line. */
type TraceColumns = { readonly timesSec: number[]; readonly channels: (number | null)[][] };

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

  constructor(first: SampleBlock, spanSec: number) {
    this.channelCount = first.values.length / first.sampleCount;
    this.periodSec = first.periodSec;
    this.capacity = first.periodSec > 0 ? Math.ceil(spanSec / first.periodSec) : IRREGULAR_CAPACITY;
    this.heldIndex = new Float64Array(this.capacity).fill(-1);
    this.timesSec = new Float64Array(this.capacity);
    this.values = Array.from({ length: this.channelCount }, () => new Float32Array(this.capacity));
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
   */
  columns(channels: readonly number[], fromSec: number, pixelsPerSec: number): TraceColumns {
    const samplesPerPixel = 1 / (this.periodSec * pixelsPerSec);
    const binLength = this.periodSec > 0 && samplesPerPixel > 2 ? Math.ceil(samplesPerPixel) : 1;
    const result: TraceColumns = { timesSec: [], channels: channels.map(() => []) };
    let index = Math.max(0, this.endIndex - this.countSince(fromSec));
    while (index < this.endIndex) {
      const start = index;
      const held = this.holds(start);
      do index++;
      while (index < this.endIndex && this.holds(index) === held && (!held || index % binLength !== 0));
      if (held) this.appendBin(result, channels, start, index);
      else if (result.timesSec.length > 0) appendBreak(result, this.periodSec);
    }
    return result;
  }

  private countSince(fromSec: number): number {
    if (this.periodSec > 0) return Math.min(this.capacity, Math.ceil((this.endSec - fromSec) / this.periodSec));
    return this.timesSec.filter((timeSec, slot) => this.heldIndex[slot] >= 0 && timeSec >= fromSec).length;
  }

  private holds(index: number): boolean {
    return this.heldIndex[index % this.capacity] === index;
  }

  private appendBin(result: TraceColumns, channels: readonly number[], start: number, end: number): void {
    const { capacity } = this;
    result.timesSec.push(this.timesSec[start % capacity]);
    if (end - start > 1) result.timesSec.push(this.timesSec[(end - 1) % capacity]);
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
      result.channels[column].push(values[endsHigh ? least : greatest]);
      if (end - start > 1) result.channels[column].push(values[endsHigh ? greatest : least]);
    }
  }
}

function appendBreak({ timesSec, channels }: TraceColumns, periodSec: number): void {
  timesSec.push(timesSec[timesSec.length - 1] + periodSec);
  for (const column of channels) column.push(null);
}

/** Scales values to run from `bottom` to `bottom + height`, and describes their range. A flat trace runs in the middle. */
export function fitToRow(
  values: readonly (number | null)[],
  bottom: number,
  height: number,
  unit: string,
): { heights: (number | null)[]; range: string } {
  const isKnown = (value: number | null): value is number => Number.isFinite(value);
  const known = values.filter(isKnown);
  const [low, high] = [Math.min(...known), Math.max(...known)];
  const shareOf = (value: number): number => (high > low ? (value - low) / (high - low) : 0.5);
  const digitCount = clamp(2 - Math.floor(Math.log10(high - low || Math.abs(high) || 100)), 0, 9);
  const ends = (high > low ? [low, high] : [low]).map((end) => decimal(end, digitCount));
  return {
    heights: values.map((value) => (isKnown(value) ? bottom + height * shareOf(value) : null)),
    range: known.length > 0 ? `${ends.join(" to ")} ${unit.replace(/^u(?=[A-Z])/, "µ")}` : "no samples",
  };
}
