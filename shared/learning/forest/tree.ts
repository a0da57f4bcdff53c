import type { Random } from "../../core/random.ts";
import type { Table } from "../table.ts";
import { splitValueAt } from "./column-order.ts";
import type { Criterion } from "./criterion.ts";
import type { Splitter } from "./splitter.ts";

/** Nodes in pre-order, so that a node's left child is the next node. A value ≤ the threshold goes left. */
export type Tree = {
  /** −1 at a leaf. */
  readonly column: Int32Array;
  readonly threshold: Float64Array;
  readonly right: Int32Array;
  /** For each node its mean, or its share of each class. */
  readonly values: Float64Array;
  /** Each column's impurity reduction. */
  readonly gains: Float64Array;
};

/** What the trees of one forest share. */
export type TreeContext = {
  readonly table: Table;
  readonly ratingsOrClasses: Float64Array;
  readonly criterion: Criterion;
  readonly splitter: Splitter;
  readonly minLeaf: number;
  readonly maxDepth: number;
};

/** Grows a tree on `drawnRows`, each listed once, which it reorders. */
export function growTree(context: TreeContext, drawnRows: Uint32Array, random: Random): Tree {
  const { table, ratingsOrClasses, criterion, splitter, minLeaf, maxDepth } = context;
  const gains = new Float64Array(table.columnCount);
  const column: number[] = [];
  const threshold: number[] = [];
  const right: number[] = [];
  const values: number[] = [];

  function maySplit(rows: Uint32Array, depth: number): boolean {
    if (depth >= maxDepth || rows.length < 2 * minLeaf) return false;
    for (let place = 1; place < rows.length; place++) {
      if (ratingsOrClasses[rows[place]] !== ratingsOrClasses[rows[0]]) return true;
    }
    return false;
  }

  function grow(rows: Uint32Array, offset: number, depth: number): void {
    const node = column.length;
    criterion.enter(rows, values);
    const split = maySplit(rows, depth) ? splitter.split(rows, offset, random) : null;
    column.push(split?.column ?? -1);
    threshold.push(0);
    right.push(-1);
    if (!split) return;
    const [leftRows, rightRows] = [rows.subarray(0, split.leftCount), rows.subarray(split.leftCount)];
    const below = splitValueAt(table, leftRows[split.leftCount - 1], split.column);
    threshold[node] = (below + splitValueAt(table, rightRows[0], split.column)) / 2;
    gains[split.column] += Math.max(0, split.gain);
    if (maySplit(leftRows, depth + 1) || maySplit(rightRows, depth + 1)) splitter.divide(rows, offset, split.leftCount);
    grow(leftRows, offset, depth + 1);
    right[node] = column.length;
    grow(rightRows, offset + split.leftCount, depth + 1);
  }

  splitter.startTree(drawnRows.length);
  grow(drawnRows, 0, 0);
  return {
    column: new Int32Array(column),
    threshold: new Float64Array(threshold),
    right: new Int32Array(right),
    values: new Float64Array(values),
    gains,
  };
}

/** Adds to each row of `totals` the values of the leaf that the same row of `table` reaches. */
export function addLeafValues({ column, threshold, right, values }: Tree, table: Table, totals: Table): void {
  const outputCount = totals.columnCount;
  for (let row = 0; row < table.rowCount; row++) {
    const start = row * table.columnCount;
    let node = 0;
    while (column[node] >= 0) node = table.values[start + column[node]] <= threshold[node] ? node + 1 : right[node];
    for (let output = 0; output < outputCount; output++) {
      totals.values[row * outputCount + output] += values[node * outputCount + output];
    }
  }
}

/** A tree and its index in the forest. */
export type GrownTree = { readonly index: number; readonly tree: Tree };

/** Lets several threads, each given the same examples and seed, grow one forest between them. */
export interface TreeShare {
  /** The next tree index that no thread has taken. */
  claim(): number;
  /** Hands in this thread's trees. The thread that owns the forest gets back all `treeCount` of them. */
  gather(own: readonly GrownTree[], treeCount: number): readonly GrownTree[];
}
