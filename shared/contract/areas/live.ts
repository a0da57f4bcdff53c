import * as z from "zod";
import type { Estimate } from "../../core/estimate.ts";
import type { SourceStatus } from "../../core/source.ts";
import type { Gap, Marker, Origin, SampleBlock, StreamInfo } from "../../core/stream.ts";
import type { ModelCard } from "../../evaluation/card.ts";
import type { CleanedBlock, WindowReport } from "../../pipelines/live/outputs.ts";
import { command, returns, topic, WATCHERS } from "../define.ts";

export const TRACE_HISTORY_SEC = 32;
export const ESTIMATE_HISTORY_SEC = 300;

/** The live feed: unlike a topic, every item counts. Operators and viewers receive it. */
export type FeedItem = SampleBlock | Gap | Marker | Estimate | CleanedBlock | WindowReport;

function feedTimeSec(item: FeedItem): number {
  if (item.kind === "cleaned") return item.block.timeSec;
  return item.kind === "report" ? item.startSec : item.timeSec;
}

/**
 * Adds an item, and drops those at the front that lie over `spanSec` from it. Another program may stamp a marker
 * with any time at all, so a marker drops only markers, and one from the future goes like one from the past.
 */
export function keepRecent<Item extends FeedItem>(items: Item[], item: Item, spanSec: number): void {
  items.push(item);
  const isKept = (other: Item): boolean =>
    (item.kind === "marker" && other.kind !== "marker") || Math.abs(feedTimeSec(other) - feedTimeSec(item)) <= spanSec;
  while (items.length > 1 && !isKept(items[0])) items.shift();
}

export type LinkState = {
  readonly receivedSampleCount: number;
  readonly lostSampleCount: number;
  readonly measuredRateHz: number | null;
};

export type LiveState = {
  /** `opening` lasts until the first samples; `ended` is a replay that is over; `failed` has its problem in `status`. */
  readonly phase: "idle" | "opening" | "open" | "ended" | "failed";
  /** What was chosen, for people. */
  readonly sourceName: string | null;
  readonly status: SourceStatus | null;
  readonly origin: Origin | null;
  readonly streams: readonly StreamInfo[];
  readonly link: LinkState;
  readonly model: ModelCard | null;
};

export const liveCommands = {
  "live.disconnect": command(z.void(), returns()),
  /** Starts to measure the person's rest, which activation is then compared with. */
  "live.measureRest": command(z.void(), returns()),
};

export const liveTopics = {
  live: topic<LiveState>(WATCHERS),
};
