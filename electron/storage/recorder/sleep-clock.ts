import type { Gap, SampleBlock, StreamEvent, StreamId } from "../../../shared/core/stream.ts";
import { isRegular } from "./backlog.ts";

type Sleep = { fromSec: number; readonly missedSec: number };
type Progress = { sleepCount: number; gap?: Gap };

/** A smaller difference is only the rounding of a gap's length, on a system whose clock ran during the sleep. */
const LEAST_MISSED_SEC = 1;

/**
 * On most systems the host's clock halts while the computer sleeps, so a gap is then longer than the times around it
 * say. This puts the missed time back, for samples and markers alike, so that a recording's times keep step with its indices.
 */
export class SleepClock {
  private readonly sleeps: Sleep[] = [];
  private readonly streams = new Map<StreamId, Progress>();

  /** Markers and irregular streams count as after a sleep from the start of this stream's gap. */
  constructor(private readonly mainId: StreamId) {}

  adjust(event: StreamEvent): StreamEvent {
    const sleepCount = isRegular(event) ? this.follow(event) : undefined;
    const passed = this.sleeps.filter(({ fromSec }, index) =>
      sleepCount === undefined ? event.timeSec > fromSec : index < sleepCount,
    );
    const missedSec = passed.reduce((total, sleep) => total + sleep.missedSec, 0);
    if (missedSec === 0) return event;
    const arrival = event.kind === "samples" &&
      event.arrivalTimeSec !== undefined && { arrivalTimeSec: event.arrivalTimeSec + missedSec };
    return { ...event, ...arrival, timeSec: event.timeSec + missedSec };
  }

  /** How many sleeps lie before this event of its stream. The first stream to resume measures the sleep for all streams. */
  private follow(event: SampleBlock | Gap): number {
    // A slow stream's first event may be its gap for a sleep that another stream has already measured.
    const progress = this.streams.get(event.streamId) ?? { sleepCount: event.kind === "gap" ? 0 : this.sleeps.length };
    this.streams.set(event.streamId, progress);
    const { gap } = progress;
    if (event.kind === "gap" && event.cause === "sleep") progress.gap = event;
    if (event.kind === "gap" || !gap) return progress.sleepCount;
    if (progress.sleepCount === this.sleeps.length) {
      const missedSec = gap.timeSec + (event.firstIndex - gap.firstIndex) * event.periodSec - event.timeSec;
      this.sleeps.push({ fromSec: gap.timeSec, missedSec: missedSec < LEAST_MISSED_SEC ? 0 : missedSec });
    }
    if (event.streamId === this.mainId) this.sleeps[this.sleeps.length - 1].fromSec = gap.timeSec;
    Object.assign(progress, { sleepCount: this.sleeps.length, gap: undefined });
    return progress.sleepCount;
  }
}
