import { clamp } from "../core/numbers.ts";
import type { Gap, SampleBlock, StreamId } from "../core/stream.ts";
import { BLOCK_SEC } from "./channels.ts";

const MAX_BLOCK_SAMPLE_COUNT = 4096;

/** Gathers single samples of one stream into blocks, with a gap wherever the index jumps. */
export class BlockBuilder {
  readonly capacity: number;
  /** Channel by channel, each `capacity` long. */
  readonly values: Float32Array;
  /** The index that would follow the latest sample. */
  nextIndex = 0;
  private count = 0;
  private timeSec = 0;
  private started = false;

  constructor(
    private readonly streamId: StreamId,
    private readonly channelCount: number,
    private readonly rateHz: number,
    private readonly emit: (event: SampleBlock | Gap) => void,
  ) {
    this.capacity = clamp(Math.ceil(BLOCK_SEC * rateHz), 1, MAX_BLOCK_SAMPLE_COUNT);
    this.values = new Float32Array(channelCount * this.capacity);
  }

  get isFull(): boolean {
    return this.count === this.capacity;
  }

  /** Makes room for a sample, and returns where its first channel goes in `values`. */
  add(index: number, timeSec: number): number {
    const lostSampleCount = this.started ? index - this.nextIndex : 0;
    if (lostSampleCount > 0 || this.isFull) this.flush();
    if (lostSampleCount > 0) {
      const { streamId, nextIndex: firstIndex } = this;
      const gapSec = timeSec - lostSampleCount / this.rateHz;
      this.emit({ kind: "gap", streamId, firstIndex, timeSec: gapSec, lostSampleCount, cause: "packet-loss" });
    }
    if (this.count === 0) this.timeSec = timeSec;
    this.started = true;
    this.nextIndex = index + 1;
    return this.count++;
  }

  flush(): void {
    const { streamId, count: sampleCount, timeSec, capacity } = this;
    if (sampleCount === 0) return;
    const values = new Float32Array(this.channelCount * sampleCount);
    for (let channel = 0; channel < this.channelCount; channel++) {
      values.set(this.values.subarray(channel * capacity, channel * capacity + sampleCount), channel * sampleCount);
    }
    const [firstIndex, periodSec] = [this.nextIndex - sampleCount, this.rateHz > 0 ? 1 / this.rateHz : 0];
    this.emit({ kind: "samples", streamId, segment: 0, firstIndex, sampleCount, timeSec, periodSec, values });
    this.count = 0;
  }
}
