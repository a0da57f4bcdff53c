import { clamp, mean, quantile } from "../../../core/numbers.ts";
import type { GapCause } from "../../../core/stream.ts";

/** Samples at even times. `firstOrdinal` counts the stream's samples in the file; `firstIndex` counts lost ones too. */
export type Piece = {
  readonly firstOrdinal: number;
  readonly sampleCount: number;
  readonly firstIndex: number;
  readonly segment: number;
  readonly timeSec: number;
  readonly periodSec: number;
  /** Why samples are missing just before it, if any are. */
  readonly cause: GapCause;
};

export type Stamps = {
  /** Of each stored sample, on the recorder's clock. */
  readonly timesSec: Float64Array;
  readonly rateHz: number;
  readonly areExact: boolean;
  /** Ordinals of the first samples after damage. */
  readonly afterDamage: ReadonlySet<number>;
  /** The ordinals, in rising order, of the samples that the sender interpolated. */
  readonly interpolated: readonly number[];
};

const PIECE_SEC = 10;
/** A longer silence starts a new segment. */
const OUTAGE_SEC = 1;
/** A program that stamps samples as they arrive may stall this long without losing any. */
const STALL_SEC = 0.1;
const STEP_SAMPLE_COUNT = 20_000;

/** Smooths the jitter out of a stream's stamps, but never across a dropout. An irregular stream keeps its stamps. */
export function fitTimeline(stamps: Stamps): Piece[] {
  const { timesSec, rateHz, afterDamage } = stamps;
  if (rateHz === 0) {
    const lone = { sampleCount: 1, segment: 0, periodSec: 0, cause: "packet-loss" } as const;
    return Array.from(timesSec, (timeSec, index) => ({ ...lone, timeSec, firstOrdinal: index, firstIndex: index }));
  }
  const pieces: Piece[] = [];
  const starts = runStarts(stamps);
  let segment = 0;
  for (const [run, start] of starts.entries()) {
    const last = pieces.at(-1);
    const knots = fitRun(timesSec.subarray(start, starts[run + 1]), rateHz);
    const silenceSec = last ? knots[0].timeSec - last.timeSec - last.sampleCount * last.periodSec : 0;
    const isOutage = Math.abs(silenceSec) > OUTAGE_SEC;
    const cause = afterDamage.has(start) ? "damage" : isOutage ? "outage" : "packet-loss";
    const lostCount = Math.max(0, Math.round(silenceSec * rateHz));
    const runIndex = last ? last.firstIndex + last.sampleCount + lostCount : 0;
    if (isOutage) segment++;
    for (let knot = 0; knot + 1 < knots.length; knot++) {
      const { at, timeSec } = knots[knot];
      const sampleCount = knots[knot + 1].at - at;
      const periodSec = (knots[knot + 1].timeSec - timeSec) / sampleCount;
      pieces.push({
        firstOrdinal: start + at,
        sampleCount,
        firstIndex: runIndex + at,
        segment,
        timeSec,
        periodSec,
        cause,
      });
    }
  }
  return leaveOut(pieces, stamps.interpolated);
}

/**
 * Finds where runs of samples start. A step counts as a dropout when it is much larger than the stream's usual jitter.
 */
function runStarts({ timesSec, rateHz, areExact, afterDamage }: Stamps): number[] {
  const periodSec = 1 / rateHz;
  const sampled = timesSec.subarray(0, STEP_SAMPLE_COUNT);
  const stepsSec = sampled.subarray(1).map((timeSec, index) => timeSec - sampled[index]);
  const jitterSec = areExact || stepsSec.length < 100 ? 0 : Math.max(0, quantile(stepsSec, 0.99) - periodSec);
  const isStampedOnArrival = jitterSec > periodSec / 20;
  const toleranceSec = periodSec / 2 + (isStampedOnArrival ? clamp(4 * jitterSec, STALL_SEC, OUTAGE_SEC) : 0);
  const starts = timesSec.length > 0 ? [0] : [];
  for (let ordinal = 1; ordinal < timesSec.length; ordinal++) {
    const lateSec = timesSec[ordinal] - timesSec[ordinal - 1] - periodSec;
    if (lateSec > toleranceSec || lateSec < -OUTAGE_SEC - periodSec || afterDamage.has(ordinal)) starts.push(ordinal);
  }
  return starts;
}

type Knot = { readonly at: number; readonly timeSec: number };

/**
 * A piecewise linear fit through the mean stamp of each ten seconds, from the run's first sample to the one after its
 * last.
 */
function fitRun(timesSec: Float64Array, rateHz: number): Knot[] {
  const count = timesSec.length;
  const partCount = Math.min(count, Math.max(2, Math.round(count / (PIECE_SEC * rateHz))));
  const centres = Array.from({ length: partCount }, (_, part): Knot => {
    const [start, end] = [part, part + 1].map((edge) => Math.round((edge * count) / partCount));
    return { at: (start + end - 1) / 2, timeSec: mean(timesSec.subarray(start, end)) };
  });
  const on = (part: number, at: number): Knot => {
    const pair = Math.max(0, Math.min(part, partCount - 2));
    const [a, b = a] = [centres[pair], centres[pair + 1]];
    const periodSec = (b.timeSec - a.timeSec) / (b.at - a.at);
    return { at, timeSec: a.timeSec + (at - a.at) * (periodSec > 0 ? periodSec : 1 / rateHz) };
  };
  const inner = centres.slice(1, -1).map(({ at }, index) => on(index + 1, Math.ceil(at)));
  const knots = [on(0, 0), ...inner, on(partCount - 1, count)];
  const rises = knots.every((knot, index) => index === 0 || knot.timeSec > knots[index - 1].timeSec);
  return rises ? knots : [0, count].map((at) => ({ at, timeSec: timesSec[0] + at / rateHz }));
}

function leaveOut(pieces: readonly Piece[], ordinals: readonly number[]): Piece[] {
  const kept: Piece[] = [];
  let next = 0;
  for (const piece of pieces) {
    const end = piece.firstOrdinal + piece.sampleCount;
    for (let from = piece.firstOrdinal; from < end; ) {
      const to = Math.min(end, ordinals[next] ?? end);
      const skipped = from - piece.firstOrdinal;
      const place = { firstIndex: piece.firstIndex + skipped, timeSec: piece.timeSec + skipped * piece.periodSec };
      const cause = ordinals[next - 1] === from - 1 ? "interpolated" : piece.cause;
      if (to > from) kept.push({ ...piece, ...place, firstOrdinal: from, sampleCount: to - from, cause });
      if (to < end) next++;
      from = to + 1;
    }
  }
  const base = kept[0]?.firstIndex ?? 0;
  return kept.map((piece) => ({ ...piece, firstIndex: piece.firstIndex - base }));
}
