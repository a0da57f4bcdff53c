import { deriveSeed, Random } from "../../core/random.ts";
import { type Examples, type Fitted, outputCountOf, toShares } from "../learner.ts";
import { emptyTable, type Table } from "../table.ts";
import { criterionFor, SquaredError } from "./criterion.ts";
import { PresortedSplitter } from "./presorted-splitter.ts";
import { SortingSplitter } from "./splitter.ts";
import { MAX_TREE_DEPTH, storedForest } from "./stored.ts";
import { addLeafValues, growTree, type Nursery, type Tree } from "./tree.ts";

export type ForestSettings = {
  /** 100 unless given. */
  readonly treeCount?: number;
  /** The fewest distinct rows in a leaf; 1 unless given. */
  readonly minLeaf?: number;
  readonly maxDepth?: number;
  /** Tried at each split. Unless given, all for ratings (as in scikit-learn) and ⌊log₂ d⌋ + 1 for classes (Weka). */
  readonly columnShare?: number;
  /** False gives every tree all the rows. */
  readonly bootstrap?: boolean;
};

/** A random forest with exact splits. Each tree has its own seed, so a smaller forest is the start of a larger one. */
export function fitForest(
  examples: Examples,
  settings: ForestSettings,
  seed: number,
  onProgress?: (doneShare: number) => void,
): Fitted & { readonly trees: readonly Tree[] } {
  const { treeCount = 100, bootstrap = true } = settings;
  const { rowCount, columnCount } = examples.table;
  const weights = new Uint8Array(rowCount);
  const nursery = nurseryFor(examples, settings, weights);
  const allRows = Uint32Array.from(weights, (_, row) => row);
  const trees: Tree[] = [];
  while (trees.length < treeCount) {
    const random = new Random(deriveSeed(seed, "tree", trees.length));
    weights.fill(0);
    for (let draw = 0; draw < rowCount; draw++) weights[bootstrap ? random.integer(rowCount) : draw]++;
    const drawnRows = allRows.filter((row) => weights[row] > 0);
    trees.push(growTree(nursery, drawnRows, random));
    onProgress?.(trees.length / treeCount);
  }
  return { trees, ...fittedForest(trees, columnCount, outputCountOf(examples.target), toShares(nursery.gains)) };
}

function nurseryFor({ table, target }: Examples, settings: ForestSettings, weights: Uint8Array): Nursery {
  const { minLeaf = 1, maxDepth = Infinity, columnShare = target.task === "regression" ? 1 : null } = settings;
  const criterion = criterionFor(target, weights);
  const triedCount = columnShare
    ? Math.ceil(columnShare * table.columnCount)
    : Math.floor(Math.log2(table.columnCount)) + 1;
  return {
    table,
    ratingsOrClasses: Float64Array.from(target.values),
    criterion,
    splitter:
      criterion instanceof SquaredError && columnShare === 1
        ? new PresortedSplitter(table, criterion, minLeaf)
        : new SortingSplitter(table, criterion, minLeaf, triedCount),
    minLeaf,
    maxDepth: Math.min(maxDepth, MAX_TREE_DEPTH),
    gains: new Float64Array(table.columnCount),
  };
}

/** Apart from `fitForest`, so that the result keeps no hold on the training table. */
function fittedForest(
  trees: readonly Tree[],
  columnCount: number,
  outputCount: number,
  importance: Float64Array,
): Fitted {
  return {
    columnCount,
    outputCount,
    importance,
    predict(table: Table): Table {
      const totals = emptyTable(table.rowCount, outputCount);
      for (const tree of trees) addLeafValues(tree, table, totals);
      return { ...totals, values: totals.values.map((total) => total / trees.length) };
    },
    toJSON: () => storedForest(trees, columnCount, outputCount),
  };
}
