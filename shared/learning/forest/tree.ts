import type { Random } from "../../core/random.ts";
import type { Table } from "../table.ts";
import { splitValueAt } from "./column-order.ts";
import type { Criterion } from "./criterion.ts";
import type { NodeRows, Split, Splitter } from "./splitter.ts";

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

type Node = NodeRows & { readonly depth: number; cut: Cut | undefined };
type Cut = { readonly column: number; readonly threshold: number; readonly left: Node; readonly right: Node };

/** Grows a tree on `drawnRows`, each listed once, which it reorders. */
export function growTree(context: TreeContext, drawnRows: Uint32Array, random: Random): Tree {
  const { table, ratingsOrClasses, criterion, splitter, minLeaf, maxDepth } = context;
  const gains = new Float64Array(table.columnCount);
  const column: number[] = [];
  const threshold: number[] = [];
  const right: number[] = [];
  const values: number[] = [];
  const remaining: Node[] = [];

  function maySplit({ rows, depth }: Node): boolean {
    if (depth >= maxDepth || rows.length < 2 * minLeaf) return false;
    for (let place = 1; place < rows.length; place++) {
      if (ratingsOrClasses[rows[place]] !== ratingsOrClasses[rows[0]]) return true;
    }
    return false;
  }

  function cutOf({ rows, offset, depth }: Node, split: Split | null): Cut | undefined {
    if (!split) return undefined;
    const { leftCount } = split;
    const below = splitValueAt(table, rows[leftCount - 1], split.column);
    gains[split.column] += Math.max(0, split.gain);
    return {
      column: split.column,
      threshold: (below + splitValueAt(table, rows[leftCount], split.column)) / 2,
      left: { rows: rows.subarray(0, leftCount), offset, depth: depth + 1, cut: undefined },
      right: { rows: rows.subarray(leftCount), offset: offset + leftCount, depth: depth + 1, cut: undefined },
    };
  }

  /** Makes the splits that the splitter can make early, the larger child first, and collects the nodes that it leaves. */
  function growTop(node: Node): void {
    if (!maySplit(node)) return;
    criterion.enter(node.rows, []);
    node.cut = cutOf(node, splitter.splitEarly?.(node.rows, random) ?? null);
    if (node.cut) [node.cut.left, node.cut.right].sort((a, b) => b.rows.length - a.rows.length).forEach(growTop);
    else remaining.push(node);
  }

  function grow(node: Node): void {
    const index = column.length;
    criterion.enter(node.rows, values);
    let { cut } = node;
    if (!cut && maySplit(node)) {
      cut = cutOf(node, splitter.split(node.rows, node.offset, random));
      if (cut && (maySplit(cut.left) || maySplit(cut.right)))
        splitter.divide(node.rows, node.offset, cut.left.rows.length);
    }
    column.push(cut?.column ?? -1);
    threshold.push(cut?.threshold ?? 0);
    right.push(-1);
    if (!cut) return;
    grow(cut.left);
    right[index] = column.length;
    grow(cut.right);
  }

  const root = { rows: drawnRows, offset: 0, depth: 0, cut: undefined };
  growTop(root);
  splitter.start(remaining);
  grow(root);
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
