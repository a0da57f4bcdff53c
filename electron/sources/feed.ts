import { cancelled } from "../../shared/core/progress.ts";
import type { OpenSource, SourceContext, SourceStatus } from "../../shared/core/source.ts";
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

class QueuedFeed implements Feed {
  onSleep?: (durationSec: number) => void;
  private readonly stopper = new AbortController();
  readonly stop = this.stopper.signal;
  private readonly reportChange: SourceContext["report"];
  private shape: Pick<OpenSource, "origin" | "streams"> | undefined;
  private reshaped = false;
  /** Status waits its turn, so that a silence is never reported ahead of the samples before it. */
  private readonly queue: (StreamEvent | SourceStatus)[] = [];
  private wake = (): void => {};
  private driving: Promise<void> = Promise.resolve();
  private ended = false;

  constructor(private readonly context: SourceContext) {
    this.reportChange = onChange((status) => context.report(status));
  }

  nowSec(): number {
    return this.context.nowSec();
  }

  announce(origin: Origin, streams: readonly StreamInfo[]): void {
    this.reshaped = this.shape !== undefined;
    if (this.reshaped) this.stopper.abort();
    else this.shape = { origin, streams };
    this.wake();
  }

  emit(event: StreamEvent): void {
    if (this.reshaped) return;
    this.queue.push(event);
    this.wake();
  }

  report(status: SourceStatus): void {
    if (this.stop.aborted) return;
    if (this.shape) this.queue.push(status);
    else this.reportChange(status);
    this.wake();
  }

  async open(drive: (feed: Feed) => Promise<void>): Promise<OpenSource> {
    const abort = (): void => this.stopper.abort();
    if (this.context.stop.aborted) throw cancelled();
    this.context.stop.addEventListener("abort", abort);
    this.report({ state: "connecting" });
    this.driving = drive(this).finally(() => {
      this.context.stop.removeEventListener("abort", abort);
      this.ended = true;
      this.wake();
    });
    // A failure is thrown to whoever waits: from here, or from the events.
    this.driving.catch(() => {});
    while (!this.shape && !this.ended) await this.news();
    if (!this.shape || this.context.stop.aborted) {
      await this.driving;
      throw cancelled();
    }
    return { ...this.shape, events: this.events(), slept: (durationSec) => this.onSleep?.(durationSec) };
  }

  private news(): Promise<void> {
    return new Promise((resolve) => {
      this.wake = resolve;
    });
  }

  private async *events(): AsyncGenerator<StreamEvent> {
    try {
      while (this.queue.length > 0 || !this.ended) {
        if (this.queue.length === 0) await this.news();
        for (const item of this.queue.splice(0)) {
          if ("kind" in item) yield item;
          else this.reportChange(item);
        }
      }
    } finally {
      this.stopper.abort();
      await this.driving;
    }
  }
}

/** Opens a source whose device cannot wait: `drive` pushes, and the events end once it has let go of the device. */
export const openFeed = (context: SourceContext, drive: (feed: Feed) => Promise<void>): Promise<OpenSource> =>
  new QueuedFeed(context).open(drive);
