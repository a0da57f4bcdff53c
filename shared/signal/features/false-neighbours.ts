const MAX_GROWTH = 10;
const MAX_SPREAD_SD = 2;

/**
 * The share of points `(x[i], x[i+1])` whose nearest neighbour moves far off when a third sample is added:
 * high for noise, low for a signal that two dimensions describe.
 *
 * @see Kennel, Brown & Abarbanel (1992), Physical Review A 45, 3403–3411.
 */
export function falseNeighbourShare(signal: Float64Array, standardDeviation: number): number {
  const pointCount = signal.length - 2;
  let falseCount = 0;
  for (let point = 0; point < pointCount; point++) {
    let neighbour = point;
    let nearest = Infinity;
    for (let other = 0; other < pointCount; other++) {
      const across = signal[other] - signal[point];
      const along = signal[other + 1] - signal[point + 1];
      const square = across * across + along * along;
      if (square < nearest && Math.abs(other - point) > 1) {
        nearest = square;
        neighbour = other;
      }
    }
    const gap = Math.abs(signal[point + 2] - signal[neighbour + 2]);
    const flewApart = gap > MAX_GROWTH * Math.sqrt(nearest);
    if (flewApart || Math.sqrt(nearest + gap * gap) > MAX_SPREAD_SD * standardDeviation) falseCount++;
  }
  return falseCount / pointCount;
}
