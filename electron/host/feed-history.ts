import {
  ESTIMATE_HISTORY_SEC,
  type FeedItem,
  feedTimeSec,
  TRACE_HISTORY_SEC,
} from "../../shared/contract/areas/live.ts";

/** The recent past of the live feed, from which a new or returning window starts. */
export class FeedHistory {
  private readonly traces: FeedItem[] = [];
  private readonly estimates: FeedItem[] = [];

  push(item: FeedItem): void {
    const [items, spanSec] =
      item.kind === "estimate" ? [this.estimates, ESTIMATE_HISTORY_SEC] : [this.traces, TRACE_HISTORY_SEC];
    items.push(item);
    while (feedTimeSec(items[0]) < feedTimeSec(item) - spanSec) items.shift();
  }

  snapshot(): FeedItem[] {
    return [...this.estimates, ...this.traces];
  }
}
