import { counterStep, Timeline } from "../../core/clock-timeline.ts";
import type { StreamEvent, StreamInfo } from "../../core/stream.ts";

/** The samples of one packet, each with a value for every channel. */
export type Rows = readonly (readonly number[])[];

/** A packet whose counter comes again sooner than this is a repeat, and not the next cycle's. */
const REPEAT_SEC = 0.5;

/** Puts a packet on a timeline. Only its last sample was taken just before it arrived, so the others are dated back. */
export function pushRows(timeline: Timeline, rows: Rows, arrivalSec: number, lostSampleCount: number): void {
  for (const [at, values] of rows.entries()) {
    const ageSec = (rows.length - 1 - at) / timeline.measuredRateHz;
    timeline.push({ values, arrivalSec: arrivalSec - ageSec, step: at === 0 ? 1 + lostSampleCount : 1 });
  }
}

/** A stream whose packets each hold a counter and the same number of samples. */
export class PacketStream {
  readonly timeline: Timeline;
  repeatedPacketCount = 0;
  private last: { readonly counter: number; readonly arrivalSec: number } | undefined;

  constructor(
    readonly info: StreamInfo,
    private readonly packets: { readonly cycleLength: number; readonly sampleCount: number },
    emit: (event: StreamEvent) => void,
  ) {
    this.timeline = new Timeline(info, packets.cycleLength * packets.sampleCount, emit);
  }

  push(counter: number, rows: Rows, arrivalSec: number): void {
    const { last } = this;
    if (counter === last?.counter && arrivalSec - last.arrivalSec < REPEAT_SEC) {
      this.repeatedPacketCount++;
      return;
    }
    this.last = { counter, arrivalSec };
    const lostPacketCount = last ? counterStep(last.counter, counter, this.packets.cycleLength) - 1 : 0;
    pushRows(this.timeline, rows, arrivalSec, lostPacketCount * rows.length);
  }

  interrupt(...why: Parameters<Timeline["interrupt"]>): void {
    this.last = undefined;
    this.timeline.interrupt(...why);
  }
}
