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
