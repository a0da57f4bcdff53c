import { ClockFit } from "./clock-fit.ts";
import { clamp } from "./numbers.ts";
import type { GapCause, Marker, StreamEvent, StreamInfo } from "./stream.ts";

/** One sample as it came from a device. */
export type Arrival = {
  /** One for each channel. */
  readonly values: ArrayLike<number>;
  readonly arrivalSec: number;
  /** How far the device's counter moved since the sample before: 1 unless some were lost. */
  readonly step: number;
  /** A marker that gets this sample's time. */
  readonly marker?: Pick<Marker, "label" | "durationSec">;
};

/** About half a frame of the screen: a sample waits this long at most before it moves on. */
export const LIVE_BLOCK_SEC = 0.008;
/** Times converge on the fit over about this long, so they never jump or step back. */
const SLEW_SEC = 2;
const SLEW_LIMIT = 0.1;

/** Gathers samples whose index is known into blocks and gaps with even, rising times. */
export class BlockClock {
  readonly fit: ClockFit;
  /** The index of the latest sample. */
  index = -1;
  private segment = 0;
  private nextSec = Number.NEGATIVE_INFINITY;
  private realign = true;
  private pending: Arrival[] = [];
  private readonly blockSampleCount: number;

  constructor(
    private readonly stream: StreamInfo,
    private readonly emit: (event: StreamEvent) => void,
  ) {
    this.fit = new ClockFit(stream.rateHz);
    this.blockSampleCount = Math.max(1, Math.round(LIVE_BLOCK_SEC * stream.rateHz));
  }

  add(sample: Arrival): void {
    this.pending.push(sample);
    this.index++;
    if (this.pending.length >= this.blockSampleCount) this.flush();
  }

  skip(lostSampleCount: number, cause: GapCause): void {
    if (lostSampleCount <= 0) return;
    this.flush();
    const firstIndex = this.index + 1;
    this.emit({ kind: "gap", streamId: this.stream.id, firstIndex, timeSec: this.nextSec, lostSampleCount, cause });
    this.index += lostSampleCount;
    if (!this.realign) this.nextSec += lostSampleCount * this.fit.periodSec;
  }

  /** The next block takes its time from the fit at once, without slewing. */
  startSegment(): void {
    this.flush();
    this.segment++;
    this.realign = true;
  }

  flush(): void {
    const samples = this.pending;
    const sampleCount = samples.length;
    if (sampleCount === 0) return;
    this.pending = [];
    const firstIndex = this.index + 1 - sampleCount;
    const fittedSec = this.fit.timeSec(firstIndex);
    const timeSec = this.realign ? Math.max(this.nextSec, fittedSec) : this.nextSec;
    const periodSec = this.fit.periodSec * (1 + clamp((fittedSec - timeSec) / SLEW_SEC, -SLEW_LIMIT, SLEW_LIMIT));
    this.realign = false;
    this.nextSec = timeSec + sampleCount * periodSec;

    const channelCount = this.stream.channels.length;
    const values = new Float32Array(channelCount * sampleCount);
    for (let at = 0; at < sampleCount; at++) {
      const { values: row, marker } = samples[at];
      for (let channel = 0; channel < channelCount; channel++) values[channel * sampleCount + at] = row[channel];
      if (marker) this.emit({ kind: "marker", ...marker, timeSec: timeSec + at * periodSec });
    }
    this.emit({
      kind: "samples",
      streamId: this.stream.id,
      segment: this.segment,
      firstIndex,
      sampleCount,
      timeSec,
      periodSec,
      arrivalTimeSec: samples[sampleCount - 1].arrivalSec,
      values,
    });
  }
}
