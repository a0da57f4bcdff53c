import {
  ESTIMATE_HISTORY_SEC,
  type FeedItem,
  keepRecent,
  TRACE_HISTORY_SEC,
} from "../../shared/contract/areas/live.ts";

/** The recent past of the live feed, from which a new or returning window starts. */
export class FeedHistory {
  private readonly traces: FeedItem[] = [];
  private readonly estimates: FeedItem[] = [];

  push(item: FeedItem): void {
    if (item.kind === "estimate") keepRecent(this.estimates, item, ESTIMATE_HISTORY_SEC);
    else keepRecent(this.traces, item, TRACE_HISTORY_SEC);
  }

  snapshot(): FeedItem[] {
    return [...this.estimates, ...this.traces];
  }
}
