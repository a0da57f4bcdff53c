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
  /** Set by the driver, to hear that the computer slept. */
  onSleep?: (durationSec: number) => void;
}

type Drive = (feed: Feed) => Promise<void>;
type Shape = Pick<OpenSource, "origin" | "streams">;

/** One run of a driver. It outlasts a change of streams, so that what comes before the next opening waits for it. */
class QueuedFeed implements Feed {
  onSleep?: (durationSec: number) => void;
  private readonly stopper = new AbortController();
  readonly stop = this.stopper.signal;
  private reportChange: SourceContext["report"];
  /** Status waits its turn, so that a silence is never reported ahead of the samples before it. */
  private readonly queue: (StreamEvent | SourceStatus | Shape)[] = [];
  private hasShape = false;
  private wake = (): void => {};
  private readonly driving: Promise<void>;
  private ended = false;

  constructor(
    private readonly context: SourceContext,
    drive: Drive,
  ) {
    this.reportChange = onChange((status) => context.report(status));
    const abort = (): void => this.stopper.abort();
    context.stop.addEventListener("abort", abort);
    this.report({ state: "connecting" });
    this.driving = drive(this).finally(() => {
      context.stop.removeEventListener("abort", abort);
      this.ended = true;
      this.wake();
    });
    // A failure is thrown to whoever waits: from `open`, or from the events.
    this.driving.catch(() => {});
  }

  nowSec(): number {
    return this.context.nowSec();
  }

  announce(origin: Origin, streams: readonly StreamInfo[]): void {
    this.hasShape = true;
    this.add({ origin, streams });
  }

  emit(event: StreamEvent): void {
    this.add(event);
  }

  report(status: SourceStatus): void {
    if (this.stop.aborted) return;
    if (this.hasShape) this.add(status);
    else this.reportChange(status);
  }

  async open(context: SourceContext): Promise<OpenSource> {
    if (this.hasShape) this.reportChange = onChange((status) => context.report(status));
    while (this.queue.length === 0 && !this.ended) await this.news();
    const shape = this.queue.shift();
    if (!shape || !("streams" in shape) || this.stop.aborted) {
      this.stopper.abort();
      await this.driving;
      throw cancelled();
    }
    return { ...shape, events: this.events(), slept: (durationSec) => this.onSleep?.(durationSec) };
  }

  private add(item: StreamEvent | SourceStatus | Shape): void {
    this.queue.push(item);
    this.wake();
  }

  private news(): Promise<void> {
    return new Promise((resolve) => {
      this.wake = resolve;
    });
  }

  private async *events(): AsyncGenerator<StreamEvent> {
    let isReshaped = false;
    try {
      while (!isReshaped && (this.queue.length > 0 || !this.ended)) {
        if (this.queue.length === 0) await this.news();
        const shapeAt = this.queue.findIndex((item) => "streams" in item);
        for (const item of this.queue.splice(0, shapeAt < 0 ? this.queue.length : shapeAt)) {
          if ("kind" in item) yield item;
          else if ("state" in item) this.reportChange(item);
        }
        isReshaped = shapeAt >= 0;
      }
    } finally {
      if (!isReshaped || this.stop.aborted) {
        this.stopper.abort();
        await this.driving;
      }
    }
  }
}

/** A source whose device cannot wait: `drive` pushes, and when it is stopped the events end once it has let go. */
export function feedSource(drive: Drive): Source {
  let feed: QueuedFeed | undefined;
  return {
    finite: false,
    async open(context) {
      if (context.stop.aborted) throw cancelled();
      if (!feed || feed.stop.aborted) feed = new QueuedFeed(context, drive);
      return feed.open(context);
    },
  };
}
