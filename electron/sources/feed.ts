import { cancelled } from "../../shared/core/progress.ts";
import type { OpenSource, Source, SourceContext, SourceStatus } from "../../shared/core/source.ts";
import type { Origin, StreamEvent, StreamInfo } from "../../shared/core/stream.ts";
import type { DeviceSink } from "../../shared/devices/sink.ts";

/** Passes on a status only when it differs from the one before. */
export function onChange(report: SourceContext["report"]): SourceContext["report"] {
  let last = "";
  return (status) => {
    const text = JSON.stringify(status);
    if (text !== last) report(status);
    last = text;
  };
}

/** What a device's driver writes to. The driver runs until `stop` aborts, then closes what it opened. */
export interface Feed extends DeviceSink {
  readonly stop: AbortSignal;
  nowSec(): number;
  /** The driver sets this to be told that the computer slept. */
  onSleep?: (durationSec: number) => void;
  /** Resolves once every event so far has been taken. A driver that replays a file waits for this, so the queue stays short. */
  drained(): Promise<void>;
}

type Drive = (feed: Feed) => Promise<void>;
type Layout = Pick<OpenSource, "origin" | "streams">;

/** One run of a driver. It keeps running when the streams change, and queues their events until the source is opened again. */
class QueuedFeed implements Feed {
  onSleep?: (durationSec: number) => void;
  private readonly stopper = new AbortController();
  readonly stop = this.stopper.signal;
  private reportChange: SourceContext["report"];
  /** Status is queued with the events, so that a silence is never reported ahead of the samples before it. */
  private readonly queue: (StreamEvent | SourceStatus | Layout)[] = [];
  private hasLayout = false;
  private wake = (): void => {};
  private isDrained = false;
  private readonly drainWaits: (() => void)[] = [];
  private readonly driving: Promise<void>;
  private ended = false;

  constructor(
    private readonly context: SourceContext,
    drive: Drive,
  ) {
    this.reportChange = onChange((status) => context.report(status));
    const abort = (): void => this.stopper.abort();
    context.stop.addEventListener("abort", abort);
    this.stop.addEventListener("abort", () => this.endDrainWaits());
    this.report({ state: "connecting" });
    this.driving = drive(this).finally(() => {
      context.stop.removeEventListener("abort", abort);
      this.ended = true;
      this.wake();
    });
    // A failure is thrown later, from `open` or from the events.
    this.driving.catch(() => {});
  }

  nowSec(): number {
    return this.context.nowSec();
  }

  /** Whether streams have been announced that `open` has not given out yet. */
  get hasNewStreams(): boolean {
    return !this.stop.aborted && this.queue.some((item) => "streams" in item);
  }

  async drained(): Promise<void> {
    if (!this.isDrained && !this.stop.aborted) await new Promise<void>((resolve) => this.drainWaits.push(resolve));
  }

  announce(origin: Origin, streams: readonly StreamInfo[]): void {
    this.hasLayout = true;
    this.add({ origin, streams });
  }

  emit(event: StreamEvent): void {
    this.add(event);
  }

  report(status: SourceStatus): void {
    if (this.stop.aborted) return;
    if (this.hasLayout) this.add(status);
    else this.reportChange(status);
  }

  async open(context: SourceContext): Promise<OpenSource> {
    if (this.hasLayout) this.reportChange = onChange((status) => context.report(status));
    while (this.queue.length === 0 && !this.ended) await this.nextItem();
    const layout = this.queue.shift();
    if (!layout || !("streams" in layout) || this.stop.aborted) {
      this.stopper.abort();
      await this.driving;
      throw cancelled();
    }
    return { ...layout, events: this.events(), slept: (durationSec) => this.onSleep?.(durationSec) };
  }

  private add(item: StreamEvent | SourceStatus | Layout): void {
    this.queue.push(item);
    this.isDrained = false;
    this.wake();
  }

  private endDrainWaits(): void {
    for (const resolve of this.drainWaits.splice(0)) resolve();
  }

  private nextItem(): Promise<void> {
    this.isDrained = true;
    this.endDrainWaits();
    return new Promise((resolve) => {
      this.wake = resolve;
    });
  }

  private async *events(): AsyncGenerator<StreamEvent> {
    let hasChanged = false;
    try {
      while (!hasChanged && (this.queue.length > 0 || !this.ended)) {
        if (this.queue.length === 0) await this.nextItem();
        const layoutAt = this.queue.findIndex((item) => "streams" in item);
        for (const item of this.queue.splice(0, layoutAt < 0 ? this.queue.length : layoutAt)) {
          if ("kind" in item) yield item;
          else if ("state" in item) this.reportChange(item);
        }
        hasChanged = layoutAt >= 0;
      }
    } finally {
      if (!hasChanged || this.stop.aborted) {
        this.stopper.abort();
        await this.driving;
      }
    }
  }
}

/** A source for a device that sends at its own pace. `drive` pushes events, which end once it has closed the device. */
export function feedSource(drive: Drive, endsByItself = (): boolean => false): Source {
  let feed: QueuedFeed | undefined;
  return {
    get finite() {
      return endsByItself() && !feed?.hasNewStreams;
    },
    async open(context) {
      if (context.stop.aborted) throw cancelled();
      if (!feed || feed.stop.aborted) feed = new QueuedFeed(context, drive);
      return feed.open(context);
    },
  };
}
