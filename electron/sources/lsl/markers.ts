import type { Marker } from "../../../shared/core/stream.ts";
import type { LslSamples } from "./messages.ts";

const LABEL_LIMIT = 4096;

/** One for each sample, at the sender's time stamp, with the evidence of how that was moved to our clock. */
export function markersOf({ name, values, timesSec, clockOffsetSec, uncertaintySec }: LslSamples): Marker[] {
  const width = values.length / timesSec.length;
  return Array.from(timesSec, (timeSec, at): Marker => {
    const label = [...values.slice(at * width, (at + 1) * width)].join(" ").slice(0, LABEL_LIMIT);
    const data = { stream: name, sourceTimeSec: timeSec - clockOffsetSec, clockOffsetSec };
    return { kind: "marker", label, timeSec, durationSec: 0, uncertaintySec, data };
  }).filter(({ timeSec }) => Number.isFinite(timeSec));
}
