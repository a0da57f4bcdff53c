// Adjustments for having made several tests. Each keeps the order given. A NaN is no test: it stays, and is not counted.
import { indices } from "../core/numbers.ts";

const smallestFirst = (pValues: readonly number[]): number[] =>
  indices(pValues.length)
    .filter((test) => !Number.isNaN(pValues[test]))
    .sort((a, b) => pValues[a] - pValues[b]);

/** Holm's method, which limits the chance of any false positive. */
export function holm(pValues: readonly number[]): number[] {
  const [adjusted, order] = [[...pValues], smallestFirst(pValues)];
  let floor = 0;
  for (const [place, test] of order.entries()) {
    floor = Math.max(floor, Math.min(1, (order.length - place) * pValues[test]));
    adjusted[test] = floor;
  }
  return adjusted;
}

/** Benjamini and Hochberg's method, which limits the expected share of false positives among the positives. */
export function falseDiscoveryRate(pValues: readonly number[]): number[] {
  const [adjusted, order] = [[...pValues], smallestFirst(pValues)];
  let ceiling = 1;
  for (const [place, test] of [...order.entries()].reverse()) {
    ceiling = Math.min(ceiling, (order.length / (place + 1)) * pValues[test]);
    adjusted[test] = ceiling;
  }
  return adjusted;
}
