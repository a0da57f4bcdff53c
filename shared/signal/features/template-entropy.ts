import { cached } from "../cached.ts";
import { countMatches } from "./neighbours.ts";

const TOLERANCE_SD = 0.2;

/**
 * Approximate entropy (Pincus 1991) and sample entropy (Richman & Moorman 2000): how rarely stretches that match for
 * two samples still match at the third. Samples match within 0.2 standard deviations.
 */
export function templateEntropies(signal: Float64Array, sd: number): { approximate: number; sample: number } {
  const { twos, threes } = countMatches(signal, TOLERANCE_SD * sd);
  // Sample entropy leaves out self-matches, and the last template of two, which has no third sample.
  const twoPairCount = pairCount(twos) - (twos[twos.length - 1] - 1);
  const threePairCount = pairCount(threes);
  // With no match of three the entropy is infinite; the largest finite value stands in.
  const ratio = threePairCount > 0 ? twoPairCount / threePairCount : (threes.length * (threes.length - 1)) / 2;
  return { approximate: meanLogShare(twos) - meanLogShare(threes), sample: Math.log(ratio) };
}

function pairCount(matchCounts: Uint16Array): number {
  let total = 0;
  for (let index = 0; index < matchCounts.length; index++) total += matchCounts[index] - 1;
  return total / 2;
}

const logSharesOf = cached((total: number) =>
  Float64Array.from({ length: total + 1 }, (_, count) => Math.log(count / total)),
);

function meanLogShare(matchCounts: Uint16Array): number {
  const logShares = logSharesOf(matchCounts.length);
  let total = 0;
  for (let index = 0; index < matchCounts.length; index++) total += logShares[matchCounts[index]];
  return total / matchCounts.length;
}
