import { dot, type Products } from "../products.ts";
import type { KernelRows } from "./smo.ts";

const CACHE_BYTES = 256 * 2 ** 20;

/** Rows of the kernel matrix, made on demand and cached. A `gamma` gives exp(−γ‖u − v‖²); null gives u·v. */
export function kernelRows(products: Products, gamma: number | null): KernelRows {
  const { rowCount } = products;
  const squares = Float64Array.from({ length: rowCount }, (_, row) => dot(products.row(row), products.row(row)));
  const cached = new Array<Float64Array | null>(rowCount).fill(null);
  const slots = new Int32Array(Math.min(rowCount, Math.floor(CACHE_BYTES / (8 * rowCount)))).fill(-1);
  let slot = 0;
  let lastAsked = -1;

  function compute(index: number): Float64Array {
    if (slots[slot] === lastAsked && lastAsked >= 0) slot = (slot + 1) % slots.length;
    const evicted = slots[slot];
    const values = (evicted >= 0 && cached[evicted]) || new Float64Array(rowCount);
    if (evicted >= 0) cached[evicted] = null;
    slots[slot] = index;
    slot = (slot + 1) % slots.length;
    values.set(products.times(products.row(index)));
    if (gamma !== null) {
      for (let row = 0; row < rowCount; row++) {
        values[row] = Math.exp(gamma * (2 * values[row] - squares[row] - squares[index]));
      }
    }
    cached[index] = values;
    return values;
  }

  return {
    diagonal: gamma === null ? squares : new Float64Array(rowCount).fill(1),
    row(index) {
      const values = cached[index] ?? compute(index);
      lastAsked = index;
      return values;
    },
  };
}
