import type { FeedItem } from "../../shared/contract/areas/live.ts";
import { type Role, WATCHERS } from "../../shared/contract/define.ts";
import { encodeFrame } from "../../shared/contract/frame.ts";
import { type TopicName, topics } from "../../shared/contract/index.ts";
import type { HostMessage, Transport } from "../../shared/contract/messages.ts";
import { publicMarker } from "../../shared/core/stream.ts";

/** About two seconds of blocks. A window further behind than this gets a fresh snapshot instead. */
const MAX_QUEUED_FEED_ITEMS = 500;
/** Enough that samples need not wait here while the window draws a frame or gathers its acknowledgements. */
const MAX_UNACKNOWLEDGED = 24;

export interface Published {
  readonly values: ReadonlyMap<TopicName, unknown>;
  feedSnapshot(): readonly FeedItem[];
}

/** The updates that wait for one window. Only a few updates are unacknowledged, so a stalled window costs bounded memory. */
export class Connection {
  private readonly changedTopics = new Set<TopicName>();
  /** Null when the window's next update must be a snapshot. */
  private feed: FeedItem[] | null = null;
  private unacknowledgedCount = 0;
  private sentSnapshot = false;
  private flushScheduled = false;

  constructor(
    readonly role: Role,
    private readonly transport: Transport,
    private readonly published: Published,
  ) {
    for (const name of published.values.keys()) this.topicChanged(name);
    this.scheduleFlush();
  }

  send(message: HostMessage): void {
    this.transport.send(encodeFrame(message));
  }

  topicChanged(name: TopicName): void {
    if (!topics[name].roles.includes(this.role)) return;
    this.changedTopics.add(name);
    this.scheduleFlush();
  }

  feedGrew(item: FeedItem): void {
    if (!this.feed || !WATCHERS.includes(this.role)) return;
    if (this.feed.push(item) > MAX_QUEUED_FEED_ITEMS) this.feed = null;
    this.scheduleFlush();
  }

  feedRestarted(): void {
    this.feed = null;
    this.scheduleFlush();
  }

  acknowledged(count: number): void {
    this.unacknowledgedCount = Math.max(0, this.unacknowledgedCount - count);
    this.scheduleFlush();
  }

  private scheduleFlush(): void {
    // A snapshot is large, so no other update is under way at the same time.
    const mostCount = this.feed === null || this.sentSnapshot ? 1 : MAX_UNACKNOWLEDGED;
    if (this.unacknowledgedCount >= mostCount || this.flushScheduled) return;
    this.flushScheduled = true;
    setImmediate(() => {
      this.flushScheduled = false;
      this.flush();
    });
  }

  private flush(): void {
    if (this.changedTopics.size === 0 && this.feed?.length === 0) return;
    const values = [...this.changedTopics].map((name) => [name, this.published.values.get(name)]);
    const items = this.feed ?? (WATCHERS.includes(this.role) ? this.published.feedSnapshot() : []);
    const feed =
      this.role === "operator" ? items : items.map((item) => (item.kind === "marker" ? publicMarker(item) : item));
    this.send({ type: "update", topics: Object.fromEntries(values), feed, feedRestarts: this.feed === null });
    this.changedTopics.clear();
    this.sentSnapshot = this.feed === null;
    this.feed = [];
    this.unacknowledgedCount++;
  }
}
