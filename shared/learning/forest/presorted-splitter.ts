import { kernel } from "../../core/kernel.ts";
import type { Random } from "../../core/random.ts";
import type { Table } from "../table.ts";
import { type BinFunctions, BinnedSearch, LANES } from "./binned-search.ts";
import { forEachSortedColumn, rowBitCount } from "./column-order.ts";
import type { SquaredError } from "./criterion.ts";
import { wasmBytes } from "./presorted.wasm.ts";
import { bestCut, type NodeRows, type Split, type Splitter } from "./splitter.ts";

type Functions = BinFunctions & Record<"distribute" | "bestColumn" | "divide", (...values: number[]) => number>;
const workspace = kernel<Functions>(wasmBytes);

const PLACE_BYTES = 16;
/** A node goes to `BinnedSearch` if it has at least this many rows, and at least this share of the table's rows. */
const [LEAST_EARLY_ROWS, LEAST_EARLY_SHARE] = [128, 1 / 128];

/**
 * The exact regression split over all columns, without sorting at any node: each column is sorted once. Large nodes
 * go to `BinnedSearch`. Below them, every split divides all columns in a way that keeps them sorted. It finds the
 * splits that `SortingSplitter` finds.
 */
export class PresortedSplitter implements Splitter {
  private readonly functions: Functions;
  private readonly at: Readonly<Record<"sorted" | "drawn" | "spare" | "terms" | "cursors", number>>;
  private readonly words: Uint32Array;
  private readonly terms: Int32Array;
  private readonly steps: Uint8Array;
  private readonly ranks: Uint32Array;
  private readonly binned: BinnedSearch;
  /** For each place in the tree's rows, the node given to `start` that it lies in. */
  private readonly subtreeAt: NodeRows[];
  private readonly groupCount: number;
  private readonly rowBits: number;
  private readonly rowMask: number;

  constructor(
    private readonly table: Table,
    private readonly criterion: SquaredError,
    private readonly minLeaf: number,
  ) {
    const { rowCount } = table;
    this.groupCount = Math.ceil(table.columnCount / LANES);
    this.rowBits = rowBitCount(rowCount);
    this.rowMask = 2 ** this.rowBits - 1;
    const groupBytes = (rowCount + 1) * PLACE_BYTES;
    const allBytes = this.groupCount * groupBytes;
    // The kernel expects the first two areas at fixed addresses: its constants, then the rows' terms or steps.
    const own = [64, 4 * rowCount, groupBytes, groupBytes, allBytes, allBytes];
    const { functions, buffer, addresses } = workspace([...own, ...BinnedSearch.byteCounts(rowCount, this.groupCount)]);
    const [, terms, cursors, spare, sorted, drawn, ...binned] = addresses;
    this.functions = functions;
    this.at = { terms, cursors, spare, sorted, drawn };
    this.words = new Uint32Array(buffer);
    this.terms = new Int32Array(buffer, terms, rowCount);
    this.steps = new Uint8Array(buffer, terms, rowCount);
    this.ranks = new Uint32Array(rowCount);
    this.subtreeAt = new Array(rowCount);
    this.binned = new BinnedSearch(criterion, this.groupCount, functions, buffer, binned, sorted);
    this.layOutColumns();
  }

  splitEarly(rows: Uint32Array, random: Random): Split | null {
    if (rows.length < Math.max(LEAST_EARLY_ROWS, LEAST_EARLY_SHARE * this.table.rowCount)) return null;
    const best = this.binned.search(rows, this.minLeaf, random);
    return best && this.cutAlong(rows, best.column, best.entries.byteOffset / 4, 1);
  }

  /** Gives each node a piece of memory of its own, so that the work below it stays in the processor's cache. */
  start(nodes: readonly NodeRows[]): void {
    const { at, words, terms: nodeOf } = this;
    const cursorsOf = (index: number): number => at.cursors + index * PLACE_BYTES;
    const pointCursors = (index: number, address: number): void => {
      for (let lane = 0; lane < LANES; lane++) words[cursorsOf(index) / 4 + lane] = address + 4 * lane;
    };
    nodeOf.fill(cursorsOf(nodes.length));
    nodes.forEach((node, index) => {
      for (const row of node.rows) nodeOf[row] = cursorsOf(index);
      this.subtreeAt.fill(node, node.offset, node.offset + node.rows.length);
      pointCursors(index, this.addressOf(node.offset));
    });
    for (let group = 0; group < this.groupCount; group++) {
      pointCursors(nodes.length, at.spare);
      this.functions.distribute(at.sorted + group * nodeOf.length * PLACE_BYTES, nodeOf.length, at.terms, this.rowMask);
    }
  }

  split(rows: Uint32Array, offset: number, random: Random): Split | null {
    const { criterion, rowMask } = this;
    const [node, stride] = [this.addressOf(offset), this.strideOf(offset)];
    const scale = this.writeTerms(rows);
    const perfectScore = (criterion.impurity * scale * scale) / criterion.weight;
    const column = this.functions.bestColumn(
      node,
      stride,
      this.groupCount,
      rows.length,
      this.minLeaf,
      rowMask,
      criterion.weight,
      random.integer(this.groupCount * LANES),
      perfectScore * (1 - 1e-6),
    );
    return column < 0 ? null : this.cutAlong(rows, column, (node + (column >> 2) * stride) / 4 + (column & 3), LANES);
  }

  divide(rows: Uint32Array, offset: number, leftCount: number): void {
    const { at, steps, groupCount, rowMask } = this;
    for (let place = 0; place < rows.length; place++) steps[rows[place]] = place < leftCount ? PLACE_BYTES : 0;
    const [node, stride] = [this.addressOf(offset), this.strideOf(offset)];
    this.functions.divide(node, stride, groupCount, rows.length, leftCount, rowMask, at.spare);
  }

  private addressOf(offset: number): number {
    const subtreeOffset = this.subtreeAt[offset].offset;
    return this.at.drawn + (subtreeOffset * this.groupCount + offset - subtreeOffset) * PLACE_BYTES;
  }

  private strideOf(offset: number): number {
    return this.subtreeAt[offset].rows.length * PLACE_BYTES;
  }

  /** Puts the rows in the order of a column's entries, which start at `words[first]`, and finds the best cut. */
  private cutAlong(rows: Uint32Array, column: number, first: number, step: number): Split | null {
    const { words, ranks, rowMask, rowBits } = this;
    for (let place = 0; place < rows.length; place++) {
      rows[place] = words[first + place * step] & rowMask;
      ranks[place] = words[first + place * step] >>> rowBits;
    }
    return bestCut(this.criterion, rows, ranks, column, this.minLeaf);
  }

  private layOutColumns(): void {
    const add = (entries: Uint32Array, column: number): void => {
      this.words.set(entries, this.at.sorted / 4 + column * entries.length);
      this.binned.addColumn(column, entries);
    };
    forEachSortedColumn(this.table, add);
    // Lanes left over in the last group hold a constant column, which offers no split.
    const constant = Uint32Array.from(this.steps, (_, row) => row);
    for (let column = this.table.columnCount; column % LANES !== 0; column++) add(constant, column);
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
