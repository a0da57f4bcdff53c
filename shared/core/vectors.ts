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

/** Divides by N. Two running sums let the processor overlap the additions. */
export function varianceOfSamples(signal: Float64Array): number {
  const count = signal.length;
  const pairedCount = count & ~1;
  let even = count > pairedCount ? signal[pairedCount] : 0;
  let odd = 0;
  for (let index = 0; index < pairedCount; index += 2) {
    even += signal[index];
    odd += signal[index + 1];
  }
  const centre = (even + odd) / count;
  even = count > pairedCount ? (signal[pairedCount] - centre) ** 2 : 0;
  odd = 0;
  for (let index = 0; index < pairedCount; index += 2) {
    even += (signal[index] - centre) * (signal[index] - centre);
    odd += (signal[index + 1] - centre) * (signal[index + 1] - centre);
  }
  return (even + odd) / count;
}
