export const clamp = (value: number, low: number, high: number): number => Math.min(high, Math.max(low, value));

/** 0, 1, …, count − 1. */
export function indices(count: number): number[] {
  const all: number[] = [];
  for (let index = 0; index + 1 <= count; index++) all.push(index);
  return all;
}

export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let index = 0; index < values.length; index++) total += values[index];
  return total;
}

export const mean = (values: ArrayLike<number>): number => sum(values) / values.length;

/** Divides by N. */
export function variance(values: ArrayLike<number>): number {
  const centre = mean(values);
  let total = 0;
  for (let index = 0; index < values.length; index++) total += (values[index] - centre) ** 2;
  return total / values.length;
}

/** Making a typed array costs more than sorting a short one. */
const roomToSort = new Float64Array(1024);

/** Interpolates linearly between order statistics, as NumPy does. NaN for no values. */
export function quantile(values: ArrayLike<number>, share: number): number {
  const sorted =
    values.length > roomToSort.length ? new Float64Array(values.length) : roomToSort.subarray(0, values.length);
  sorted.set(values);
  sorted.sort();
  const position = share * (sorted.length - 1);
  const below = Math.floor(position);
  return position === below ? sorted[below] : sorted[below] + (position - below) * (sorted[below + 1] - sorted[below]);
}

export const median = (values: ArrayLike<number>): number => quantile(values, 0.5);

/** A ratio whose denominator is below 1e-12 is 0. */
export const safeRatio = (numerator: number, denominator: number): number =>
  Math.abs(denominator) < 1e-12 ? 0 : numerator / denominator;

/** Pearson's r; 0 if either side is constant. */
export function correlation(a: ArrayLike<number>, b: ArrayLike<number>): number {
  const [meanA, meanB] = [mean(a), mean(b)];
  let cross = 0;
  let squaresA = 0;
  let squaresB = 0;
  for (let index = 0; index < a.length; index++) {
    const deviationA = a[index] - meanA;
    const deviationB = b[index] - meanB;
    cross += deviationA * deviationB;
    squaresA += deviationA * deviationA;
    squaresB += deviationB * deviationB;
  }
  return squaresA > 0 && squaresB > 0 ? cross / Math.sqrt(squaresA * squaresB) : 0;
}

/** The index of the largest value; the lowest such index on a tie. */
export function argMax(values: ArrayLike<number>): number {
  let best = 0;
  for (let index = 1; index < values.length; index++) if (values[index] > values[best]) best = index;
  return best;
}
