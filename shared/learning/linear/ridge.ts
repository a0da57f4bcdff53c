import { indices, mean } from "../../core/numbers.ts";
import type { LearnerDefinition } from "../definition.ts";
import { groupedFolds } from "../folds.ts";
import { balancedWeights, type Examples, type Fitted, valuesAt } from "../learner.ts";
import { linked, linkFor, scoreCountOf } from "../link.ts";
import { type Products, productsOf } from "../products.ts";
import { type Scaler, standardScaler } from "../scaler.ts";
import { Descent } from "./descent.ts";
import { lossFor } from "./loss.ts";
import { LINEAR_MODEL, unscaledLinear } from "./model.ts";

export type RidgeSettings = {
  /** Candidates for scikit-learn's `alpha` (1/C for classes). Unless given, 1,000 to 0.0001 times the row count. */
  readonly penalties?: readonly number[];
  /** Whether each class counts equally; true unless given. */
  readonly balanced?: boolean;
  /** Whether columns are scaled to unit variance; true unless given. */
  readonly standardise?: boolean;
};

export const ridge: LearnerDefinition<"ridge", RidgeSettings> = {
  name: "ridge",
  label: "Ridge",
  fit: (examples, settings, { seed, onProgress }) => fitRidge(examples, settings, seed, onProgress),
  storedModels: [LINEAR_MODEL],
  describe: (_, task) =>
    `${task === "classification" ? "ridge-penalised logistic regression" : "ridge regression"} with its penalty chosen by grouped inner folds`,
};

export const PENALTIES_PER_ROW = [1000, 100, 30, 10, 3, 1, 0.3, 0.1, 0.03, 0.01, 0.001, 0.0001];
const INNER_FOLD_COUNT = 4;

/** Ridge regression of ratings, or logistic regression of classes, with the penalty chosen by inner folds of groups. */
function fitRidge(
  examples: Examples,
  { penalties, balanced = true, standardise = true }: RidgeSettings,
  seed: number,
  onProgress?: (doneShare: number) => void,
): Fitted {
  const { table, target } = examples;
  const standard = standardScaler(table);
  const scaler = standardise ? standard : { ...standard, factor: standard.factor.map(Math.sign) };
  const isSingle = table.values instanceof Float32Array;
  const products = productsOf(table, scaler, isSingle ? 4 : 8);
  const path = penalties
    ? penalties.toSorted((a, b) => b - a)
    : PENALTIES_PER_ROW.map((share) => share * table.rowCount * meanVariance(standard, scaler));
  const offset = target.task === "regression" ? mean(target.values) : 0;
  const centred = {
    ...examples,
    target: { ...target, values: Float64Array.from(target.values, (value) => value - offset) },
  };
  const { penalty, heldOutScores } =
    path.length === 1 ? { penalty: path[0] } : bestPenalty(centred, products, path, balanced, seed, onProgress);

  const scoreCount = scoreCountOf(target);
  const rowWeights = weightsOn(examples, indices(table.rowCount), balanced);
  const descent = new Descent(products, lossFor(centred.target), rowWeights, scoreCount);
  descent.solve(penalty, path.length === 1 && !isSingle ? 1e-16 : 1e-9);
  const scores = indices(scoreCount).map((score) => {
    const parameters = [
      ...descent.parameters.subarray(score * (table.columnCount + 1), (score + 1) * (table.columnCount + 1)),
    ];
    return { weights: parameters.slice(0, -1), intercept: parameters[table.columnCount] + offset };
  });
  onProgress?.(1);
  const link = linkFor(target);
  const outOfFold =
    heldOutScores &&
    linked(link, table.rowCount, scoreCount, (row) =>
      indices(scoreCount).map((score) => heldOutScores[score * table.rowCount + row] + offset),
    );
  return { ...unscaledLinear({ name: "linear", link, scores, penalty }, scaler), outOfFold };
}

const meanVariance = (standard: Scaler, used: Scaler): number =>
  mean(standard.factor.map((factor, column) => (factor > 0 ? (used.factor[column] / factor) ** 2 : 0))) || 1;

/** A weight for every row of the table: 0 outside `rows`. */
function weightsOn({ target }: Examples, rows: ArrayLike<number>, balanced: boolean): Float64Array {
  const within =
    balanced && target.task === "classification"
      ? balancedWeights(valuesAt(target.values, rows), target.classCount)
      : null;
  const weights = new Float64Array(target.values.length);
  for (let place = 0; place < rows.length; place++) weights[rows[place]] = within ? within[place] : 1;
  return weights;
}

/** Walks from the strongest penalty to weaker ones, which are slower to fit, until two in a row have done worse. */
function bestPenalty(
  examples: Examples,
  products: Products,
  path: readonly number[],
  balanced: boolean,
  seed: number,
  onProgress?: (doneShare: number) => void,
): { penalty: number; heldOutScores?: Float64Array } {
  const { target } = examples;
  const loss = lossFor(target);
  const allWeights = weightsOn(examples, indices(products.rowCount), balanced);
  const folds = groupedFolds(innerGroups(examples), INNER_FOLD_COUNT, seed, target.values).map(({ train, test }) => {
    const descent = new Descent(products, loss, weightsOn(examples, train, balanced), scoreCountOf(target));
    return { descent, test, trainShare: train.length / products.rowCount };
  });
  const unusedSlopes = new Float64Array(folds[0].descent.scores.length);
  let best = { place: 0, loss: Infinity, heldOutScores: unusedSlopes };
  for (let place = 0; place < path.length && place <= best.place + 2; place++) {
    const heldOutScores = new Float64Array(unusedSlopes.length);
    for (const { descent, test, trainShare } of folds) {
      descent.solve(path[place] * trainShare, 1e-5);
      for (let start = 0; start < heldOutScores.length; start += products.rowCount) {
        for (const row of test) heldOutScores[start + row] = descent.scores[start + row];
      }
    }
    const heldOutLoss = loss(heldOutScores, allWeights, unusedSlopes);
    if (heldOutLoss < best.loss) best = { place, loss: heldOutLoss, heldOutScores };
    onProgress?.((place + 1) / (path.length + 1));
  }
  return { penalty: path[best.place], heldOutScores: best.heldOutScores };
}

/** With fewer than two groups, blocks of neighbouring rows serve as groups, since neighbouring rows are similar. */
function innerGroups({ groups, table }: Examples): ArrayLike<number> {
  if (groups && new Set(Array.from(groups)).size > 1) return groups;
  return indices(table.rowCount).map((row) => Math.floor((row * 5 * INNER_FOLD_COUNT) / table.rowCount));
}
