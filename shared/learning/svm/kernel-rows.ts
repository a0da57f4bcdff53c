import type { Products } from "../products.ts";

/** A kernel matrix that is never held whole. */
export type KernelRows = {
  readonly diagonal: Float64Array;
  /** Valid until the next call. */
  row(index: number): Float64Array;
  times(coefficients: Float64Array): ArrayLike<number>;
};

const CACHE_BYTES = 256 * 2 ** 20;

/** Kept from fit to fit, like the products it comes from: fresh memory costs a fifth of a small fit in page faults. */
let sharedCache = new Float64Array(0);

/** Rows are made on demand and cached. A `gamma` gives exp(−γ‖u − v‖²); null gives u·v. */
export function kernelRows(products: Products, gamma: number | null): KernelRows {
  const { rowCount, squares } = products;
  const owners = new Int32Array(Math.min(rowCount, Math.floor(CACHE_BYTES / (8 * rowCount)))).fill(-1);
  if (sharedCache.length < owners.length * rowCount) sharedCache = new Float64Array(owners.length * rowCount);
  const cache = sharedCache;

  function row(index: number): Float64Array {
    const slot = index % owners.length;
    const values = cache.subarray(slot * rowCount, (slot + 1) * rowCount);
    if (owners[slot] === index) return values;
    owners[slot] = index;
    values.set(gamma === null ? products.times(products.row(index)) : products.gaussian(index, gamma));
    return values;
  }

  function summedRows(coefficients: Float64Array): Float64Array {
    const totals = new Float64Array(rowCount);
    for (let index = 0; index < rowCount; index++) {
      const coefficient = coefficients[index];
      if (coefficient === 0) continue;
      const values = row(index);
      for (let other = 0; other < rowCount; other++) totals[other] += coefficient * values[other];
    }
    return totals;
  }

  return gamma === null
    ? { diagonal: squares, row, times: (coefficients) => products.times(products.transposedTimes(coefficients)) }
    : { diagonal: new Float64Array(rowCount).fill(1), row, times: summedRows };
}
