import type { TimeRange } from "../core/recording.ts";
import { blockEndSec, type Gap, type Marker, type SampleBlock } from "../core/stream.ts";

export const WHOLE: TimeRange = { startSec: Number.NEGATIVE_INFINITY, endSec: Number.POSITIVE_INFINITY };

/** Whether any part of an event lies in a range. A gap counts where it starts. */
export function touches(event: SampleBlock | Gap | Marker, { startSec, endSec }: TimeRange): boolean {
  if (event.timeSec >= endSec) return false;
  if (event.kind === "samples") return blockEndSec(event) > startSec || event.timeSec >= startSec;
  return event.timeSec + (event.kind === "marker" ? event.durationSec : 0) >= startSec;
}
