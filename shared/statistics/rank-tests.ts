// Wilcoxon's and Mann and Whitney's tests. Each chooses between the exact and the normal p-value as SciPy does.
import { indices, median, sum } from "../core/numbers.ts";
import { normalTail } from "./distributions.ts";
import { ALPHA, CRITICAL_Z, type TestResult } from "./test-result.ts";

const EXACT_PAIR_COUNT = { untied: 50, tied: 13 };
const EXACT_GROUP_SIZE = 8;

/** Ranks from 1, in which equal values share their mean rank, and Σ (t³ − t) over the runs of t equal values. */
function ranked(values: readonly number[]): { ranks: number[]; tieSum: number } {
  const order = indices(values.length).sort((a, b) => values[a] - values[b]);
  const ranks = values.map(() => 0);
  let tieSum = 0;
  for (let start = 0, end = 1; start < order.length; start = end++) {
    while (end < order.length && values[order[end]] === values[order[start]]) end++;
    for (let place = start; place < end; place++) ranks[order[place]] = (start + end + 1) / 2;
    tieSum += (end - start) ** 3 - (end - start);
  }
  return { ranks, tieSum };
}

/** The probability of each sum, when each of these whole numbers is included by the toss of a coin. */
function subsetSumChances(terms: readonly number[]): Float64Array {
  const chances = new Float64Array(sum(terms) + 1);
  chances[0] = 1;
  for (const term of terms) {
    for (let at = chances.length - 1; at >= 0; at--)
      chances[at] = (chances[at] + (at >= term ? chances[at - term] : 0)) / 2;
  }
  return chances;
}

/** The probability of each U, from the coefficients of the Gaussian binomial. */
function rankSumChances(smallCount: number, largeCount: number): Float64Array {
  const counts = new Float64Array(smallCount * largeCount + 1);
  counts[0] = 1;
  for (let step = 1; step <= smallCount; step++) {
    for (let at = counts.length - 1; at >= largeCount + step; at--) counts[at] -= counts[at - largeCount - step];
    for (let at = step; at < counts.length; at++) counts[at] += counts[at - step];
  }
  const total = sum(counts);
  return counts.map((count) => count / total);
}

/** Two-sided, for a symmetric distribution. */
const exactP = (chances: Float64Array, statistic: number): number =>
  Math.min(1, 2 * sum(chances.subarray(0, Math.min(statistic, chances.length - 1 - statistic) + 1)));

/**
 * The Hodges–Lehmann estimate, which is the median of `shifts`, with the interval of the shifts that the test would
 * not reject. `chances` is the exact distribution of the statistic, and `spread` its SD. Too few units give no interval.
 */
function shiftEstimate(
  shifts: Float64Array,
  spread: number,
  chances?: Float64Array,
): Pick<TestResult, "difference" | "low" | "high"> {
  let outside = Math.floor(shifts.length / 2 - CRITICAL_Z * spread + 0.5);
  if (chances) {
    outside = 0;
    for (let tail = chances[0]; tail < ALPHA / 2; tail += chances[outside]) outside++;
  }
  shifts.sort();
  const [low, high] = outside > 0 ? [shifts[outside - 1], shifts[shifts.length - outside]] : [Number.NaN, Number.NaN];
  return { difference: median(shifts), low, high };
}

/**
 * The rank-biserial correlation with a score interval, as Wilson's for a proportion: the ρ for which
 * (r − ρ)² ≤ z² · nullVariance · (1 − ρ²). Unlike Fisher's interval, it does not collapse at r = ±1.
 */
function rankBiserial(r: number, nullVariance: number): Pick<TestResult, `effect${"Name" | "Size" | "Low" | "High"}`> {
  const k = CRITICAL_Z ** 2 * nullVariance;
  const margin = Math.sqrt(k * (1 + k - r * r));
  return {
    effectName: "rank-biserial r",
    effectSize: r,
    effectLow: (r - margin) / (1 + k),
    effectHigh: (r + margin) / (1 + k),
  };
}

/** The rank version of the paired t test. Differences of 0 are not ranked. V is the sum of the positive ranks. */
export function wilcoxon(differences: readonly number[]): TestResult {
  const n = differences.length;
  const signed = differences.filter((difference) => difference !== 0);
  const { ranks, tieSum } = ranked(signed.map(Math.abs));
  const statistic = sum(ranks.filter((_, unit) => signed[unit] > 0));
  const [half, spread] = [sum(ranks) / 2, Math.sqrt(sum(ranks.map((rank) => rank * rank))) / 2];
  const isExact = n <= EXACT_PAIR_COUNT[tieSum === 0 && signed.length === n ? "untied" : "tied"];
  const p = isExact
    ? exactP(subsetSumChances(ranks.map((rank) => 2 * rank)), 2 * statistic)
    : 2 * normalTail(Math.abs(statistic - half) / spread);
  const averages = differences.flatMap((a, unit) => differences.slice(unit).map((b) => (a + b) / 2));
  const untied = n <= EXACT_PAIR_COUNT.untied ? subsetSumChances(indices(n).map((unit) => unit + 1)) : undefined;
  return {
    test: "Wilcoxon signed-rank",
    n,
    ...shiftEstimate(Float64Array.from(averages), Math.sqrt((n * (n + 1) * (2 * n + 1)) / 24), untied),
    ...rankBiserial(statistic / half - 1, (spread / half) ** 2),
    statisticName: "V",
    statistic,
    p: signed.length > 0 ? p : Number.NaN,
  };
}

/** The rank version of Welch's test. U counts the pairs in which the second group's value is the larger. */
export function mannWhitney(first: readonly number[], second: readonly number[]): TestResult {
  const [n, pairCount] = [first.length + second.length, first.length * second.length];
  const { ranks, tieSum } = ranked([...first, ...second]);
  const statistic = sum(ranks.slice(first.length)) - (second.length * (second.length + 1)) / 2;
  const spread = Math.sqrt((pairCount / 12) * (n + 1 - tieSum / (n * (n - 1))));
  const smallCount = Math.min(first.length, second.length);
  const chances =
    smallCount <= EXACT_GROUP_SIZE && tieSum === 0 ? rankSumChances(smallCount, n - smallCount) : undefined;
  const p = chances
    ? exactP(chances, statistic)
    : Math.min(1, 2 * normalTail((Math.abs(statistic - pairCount / 2) - 0.5) / spread));
  const shifts = new Float64Array(pairCount);
  for (const [row, value] of second.entries())
    shifts.set(
      first.map((other) => value - other),
      row * first.length,
    );
  return {
    test: "Mann–Whitney",
    n,
    ...shiftEstimate(shifts, spread, chances),
    ...rankBiserial((2 * statistic) / pairCount - 1, ((2 * spread) / pairCount) ** 2),
    statisticName: "U",
    statistic,
    p: spread > 0 ? p : Number.NaN,
  };
}
