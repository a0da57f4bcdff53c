import { kernel } from "../core/kernel.ts";
import { wasmBytes } from "./products.wasm.ts";
import type { Scaler } from "./scaler.ts";
import type { Table } from "./table.ts";

const workspace = kernel<Record<"multiply" | "gaussian", (...values: number[]) => void>>(wasmBytes);

type Values = Table["values"];

/** A scaled table's products with vectors. Each result is overwritten by the next of its kind. */
export type Products = {
  readonly rowCount: number;
  readonly columnCount: number;
  /** Each row's squared length. */
  readonly squares: Float64Array;
  row(index: number): Values;
  /** One value for each row. */
  times(perColumn: ArrayLike<number>): Values;
  /** One value for each column. */
  transposedTimes(perRow: ArrayLike<number>): Values;
  /** exp(−γ·distance²) from one row to each. Only in 64-bit precision. */
  gaussian(index: number, gamma: number): Values;
};

/** Valid until the next call, as the thread has one workspace. In 32 bits the products take half the time. */
export function productsOf(table: Table, { centre, factor }: Scaler, valueBytes: 4 | 8 = 8): Products {
  const { values, rowCount, columnCount } = table;
  const [height, width] = [Math.ceil(rowCount / 4) * 4, Math.ceil(columnCount / 4) * 4];
  const rowBytes = valueBytes * width;
  const { functions, buffer, addresses } = workspace([rowBytes, valueBytes * height, 8 * height, rowBytes * height]);
  const [columnsAt, rowsAt, squaresAt, matrixAt] = addresses;
  new Uint8Array(buffer, 0, matrixAt + rowBytes * height).fill(0);
  const view = (at: number, length: number): Values =>
    new (valueBytes === 4 ? Float32Array : Float64Array)(buffer, at, length);
  const [matrix, columnValues, rowValues] = [
    view(matrixAt, width * height),
    view(columnsAt, columnCount),
    view(rowsAt, rowCount),
  ];
  const squares = new Float64Array(buffer, squaresAt, rowCount);
  for (let row = 0, at = 0; row < rowCount; row++) {
    let square = 0;
    for (let column = 0; column < columnCount; column++, at++) {
      const value = (values[at] - centre[column]) * factor[column];
      matrix[row * width + column] = value;
      square += value * value;
    }
    squares[row] = square;
  }
  const row = (index: number): Values => matrix.subarray(index * width, index * width + columnCount);
  function times(perColumn: ArrayLike<number>): Values {
    columnValues.set(perColumn);
    functions.multiply(valueBytes, 0, matrixAt, height, rowBytes, columnsAt, rowsAt);
    return rowValues;
  }
  function transposedTimes(perRow: ArrayLike<number>): Values {
    rowValues.set(perRow);
    functions.multiply(valueBytes, 1, matrixAt, height, rowBytes, columnsAt, rowsAt);
    return columnValues;
  }
  function gaussian(index: number, gamma: number): Values {
    times(row(index));
    functions.gaussian(rowsAt, squaresAt, rowCount, squares[index], gamma);
    return rowValues;
  }
  return { rowCount, columnCount, squares, row, times, transposedTimes, gaussian };
}

/** For stored weights and rows of any precision. Kept apart from the `dot` of inner loops, which it would slow. */
export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let total = 0;
  for (let index = 0; index < a.length; index++) total += a[index] * b[index];
  return total;
}
