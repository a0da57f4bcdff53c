// Forests are stored as ml-random-forest writes them, so that the library alone can load one and predict.
import { RandomForestClassifier, RandomForestRegression } from "ml-random-forest";
import * as z from "zod";
import type { JsonObject } from "../../core/json.ts";
import { indices } from "../../core/numbers.ts";
import type { Predicts } from "../learner.ts";
import { rowOf, type Table, tableOf } from "../table.ts";
import type { Tree } from "./tree.ts";

/** Far beyond what EEG gives (under 100), and within what recursive JSON readers manage. */
export const MAX_TREE_DEPTH = 400;

/** The library goes left on `<` and our trees on `≤`, so a threshold is stored as the next number above it. */
function nextAbove(value: number): number {
  const float = Float64Array.of(value + 0);
  new BigInt64Array(float.buffer)[0] += value < 0 ? -1n : 1n;
  return float[0];
}

function storedNode(tree: Tree, node: number, outputCount: number): JsonObject {
  if (tree.column[node] < 0) {
    const values = [...tree.values.subarray(node * outputCount, (node + 1) * outputCount)];
    return { distribution: outputCount === 1 ? values[0] : [values] };
  }
  return {
    splitColumn: tree.column[node],
    splitValue: nextAbove(tree.threshold[node]),
    left: storedNode(tree, node + 1, outputCount),
    right: storedNode(tree, tree.right[node], outputCount),
  };
}

export function storedForest(trees: readonly Tree[], columnCount: number, outputCount: number): JsonObject {
  const isClassifier = outputCount > 1;
  const options = { kind: isClassifier ? "classifier" : "regression" };
  const name = isClassifier ? "DTClassifier" : "DTRegression";
  const baseModel = {
    isClassifier,
    n: columnCount,
    nEstimators: trees.length,
    indexes: trees.map(() => indices(columnCount)),
    estimators: trees.map((tree) => ({ name, options, root: storedNode(tree, 0, outputCount) })),
  };
  return isClassifier
    ? { name: "RFClassifier", classCount: outputCount, baseModel }
    : { name: "RFRegression", selectionMethod: "mean", baseModel };
}

/** By hand, as a schema for each of a million nodes would take seconds and could not bound the depth. */
function isSoundNode(node: unknown, columnCount: number, classCount: number | undefined, depth: number): boolean {
  if (typeof node !== "object" || node === null || depth > MAX_TREE_DEPTH) return false;
  const { distribution, splitColumn, splitValue, left, right } = node as Record<string, unknown>;
  if (distribution !== undefined) {
    if (classCount === undefined) return Number.isFinite(distribution);
    const shares: unknown = Array.isArray(distribution) && distribution.length === 1 && distribution[0];
    return Array.isArray(shares) && shares.length === classCount && shares.every(Number.isFinite);
  }
  return (
    Number.isInteger(splitColumn) &&
    Number(splitColumn) >= 0 &&
    Number(splitColumn) < columnCount &&
    Number.isFinite(splitValue) &&
    isSoundNode(left, columnCount, classCount, depth + 1) &&
    isSoundNode(right, columnCount, classCount, depth + 1)
  );
}

type BaseModel = {
  isClassifier: boolean;
  n: number;
  nEstimators: number;
  indexes: number[][];
  estimators: { name: string; options: { kind: string }; root: unknown }[];
};

const baseModelSchema = (treeName: string): z.ZodType<BaseModel> =>
  z.object({
    isClassifier: z.literal(treeName === "DTClassifier"),
    n: z.int().positive(),
    nEstimators: z.int().positive(),
    indexes: z.array(z.array(z.int())),
    estimators: z.array(
      z.object({ name: z.literal(treeName), options: z.object({ kind: z.string() }), root: z.unknown() }),
    ),
  });

export const storedForestSchema = z
  .discriminatedUnion("name", [
    z.object({
      name: z.literal("RFRegression"),
      selectionMethod: z.literal("mean"),
      baseModel: baseModelSchema("DTRegression"),
    }),
    z.object({
      name: z.literal("RFClassifier"),
      classCount: z.int().min(2),
      baseModel: baseModelSchema("DTClassifier"),
    }),
  ])
  .refine((forest) => {
    const { n, nEstimators, indexes, estimators } = forest.baseModel;
    const classCount = forest.name === "RFClassifier" ? forest.classCount : undefined;
    return (
      estimators.length === nEstimators &&
      indexes.length === nEstimators &&
      indexes.every((columns) => columns.length === n && columns.every((column, place) => column === place)) &&
      estimators.every(({ root }) => isSoundNode(root, n, classCount, 0))
    );
  }, "a tree is incomplete, too deep or uses a column that the forest lacks");

type LibraryTree = { root: { classify(row: ArrayLike<number>): { get(row: number, column: number): number } } };

/** Predicts through the library. */
export function loadForest(stored: z.infer<typeof storedForestSchema>): Predicts {
  const columnCount = stored.baseModel.n;
  const rowsOf = (table: Table): number[][] => indices(table.rowCount).map((row) => [...rowOf(table, row)]);
  if (stored.name === "RFRegression") {
    const forest = RandomForestRegression.load(stored as never);
    const predict = (table: Table): Table => ({
      rowCount: table.rowCount,
      columnCount: 1,
      values: new Float64Array(table.rowCount > 0 ? forest.predict(rowsOf(table)) : []),
    });
    return { columnCount, outputCount: 1, predict };
  }
  // The library's forest takes hard votes and miscounts them in `predictProbability`, so average its trees' leaves.
  const { estimators } = RandomForestClassifier.load(stored as never) as unknown as { estimators: LibraryTree[] };
  const probabilities = (row: number[]): number[] => {
    const leaves = estimators.map(({ root }) => root.classify(row));
    return indices(stored.classCount).map(
      (label) => leaves.reduce((total, leaf) => total + leaf.get(0, label), 0) / leaves.length,
    );
  };
  return {
    columnCount,
    outputCount: stored.classCount,
    predict: (table) => ({ ...tableOf(rowsOf(table).map(probabilities)), columnCount: stored.classCount }),
  };
}
