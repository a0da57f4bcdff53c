import * as z from "zod";
import { sum } from "../../core/numbers.ts";
import { deriveSeed, Random } from "../../core/random.ts";
import type { LearnerDefinition } from "../definition.ts";
import { type Examples, type Fitted, outputCountOf, toShares } from "../learner.ts";
import { emptyTable, type Table } from "../table.ts";
import { criterionFor, SquaredError } from "./criterion.ts";
import { PresortedSplitter } from "./presorted-splitter.ts";
import { SortingSplitter } from "./splitter.ts";
import { loadForest, MAX_TREE_DEPTH, storedForest, storedForestSchema } from "./stored.ts";
import { addLeafValues, type GrownTree, growTree, type Tree, type TreeContext, type TreeShare } from "./tree.ts";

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

const options = z.object({
  treeCount: z
    .int()
    .min(1)
    .max(5000)
    .optional()
    .meta({ label: "Trees", help: "Number of trees.", flag: "--trees <n>" }),
  minLeafSize: z
    .int()
    .min(1)
    .optional()
    .meta({ label: "Least leaf size", help: "Fewest windows in a leaf.", flag: "--min-leaf <n>" }),
  columnShare: z.number().gt(0).max(1).optional().meta({
    label: "Share of the columns that a tree tries at each split",
    flag: "--column-share <share>",
    form: false,
  }),
});

/** Leaves grow once rows × trees pass this, which keeps a forest's file to tens of megabytes. */
const MOST_TREE_ROWS = 400_000;

export const forest: LearnerDefinition<"forest", ForestSettings, z.output<typeof options>> = {
  name: "forest",
  label: "Random forest",
  options,
  parametersOf: ({ minLeafSize, ...rest }) => ({ ...rest, minLeaf: minLeafSize }),
  fit: (examples, settings, { seed, onProgress, share }) => fitForest(examples, settings, seed, onProgress, share),
  storedModels: [{ schema: storedForestSchema, load: loadForest }],
  describe({ treeCount = 100, minLeaf = 1, columnShare }, task) {
    const usual = task === "classification" ? "log₂(d) + 1 of the d" : "all";
    const tried = columnShare ? `${Math.round(100 * columnShare)}% of the` : usual;
    return `a random forest (${treeCount} trees, ${tried} columns tried at each split, smallest leaf ${minLeaf})`;
  },
  isSlow: true,
  sharesWork: true,
  limitSize({ treeCount = 100, minLeafSize }, rowCount) {
    const fitting = Math.ceil((rowCount * treeCount) / MOST_TREE_ROWS);
    return minLeafSize === undefined && fitting > 1 ? { minLeafSize: fitting } : {};
  },
};

function singleThread(): TreeShare {
  let next = 0;
  return { claim: () => next++, gather: (own) => own };
}

/** A random forest with exact splits. Each tree has its own seed, so a smaller forest is the start of a larger one. */
export function fitForest(
  examples: Examples,
  settings: ForestSettings,
  seed: number,
  onProgress?: (doneShare: number) => void,
  share: TreeShare = singleThread(),
): Fitted & { readonly trees: readonly Tree[] } {
  const { treeCount = 100, bootstrap = true } = settings;
  const { rowCount, columnCount } = examples.table;
  const weights = new Uint8Array(rowCount);
  const context = contextFor(examples, settings, weights);
  const allRows = Uint32Array.from(weights, (_, row) => row);
  const own: GrownTree[] = [];
  for (let index = share.claim(); index < treeCount; index = share.claim()) {
    const random = new Random(deriveSeed(seed, "tree", index));
    weights.fill(0);
    for (let draw = 0; draw < rowCount; draw++) weights[bootstrap ? random.integer(rowCount) : draw]++;
    const drawnRows = allRows.filter((row) => weights[row] > 0);
    own.push({ index, tree: growTree(context, drawnRows, random) });
    onProgress?.((index + 1) / treeCount);
  }
  const grown = [...share.gather(own, treeCount)].sort((a, b) => a.index - b.index);
  const trees = grown.map(({ tree }) => tree);
  return { trees, ...fittedForest(trees, columnCount, outputCountOf(examples.target)) };
}

function contextFor({ table, target }: Examples, settings: ForestSettings, weights: Uint8Array): TreeContext {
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

/** This is outside `fitForest` so that the fitted forest does not keep the training table in memory. */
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
