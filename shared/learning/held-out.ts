import { indices } from "../core/numbers.ts";
import { rowsByGroup } from "./folds.ts";
import { balancedWeights, type TargetValues } from "./learner.ts";
import { likeliestClasses } from "./metrics.ts";
import type { Table } from "./table.ts";

/** Predictions for trials that their model never saw, one row a trial. */
export type HeldOut = {
  readonly target: TargetValues;
  readonly predicted: Table;
  /** What the labels alone suggest: the mean of the fold's training ratings, or the class shares. */
  readonly baseline: Table;
  readonly subjects: ArrayLike<number>;
  readonly folds: ArrayLike<number>;
  /** Neighbouring trials with like labels share a block. Without blocks, every trial is independent. */
  readonly blocks?: ArrayLike<number>;
};

export type Metric = "rmse" | "balancedAccuracy";
export type Interval = readonly [low: number, high: number];

/** An estimated fall in the mean loss. Over its standard error, it has a t distribution. */
export type LossGain = { readonly value: number; readonly standardError: number; readonly df: number };

export const metricFor = (target: TargetValues): Metric => (target.task === "regression" ? "rmse" : "balancedAccuracy");

/** Weights with a mean of 1, under which each class counts equally. */
export const trialWeights = (target: TargetValues): Float64Array =>
  target.task === "regression"
    ? new Float64Array(target.values.length).fill(1)
    : balancedWeights(target.values, target.classCount);

/** Each trial's loss. Their mean is the mean squared error, or 1 − the balanced accuracy. */
export function trialLosses(target: TargetValues, outputs: Table): Float64Array {
  const { values } = target;
  if (target.task === "regression")
    return Float64Array.from(values, (rating, row) => (rating - outputs.values[row]) ** 2);
  const labels = likeliestClasses(outputs);
  return trialWeights(target).map((weight, row) => (labels[row] === values[row] ? 0 : weight));
}

/** With fewer people, the variance between people cannot be estimated, so a result holds only for those people. */
export const LEAST_PEOPLE = 6;

export const blocksOf = ({ blocks, subjects }: HeldOut): ArrayLike<number> => blocks ?? indices(subjects.length);

/** The independent units of a study, each as its rows: people where there are enough of them, otherwise blocks. */
export function unitsOf(held: HeldOut): number[][] {
  const people = [...rowsByGroup(held.subjects).values()];
  return people.length >= LEAST_PEOPLE ? people : [...rowsByGroup(blocksOf(held)).values()];
}

/**
 * The factor by which overlapping training sets raise a variance. In cross-validation each pair of trials meets twice,
 * as each helps to predict the other. That doubles the variance for a linear model, and at most doubles it otherwise.
 * @see Nadeau & Bengio (2003), Machine Learning 52, 239–281, whose correction comes to the same for many folds.
 */
export const overlapFactor = ({ folds }: HeldOut): number => (rowsByGroup(folds).size > 1 ? 2 : 1);
