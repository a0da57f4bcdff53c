import type { Gap, SampleBlock, StreamEvent, StreamId } from "../../../shared/core/stream.ts";

/** The events that are not yet safe on disk, oldest first. Some at the front may have been written without a sync. */
export class Backlog {
  /** Signal that was dropped because no disk would take it. */
  droppedSec = 0;
  private events: StreamEvent[] = [];
  private writtenCount = 0;

  /** Durations are those of this stream. */
  constructor(private readonly mainId: StreamId) {}

  get durationSec(): number {
    return this.events.reduce((total, event) => total + this.secOf(event), 0);
  }

  add(event: StreamEvent): void {
    this.events.push(event);
  }

  /** The events that are yet to be written. They then count as written, and `trim` leaves them alone. */
  take(): StreamEvent[] {
    const taken = this.events.slice(this.writtenCount);
    this.writtenCount = this.events.length;
    return taken;
  }

  /** Marks the last `count` taken events as unwritten again; by default, all of them. */
  putBack(count: number = this.writtenCount): void {
    this.writtenCount -= count;
  }

  /** Removes the first `count` events, which have been synced. */
  release(count: number): StreamEvent[] {
    this.writtenCount -= count;
    return this.events.splice(0, count);
  }

  /** Turns the oldest unwritten samples into gaps until `limitSec` is left. Markers and estimates are never dropped. */
  trim(limitSec: number): void {
    let excessSec = this.durationSec - limitSec;
    if (excessSec <= 0) return;
    const kept = this.events.slice(0, this.writtenCount);
    const openGaps = new Map<StreamId, number>();
    for (const event of this.events.slice(this.writtenCount)) {
      if (excessSec <= 0 || !isRegular(event)) {
        kept.push(event);
        continue;
      }
      excessSec -= this.secOf(event);
      this.droppedSec += this.secOf(event);
      const place = openGaps.get(event.streamId) ?? kept.length;
      openGaps.set(event.streamId, place);
      kept[place] = gapOver((kept[place] as Gap | undefined) ?? event, event);
    }
    this.events = kept;
  }

  private secOf(event: StreamEvent): number {
    return event.kind === "samples" && event.streamId === this.mainId ? event.sampleCount * event.periodSec : 0;
  }
}

/** An irregular stream, such as heartbeats, is small and cannot express a gap, so it is kept like markers. */
export const isRegular = (event: StreamEvent): event is SampleBlock | Gap =>
  event.kind === "gap" || (event.kind === "samples" && event.periodSec > 0);

function gapOver({ streamId, firstIndex, timeSec }: Gap | SampleBlock, last: Gap | SampleBlock): Gap {
  const endIndex = last.firstIndex + (last.kind === "gap" ? last.lostSampleCount : last.sampleCount);
  return { kind: "gap", streamId, firstIndex, timeSec, lostSampleCount: endIndex - firstIndex, cause: "outage" };
}
