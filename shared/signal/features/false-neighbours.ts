import { nearestNeighbours } from "./neighbours.ts";

const MAX_GROWTH = 10;
const MAX_SPREAD_SD = 2;

/**
 * The share of points `(x[i], x[i+1])` whose nearest neighbour moves far off when a third sample is added:
 * high for noise, low for a signal that two dimensions describe.
 *
 * @see Kennel, Brown & Abarbanel (1992), Physical Review A 45, 3403–3411.
 */
export function falseNeighbourShare(signal: Float64Array, standardDeviation: number): number {
  const neighbours = nearestNeighbours(signal);
  let falseCount = 0;
  for (let point = 0; point < neighbours.length; point++) {
    const other = neighbours[point] | 0;
    const across = signal[point] - signal[other];
    const along = signal[point + 1] - signal[other + 1];
    const gap = Math.abs(signal[point + 2] - signal[other + 2]);
    const square = across * across + along * along;
    const flewApart = gap > MAX_GROWTH * Math.sqrt(square);
    if (flewApart || Math.sqrt(square + gap * gap) > MAX_SPREAD_SD * standardDeviation) falseCount++;
  }
  return falseCount / neighbours.length;
}
