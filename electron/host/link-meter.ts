import type { LinkState } from "../../shared/contract/areas/live.ts";
import type { StreamEvent } from "../../shared/core/stream.ts";

const SHOW_EVERY_SEC = 1;

/** Counts the EEG samples that came and those that were lost. */
export class LinkMeter {
  private receivedSampleCount = 0;
  private lostSampleCount = 0;
  private measuredRateHz: number | null = null;
  private shownSec = Number.NEGATIVE_INFINITY;

  get state(): LinkState {
    const { receivedSampleCount, lostSampleCount, measuredRateHz } = this;
    return { receivedSampleCount, lostSampleCount, measuredRateHz };
  }

  /** True when the state is due to be shown again. */
  count(event: StreamEvent, nowSec: number): boolean {
    if (event.kind === "gap" && event.streamId === "eeg") this.lostSampleCount += event.lostSampleCount;
    if (event.kind !== "samples" || event.streamId !== "eeg") return false;
    this.receivedSampleCount += event.sampleCount;
    this.measuredRateHz = 1 / event.periodSec;
    if (nowSec - this.shownSec < SHOW_EVERY_SEC) return false;
    this.shownSec = nowSec;
    return true;
  }
}
