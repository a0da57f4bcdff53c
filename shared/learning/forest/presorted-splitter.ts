import { kernel } from "../../core/kernel.ts";
import type { Random } from "../../core/random.ts";
import type { Table } from "../table.ts";
import { forEachSortedColumn, rowBitCount } from "./column-order.ts";
import type { SquaredError } from "./criterion.ts";
import { wasmBytes } from "./presorted.wasm.ts";
import { bestCut, type Split, type Splitter } from "./splitter.ts";

type Functions = Record<"keepDrawn" | "bestColumn" | "divide", (...values: number[]) => number>;
const workspace = kernel<Functions>(wasmBytes);

const LANES = 4;
const PLACE_BYTES = 16;

/**
 * The exact regression split over all columns, without sorting at any node: each column is sorted once, and every
 * split divides all columns in a way that keeps them sorted. It finds the splits that `SortingSplitter` finds.
 */
export class PresortedSplitter implements Splitter {
  private readonly functions: Functions;
  private readonly at: Readonly<Record<"sorted" | "drawn" | "spare" | "terms" | "steps", number>>;
  private readonly drawn: Uint32Array;
  private readonly terms: Int32Array;
  private readonly steps: Uint8Array;
  private readonly ranks: Uint32Array;
  private readonly groupCount: number;
  private readonly rowBits: number;
  private readonly rowMask: number;
  private stride = 0;

  constructor(
    table: Table,
    private readonly criterion: SquaredError,
    private readonly minLeaf: number,
  ) {
    const { rowCount } = table;
    this.groupCount = Math.ceil(table.columnCount / LANES);
    this.rowBits = rowBitCount(rowCount);
    this.rowMask = 2 ** this.rowBits - 1;
    const groupBytes = (rowCount + 1) * PLACE_BYTES;
    const allBytes = this.groupCount * groupBytes;
    const { functions, buffer, addresses } = workspace([4 * rowCount, rowCount, groupBytes, allBytes, allBytes]);
    const [terms, steps, spare, sorted, drawn] = addresses;
    this.functions = functions;
    this.at = { terms, steps, spare, sorted, drawn };
    this.terms = new Int32Array(buffer, terms, rowCount);
    this.steps = new Uint8Array(buffer, steps, rowCount);
    this.drawn = new Uint32Array(buffer, drawn, allBytes / 4);
    this.ranks = new Uint32Array(rowCount);
    layOutColumns(table, new Uint32Array(buffer, sorted, allBytes / 4));
  }

  startTree(rowCount: number): void {
    const { at, steps } = this;
    this.stride = (rowCount + 1) * PLACE_BYTES;
    steps.set(this.criterion.weights);
    const sortedStride = steps.length * PLACE_BYTES;
    this.functions.keepDrawn(at.sorted, sortedStride, at.drawn, this.stride, this.groupCount, at.steps, this.rowMask);
  }

  split(rows: Uint32Array, offset: number, random: Random): Split | null {
    const { criterion, drawn, ranks, rowMask, rowBits } = this;
    const scale = this.writeTerms(rows);
    const perfectScore = (criterion.impurity * scale * scale) / criterion.weight;
    const column = this.functions.bestColumn(
      this.at.drawn + offset * PLACE_BYTES,
      this.stride,
      this.groupCount,
      rows.length,
      this.minLeaf,
      this.at.terms,
      rowMask,
      criterion.weight,
      random.integer(this.groupCount * LANES),
      perfectScore * (1 - 1e-6),
    );
    if (column < 0) return null;
    const first = (column >> 2) * (this.stride / 4) + offset * LANES + (column & 3);
    for (let place = 0; place < rows.length; place++) {
      rows[place] = drawn[first + place * LANES] & rowMask;
      ranks[place] = drawn[first + place * LANES] >>> rowBits;
    }
    return bestCut(criterion, rows, ranks, column, this.minLeaf);
  }

  divide(rows: Uint32Array, offset: number, leftCount: number): void {
    const { at, steps, stride, groupCount, rowMask } = this;
    for (let place = 0; place < rows.length; place++) steps[rows[place]] = place < leftCount ? PLACE_BYTES : 0;
    const node = at.drawn + offset * PLACE_BYTES;
    this.functions.divide(node, stride, groupCount, rows.length, leftCount, at.steps, rowMask, at.spare);
  }

  /** Rounds the node's deviations to whole numbers as finely as the kernel's 24-bit terms and 32-bit sums allow. */
  private writeTerms(rows: Uint32Array): number {
    const { ratings, weights, mean } = this.criterion;
    let largest = 0;
    let total = 0;
    for (let place = 0; place < rows.length; place++) {
      const size = Math.abs(weights[rows[place]] * (ratings[rows[place]] - mean));
      largest = Math.max(largest, size);
      total += size;
    }
    const scale = Math.min((2 ** 23 - 2) / largest, 2 ** 31 / total);
    // Carrying each rounding error to the next row keeps the terms' total at 0, which the kernel's score assumes.
    let carried = 0;
    for (let place = 0; place < rows.length; place++) {
      const row = rows[place];
      const exact = weights[row] * (ratings[row] - mean) * scale + carried;
      const rounded = Math.floor(exact + 0.5);
      carried = exact - rounded;
      this.terms[row] = (rounded << 8) | weights[row];
    }
    return scale;
  }
}

function layOutColumns(table: Table, sorted: Uint32Array): void {
  const { rowCount, columnCount } = table;
  const firstOf = (column: number): number => (column >> 2) * rowCount * LANES + (column & 3);
  forEachSortedColumn(table, (entries, column) => {
    const first = firstOf(column);
    for (let place = 0; place < rowCount; place++) sorted[first + place * LANES] = entries[place];
  });
  // Lanes left over in the last group hold a constant column, which offers no split.
  for (let column = columnCount; column % LANES !== 0; column++) {
    for (let row = 0; row < rowCount; row++) sorted[firstOf(column) + row * LANES] = row;
  }
}
