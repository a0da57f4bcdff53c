import { argMax, indices, mean, safeRatio, sum, variance } from "../core/numbers.ts";
import { rowOf, type Table } from "./table.ts";

export type RegressionScore = {
  readonly rmse: number;
  readonly r2: number;
  readonly mae: number;
  readonly explainedVariance: number;
};

type ClassificationScore = {
  readonly accuracy: number;
  /** Mean recall over the classes that occur. */
  readonly balancedAccuracy: number;
  readonly f1Macro: number;
  readonly f1Weighted: number;
  readonly kappa: number;
  readonly f1PerClass: readonly number[];
  /** `[true][predicted]`. */
  readonly confusion: readonly (readonly number[])[];
};

/** Where the truth is constant, R² and explained variance have no meaning and are 0. */
export function regressionScore(truth: ArrayLike<number>, predicted: ArrayLike<number>): RegressionScore {
  const errors = Float64Array.from(truth, (value, row) => value - predicted[row]);
  const meanSquare = mean(errors.map((error) => error * error));
  const spread = variance(truth);
  return {
    rmse: Math.sqrt(meanSquare),
    r2: safeRatio(spread - meanSquare, spread),
    mae: mean(errors.map(Math.abs)),
    explainedVariance: safeRatio(spread - variance(errors), spread),
  };
}

/** `truth` and `predicted` hold class indices. */
export function classificationScore(
  truth: ArrayLike<number>,
  predicted: ArrayLike<number>,
  classCount: number,
): ClassificationScore {
  const classes = indices(classCount);
  const confusion = classes.map(() => classes.map(() => 0));
  for (let row = 0; row < truth.length; row++) confusion[truth[row]][predicted[row]]++;
  const trueCounts = confusion.map(sum);
  const predictedCounts = classes.map((label) => sum(confusion.map((row) => row[label])));
  const hits = classes.map((label) => confusion[label][label]);
  const f1PerClass = classes.map((label) => safeRatio(2 * hits[label], trueCounts[label] + predictedCounts[label]));
  const accuracy = sum(hits) / truth.length;
  const byChance = sum(classes.map((label) => trueCounts[label] * predictedCounts[label])) / truth.length ** 2;
  return {
    accuracy,
    balancedAccuracy: mean(classes.flatMap((label) => (trueCounts[label] > 0 ? hits[label] / trueCounts[label] : []))),
    f1Macro: mean(f1PerClass),
    f1Weighted: sum(f1PerClass.map((f1, label) => f1 * trueCounts[label])) / truth.length,
    kappa: safeRatio(accuracy - byChance, 1 - byChance),
    f1PerClass,
    confusion,
  };
}

/** Weka's mean absolute error of a classifier: over rows and classes, |probability − one-hot truth|. */
export function probabilityMae(truth: ArrayLike<number>, { values, columnCount }: Table): number {
  return mean(
    Float64Array.from(values, (probability, index) =>
      Math.abs(probability - Number(truth[Math.floor(index / columnCount)] === index % columnCount)),
    ),
  );
}

export const likeliestClasses = (probabilities: Table): number[] =>
  indices(probabilities.rowCount).map((row) => argMax(rowOf(probabilities, row)));

/** The chance that a case of class 1 scores above one of class 0, with ties as half: scikit-learn's `roc_auc_score`. */
export function rocAuc(classes: readonly number[], scores: readonly number[]): number {
  const [lower, upper] = [0, 1].map((label) => scores.filter((_, at) => classes[at] === label));
  return mean(upper.map((own) => mean(lower.map((other) => (Math.sign(own - other) + 1) / 2))));
}
