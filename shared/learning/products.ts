import { kernel } from "../core/kernel.ts";
import { wasmBytes } from "./products.wasm.ts";
import type { Scaler } from "./scaler.ts";
import type { Table } from "./table.ts";

const workspace =
  kernel<Record<"times" | "transposedTimes" | "exponentiate", (...values: number[]) => void>>(wasmBytes);

/** A scaled table's products with vectors. Each result is overwritten by the next product. */
export type Products = {
  readonly rowCount: number;
  readonly columnCount: number;
  row(index: number): Float64Array;
  /** One value for each row. */
  times(perColumn: ArrayLike<number>): Float64Array;
  /** One value for each column. */
  transposedTimes(perRow: ArrayLike<number>): Float64Array;
  /** Raises e to each value that `times` last returned, in place. They must not be above 0. */
  exponentiate(): void;
};

/** Valid until the next call, as the thread has one workspace. */
export function productsOf({ values, rowCount, columnCount }: Table, { centre, factor }: Scaler): Products {
  const [height, width] = [Math.ceil(rowCount / 4) * 4, Math.ceil(columnCount / 2) * 2];
  const { functions, buffer, addresses } = workspace([8 * width, 8 * height, 8 * width * height]);
  const [columnsAt, rowsAt, matrixAt] = addresses;
  new Uint8Array(buffer, 0, matrixAt + 8 * width * height).fill(0);
  const matrix = new Float64Array(buffer, matrixAt, width * height);
  const columnValues = new Float64Array(buffer, columnsAt, columnCount);
  const rowValues = new Float64Array(buffer, rowsAt, rowCount);
  for (let row = 0, at = 0; row < rowCount; row++) {
    for (let column = 0; column < columnCount; column++, at++) {
      matrix[row * width + column] = (values[at] - centre[column]) * factor[column];
    }
  }
  return {
    rowCount,
    columnCount,
    row: (index) => matrix.subarray(index * width, index * width + columnCount),
    exponentiate: () => functions.exponentiate(rowsAt, rowCount),
    times(perColumn) {
      columnValues.set(perColumn);
      functions.times(matrixAt, height, 8 * width, columnsAt, rowsAt);
      return rowValues;
    },
    transposedTimes(perRow) {
      rowValues.set(perRow);
      functions.transposedTimes(matrixAt, height, 8 * width, columnsAt, rowsAt);
      return columnValues;
    },
  };
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let total = 0;
  for (let index = 0; index < a.length; index++) total += a[index] * b[index];
  return total;
}
