// The intervals between heartbeats: which are normal, and their rate and variability.
// Definitions: Task Force of the ESC and NASPE (1996), Circulation 93, 1043.
import { clamp, mean, median, sum, variance } from "../../core/numbers.ts";
import { around } from "./beats.ts";

export type Interval = {
  /** The time of the beat that ends the interval. */
  readonly endSec: number;
  readonly lengthSec: number;
  /** Both beats are clear and on time, and no beat between them was missed. */
  readonly isNormal: boolean;
};

/** From 220 down to 30 beats a minute. */
const POSSIBLE_SEC = [60 / 220, 2];
/** An interval this far from the median around it has a missed, false or very early beat. */
const LARGEST_DEVIATION = 0.3;
/** Lipponen and Tarvainen (2019), J Med Eng Technol 43, 173, use this many quartile deviations of the changes. */
const JUMP_IN_USUAL_CHANGES = 5.2;
const CHANGES_ON_EACH_SIDE = 45;
/** The jump that marks a premature beat stays between these shares of an interval. */
const JUMP_SHARES = [0.1, 0.25];

const follows = (earlier: Interval, later: Interval): boolean => later.endSec - earlier.endSec < 1.5 * later.lengthSec;

/**
 * Marks as not normal the intervals that span a missed beat, and both intervals of a false or premature beat.
 * A premature beat shows as a short interval between two longer ones, by more than this person's usual changes.
 */
export function withAbnormalMarked(intervals: readonly Interval[]): Interval[] {
  const lengths = intervals.map(({ lengthSec }) => lengthSec);
  const changes = lengths.map((lengthSec, at) => Math.abs(lengthSec - (lengths[at - 1] ?? lengthSec)));
  const abnormal = new Set<number>();
  for (const [at, lengthSec] of lengths.entries()) {
    const usualSec = median(around(lengths, at));
    const dipSec = Math.min(lengths[at - 1] ?? usualSec, lengths[at + 1] ?? usualSec) - lengthSec;
    const [least, most] = JUMP_SHARES.map((share) => share * usualSec);
    const isPremature =
      dipSec > least &&
      dipSec > clamp(JUMP_IN_USUAL_CHANGES * median(around(changes, at, CHANGES_ON_EACH_SIDE)), least, most);
    const isPossible = lengthSec >= POSSIBLE_SEC[0] && lengthSec <= POSSIBLE_SEC[1];
    if (!isPossible || lengthSec > (1 + LARGEST_DEVIATION) * usualSec) abnormal.add(at);
    if (isPremature || lengthSec < (1 - LARGEST_DEVIATION) * usualSec) abnormal.add(at).add(at + 1);
    // A false beat late in an interval leaves a first part that looks normal.
    if (lengthSec < usualSec / 2) abnormal.add(at - 1);
  }
  return intervals.map((interval, at) => (abnormal.has(at) ? { ...interval, isNormal: false } : interval));
}

const FEWEST_FOR_RATE = 2;
/** About ten seconds, the shortest stretch for which RMSSD has been validated. */
const FEWEST_FOR_VARIABILITY = 8;

export type HeartValues = {
  readonly heartRateBpm: number;
  readonly rmssdMs: number;
  readonly sdnnMs: number;
  /** The summed length of the normal intervals. */
  readonly usedSec: number;
};

/** From the normal intervals alone. A value is NaN if there are too few. RMSSD compares only adjacent intervals. */
export function heartValues(intervals: readonly Interval[]): HeartValues {
  const lengths = intervals.filter(({ isNormal }) => isNormal).map(({ lengthSec }) => lengthSec);
  const squares = intervals.slice(1).flatMap((later, at) => {
    const earlier = intervals[at];
    return earlier.isNormal && later.isNormal && follows(earlier, later)
      ? (later.lengthSec - earlier.lengthSec) ** 2
      : [];
  });
  const { length: count } = lengths;
  return {
    heartRateBpm: count >= FEWEST_FOR_RATE ? 60 / mean(lengths) : Number.NaN,
    rmssdMs: squares.length >= FEWEST_FOR_VARIABILITY - 1 ? 1000 * Math.sqrt(mean(squares)) : Number.NaN,
    sdnnMs: count >= FEWEST_FOR_VARIABILITY ? 1000 * Math.sqrt((variance(lengths) * count) / (count - 1)) : Number.NaN,
    usedSec: sum(lengths),
  };
}
