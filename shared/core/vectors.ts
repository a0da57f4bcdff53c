// These functions are for inner loops. They take only Float64Array, because a function that has seen many kinds of array runs slower.

/** `target += weight · source`. */
export function addScaled(target: Float64Array, source: Float64Array, weight: number): void {
  for (let index = 0; index < target.length; index++) target[index] += weight * source[index];
}

export function dot(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let index = 0; index < a.length; index++) total += a[index] * b[index];
  return total;
}

/** The sum of the values from `start` up to `end`. */
export function sumWithin(values: Float64Array, start = 0, end: number = values.length): number {
  let total = 0;
  for (let index = Math.max(0, start) | 0, stop = Math.min(end, values.length) | 0; index < stop; index++)
    total += values[index];
  return total;
}

/** `variance` of numbers.ts, for inner loops. It divides by N. */
export function signalVariance(signal: Float64Array): number {
  const centre = sumWithin(signal) / signal.length;
  let total = 0;
  for (let index = 0; index < signal.length; index++) total += (signal[index] - centre) * (signal[index] - centre);
  return total / signal.length;
}
