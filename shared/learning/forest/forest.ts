import { sum } from "../../core/numbers.ts";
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

/** A tree and its place in the forest. */
export type Grown = { readonly index: number; readonly tree: Tree };

/** Lets several threads, each given the same examples and seed, grow one forest between them. */
export interface TreeShare {
  /** The next place that no thread has taken. */
  claim(): number;
  /** Hands in this thread's trees. The thread that owns the forest gets back all `treeCount` of them. */
  gather(own: readonly Grown[], treeCount: number): readonly Grown[];
}

function alone(): TreeShare {
  let next = 0;
  return { claim: () => next++, gather: (own) => own };
}

/** A random forest with exact splits. Each tree has its own seed, so a smaller forest is the start of a larger one. */
export function fitForest(
  examples: Examples,
  settings: ForestSettings,
  seed: number,
  onProgress?: (doneShare: number) => void,
  share: TreeShare = alone(),
): Fitted & { readonly trees: readonly Tree[] } {
  const { treeCount = 100, bootstrap = true } = settings;
  const { rowCount, columnCount } = examples.table;
  const weights = new Uint8Array(rowCount);
  const nursery = nurseryFor(examples, settings, weights);
  const allRows = Uint32Array.from(weights, (_, row) => row);
  const own: Grown[] = [];
  for (let index = share.claim(); index < treeCount; index = share.claim()) {
    const random = new Random(deriveSeed(seed, "tree", index));
    weights.fill(0);
    for (let draw = 0; draw < rowCount; draw++) weights[bootstrap ? random.integer(rowCount) : draw]++;
    const drawnRows = allRows.filter((row) => weights[row] > 0);
    own.push({ index, tree: growTree(nursery, drawnRows, random) });
    onProgress?.((index + 1) / treeCount);
  }
  const grown = [...share.gather(own, treeCount)].sort((a, b) => a.index - b.index);
  const trees = grown.map(({ tree }) => tree);
  return { trees, ...fittedForest(trees, columnCount, outputCountOf(examples.target)) };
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
  };
}

/** Apart from `fitForest`, so that the result keeps no hold on the training table. */
function fittedForest(trees: readonly Tree[], columnCount: number, outputCount: number): Fitted {
  const gains = new Float64Array(columnCount).map((_, column) => sum(trees.map((tree) => tree.gains[column])));
  return {
    columnCount,
    outputCount,
    importance: toShares(gains),
    predict(table: Table): Table {
      const totals = emptyTable(table.rowCount, outputCount);
      for (const tree of trees) addLeafValues(tree, table, totals);
      return { ...totals, values: totals.values.map((total) => total / trees.length) };
    },
    toJSON: () => storedForest(trees, columnCount, outputCount),
  };
}
