import type { TimeRange } from "../core/recording.ts";

export const WHOLE_RECORDING: TimeRange = { startSec: 0, endSec: Number.POSITIVE_INFINITY };

/** The stretches of a second or more before, between and after the spans. */
export function spansBetween(spans: readonly TimeRange[]): TimeRange[] {
  const between: TimeRange[] = [];
  let startSec = 0;
  for (const span of spans.toSorted((a, b) => a.startSec - b.startSec)) {
    between.push({ startSec, endSec: span.startSec });
    startSec = Math.max(startSec, span.endSec);
  }
  return [...between, { ...WHOLE_RECORDING, startSec }].filter((span) => span.endSec - span.startSec >= 1);
}

export const startsOf = (spans: readonly TimeRange[]): number[] =>
  spans.map(({ startSec }) => startSec).sort((a, b) => a - b);
