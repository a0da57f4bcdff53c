import { blockEndSec, channelNames, type SampleBlock, type StreamInfo } from "../../core/stream.ts";

export type SideSample = { readonly timeSec: number; readonly values: readonly number[] };

/** Bounds the memory when a side stream runs on without EEG. */
const MOST_HELD_SEC = 900;

/** Holds the recent samples of some channels of motion or contact, until the EEG that they belong to is cut. */
export class SideStream {
  private samples: SideSample[] = [];
  private readonly channelIndices: readonly number[];
  private readonly mostHeldCount: number;
  /** When the next sample is due. Everything earlier has arrived. */
  completeUntilSec = Number.NEGATIVE_INFINITY;

  /** A name that the stream lacks reads as NaN. */
  constructor(stream: StreamInfo, names: readonly string[]) {
    const present = channelNames(stream);
    this.channelIndices = names.map((name) => present.indexOf(name));
    this.mostHeldCount = Math.ceil(MOST_HELD_SEC * Math.max(1, stream.rateHz));
  }

  push(block: SampleBlock): void {
    if (this.samples.length > 2 * this.mostHeldCount) this.samples = this.samples.slice(-this.mostHeldCount);
    for (let index = 0; index < block.sampleCount; index++) {
      this.samples.push({
        timeSec: block.timeSec + index * block.periodSec,
        values: this.channelIndices.map((channel) =>
          channel < 0 ? Number.NaN : block.values[channel * block.sampleCount + index],
        ),
      });
    }
    this.completeUntilSec = blockEndSec(block);
  }

  /** The samples from `startSec` up to `endSec`. Earlier ones are forgotten. */
  between(startSec: number, endSec: number): SideSample[] {
    const firstFrom = (timeSec: number): number => {
      const found = this.samples.findIndex((sample) => sample.timeSec >= timeSec);
      return found < 0 ? this.samples.length : found;
    };
    this.samples.splice(0, firstFrom(startSec));
    return this.samples.slice(0, firstFrom(endSec));
  }
}
