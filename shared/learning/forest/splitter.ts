import type { Random } from "../../core/random.ts";
import type { Table } from "../table.ts";
import { forEachSortedColumn, rowBitCount, sortRows } from "./column-order.ts";
import type { Criterion } from "./criterion.ts";

/** The first `leftCount` of the node's rows go left. */
export type Split = { readonly column: number; readonly leftCount: number; readonly gain: number };

/** A stretch of the tree's rows that starts at `offset`. */
export type NodeRows = { readonly rows: Uint32Array; readonly offset: number };

/** Finds the best split of each node of a tree, after the criterion has entered that node. */
export interface Splitter {
  /** Splits a node at the top of the tree, as `split` does. Null leaves the node, and all below it, to `split`. */
  splitEarly?(rows: Uint32Array, random: Random): Split | null;
  /** Called once for each tree, with the nodes that `splitEarly` left. */
  start(nodes: readonly NodeRows[]): void;
  /** Leaves `rows` sorted by the column chosen. Null if no split respects the least leaf size. */
  split(rows: Uint32Array, offset: number, random: Random): Split | null;
  /** Called after `split` if either side will be split further. */
  divide(rows: Uint32Array, offset: number, leftCount: number): void;
}

/** The best place to cut a node's rows, which are sorted by `column` and have `ranks` in it. */
export function bestCut(
  criterion: Criterion,
  rows: Uint32Array,
  ranks: Uint32Array,
  column: number,
  minLeaf: number,
): Split | null {
  let leftCount = 0;
  let bestGain = -Infinity;
  criterion.restart();
  for (let place = 0; place < rows.length - minLeaf; place++) {
    const gain = criterion.moveLeft(rows[place]);
    if (gain > bestGain && place + 1 >= minLeaf && ranks[place] !== ranks[place + 1]) {
      bestGain = gain;
      leftCount = place + 1;
    }
  }
  return leftCount > 0 ? { column, leftCount, gain: bestGain } : null;
}

/** Sorts the node by each column it tries: the quickest way when a split tries only a few of the columns. */
export class SortingSplitter implements Splitter {
  private readonly entriesByRow: Uint32Array[] = [];
  private readonly columns: Uint32Array;
  private readonly ranks: Uint32Array;
  private readonly spare: Uint32Array;
  private readonly rowBits: number;

  constructor(
    table: Table,
    private readonly criterion: Criterion,
    private readonly minLeaf: number,
    private readonly triedCount: number,
  ) {
    this.rowBits = rowBitCount(table.rowCount);
    this.columns = new Uint32Array(table.columnCount);
    this.ranks = new Uint32Array(table.rowCount);
    this.spare = new Uint32Array(table.rowCount);
    const rowMask = 2 ** this.rowBits - 1;
    forEachSortedColumn(table, (sorted) => {
      const entries = new Uint32Array(sorted.length);
      for (let place = 0; place < sorted.length; place++) entries[sorted[place] & rowMask] = sorted[place];
      this.entriesByRow.push(entries);
    });
  }

  start(): void {
    for (let column = 0; column < this.columns.length; column++) this.columns[column] = column;
  }

  /** Draws columns without replacement, and more than `triedCount` of them while none helps. */
  split(rows: Uint32Array, _offset: number, random: Random): Split | null {
    const { columns, ranks, rowBits } = this;
    let best: Split | null = null;
    for (let drawn = 0; drawn < columns.length; drawn++) {
      if (drawn >= this.triedCount && best && best.gain > 1e-9 * this.criterion.impurity) break;
      const pick = drawn + random.integer(columns.length - drawn);
      const column = columns[pick];
      columns[pick] = columns[drawn];
      columns[drawn] = column;
      const entries = this.entriesByRow[column];
      sortRows(entries, rows, this.spare);
      for (let place = 0; place < rows.length; place++) ranks[place] = entries[rows[place]] >>> rowBits;
      const cut = bestCut(this.criterion, rows, ranks, column, this.minLeaf);
      if (cut && (!best || cut.gain > best.gain)) best = cut;
    }
    if (best) sortRows(this.entriesByRow[best.column], rows, this.spare);
    return best;
  }

  divide(): void {}
}
