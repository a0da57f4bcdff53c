import { kernel } from "../core/kernel.ts";
import { wasmBytes } from "./kernels/products.wasm.ts";

/** A square matrix, row after row. */
export type Square = Float64Array;

type ProductKernel = {
  multiply(a: number, b: number, out: number, rowCount: number, innerCount: number, columnCount: number): void;
  multiplyTransposed(a: number, b: number, out: number, rowCount: number, columnCount: number): void;
  centreRows(rows: number, rowCount: number, columnCount: number): void;
  solve(rows: number, rowCount: number, size: number): void;
};

const workspace = kernel<ProductKernel>(wasmBytes);

/** Bounds the working memory for long signals. */
const MAX_CHUNK_COUNT = 1000;

export const sizeOf = (matrix: Square): number => Math.round(Math.sqrt(matrix.length));

/** Views of the rows. */
export function rowsOf(values: Float64Array, columnCount: number): Float64Array[] {
  const rows: Float64Array[] = [];
  for (let start = 0; start < values.length; start += columnCount)
    rows.push(values.subarray(start, start + columnCount));
  return rows;
}

function workspaceWith(a: Float64Array, b: Float64Array, resultCount: number): ReturnType<typeof workspace> {
  const space = workspace([a.byteLength, b.byteLength, 8 * resultCount]);
  const memory = new Float64Array(space.buffer);
  memory.set(a, space.addresses[0] / 8);
  memory.set(b, space.addresses[1] / 8);
  return space;
}

/** `a·b` for matrices stored row after row, where a has `innerCount` columns and b as many rows. */
export function times(a: Float64Array, b: Float64Array, innerCount: number): Float64Array {
  const [rowCount, columnCount] = [a.length / innerCount, b.length / innerCount];
  const { functions, buffer, addresses } = workspaceWith(a, b, rowCount * columnCount);
  functions.multiply(addresses[0], addresses[1], addresses[2], rowCount, innerCount, columnCount);
  return new Float64Array(buffer, addresses[2], rowCount * columnCount).slice();
}

/** `a·b` where b comes as separate rows, of any length. */
export function timesRows(a: ArrayLike<number>, rows: readonly Float64Array[]): Float64Array {
  const [rowCount, columnCount] = [a.length / rows.length, rows[0].length];
  const product = new Float64Array(rowCount * columnCount);
  for (let start = 0; start < columnCount; start += MAX_CHUNK_COUNT) {
    const count = Math.min(MAX_CHUNK_COUNT, columnCount - start);
    const { functions, buffer, addresses } = workspace([8 * a.length, 8 * rows.length * count, 8 * rowCount * count]);
    const memory = new Float64Array(buffer);
    memory.set(a, addresses[0] / 8);
    for (let row = 0; row < rows.length; row++) {
      memory.set(
        count === columnCount ? rows[row] : rows[row].subarray(start, start + count),
        addresses[1] / 8 + row * count,
      );
    }
    functions.multiply(addresses[0], addresses[1], addresses[2], rowCount, rows.length, count);
    for (let row = 0, from = addresses[2] / 8; row < rowCount; row++, from += count) {
      product.set(memory.subarray(from, from + count), row * columnCount + start);
    }
  }
  return product;
}

/** The summed products of each two rows; with `demean`, each row's mean is subtracted first. */
export function productsOfRows(rows: readonly Float64Array[], { demean = false } = {}): Square {
  const [rowCount, columnCount] = [rows.length, rows[0]?.length ?? 0];
  const { functions, buffer, addresses } = workspace([8 * rowCount * columnCount, 8 * rowCount * rowCount]);
  const memory = new Float64Array(buffer);
  for (let row = 0; row < rowCount; row++) memory.set(rows[row], addresses[0] / 8 + row * columnCount);
  if (demean) functions.centreRows(addresses[0], rowCount, columnCount);
  functions.multiplyTransposed(addresses[0], addresses[0], addresses[1], rowCount, columnCount);
  return memory.slice(addresses[1] / 8, addresses[1] / 8 + rowCount * rowCount);
}

/** `a·bᵀ` for two matrices of the same shape, with `rowCount` rows. */
export function timesTransposed(a: Float64Array, b: Float64Array, rowCount: number): Square {
  const { functions, buffer, addresses } = workspaceWith(a, b, rowCount * rowCount);
  functions.multiplyTransposed(addresses[0], addresses[1], addresses[2], rowCount, a.length / rowCount);
  return new Float64Array(buffer, addresses[2], rowCount * rowCount).slice();
}

/** For each of the packed `sides`, the x for which `matrix·x` is that side. The matrix must be positive definite. */
export function solvePositive(matrix: Square, sides: Float64Array): Float64Array {
  const [size, valueCount] = [sizeOf(matrix), matrix.length + sides.length];
  const { functions, buffer, addresses } = workspace([8 * valueCount]);
  const rows = new Float64Array(buffer, addresses[0], valueCount);
  rows.set(matrix);
  rows.set(sides, matrix.length);
  functions.solve(addresses[0], valueCount / size, size);
  return rows.slice(matrix.length);
}
