// Scores and verdicts of held-out predictions.

import { argMax, mean, sum } from "../../core/numbers.ts";
import type { Scale } from "../../core/ratings.ts";
import type { LearnerName } from "../../learning/index.ts";
import { balancedWeights } from "../../learning/learner.ts";
import {
  classificationScore,
  likeliestClasses,
  probabilityMae,
  type RegressionScore,
  regressionScore,
} from "../../learning/metrics.ts";
import type { Table } from "../../learning/table.ts";
import { rowOf, tableOf } from "../../learning/table.ts";
import { type HeldOut, testAgainstChance } from "../../learning/verdict.ts";
import type { Reference } from "../../learning/verdict-words.ts";
import type { SplitPlan } from "./splits.ts";
import type { Target, TrialLabel } from "./target.ts";
import { targetValues, trueOutputs } from "./target.ts";

export type Task = "regression" | "classification";
export type Verdict = "chance" | "above-chance" | "leaky";

type ClassScore = {
  readonly accuracy: number;
  readonly balancedAccuracy: number;
  readonly f1Macro: number;
  readonly f1Weighted: number;
  readonly kappa: number;
  /** The mean distance of the class probabilities from the truth. */
  readonly mae: number;
};

export type Score = RegressionScore | ClassScore;

/** The main metric, which curves and comparisons show: RMSE (lower is better) or balanced accuracy. */
export const headline = (score: Score): number => ("rmse" in score ? score.rmse : score.balancedAccuracy);

/** Whether the model beats chance. The interval lies above 0 exactly when `pValue` is below 0.05. */
export type ChanceTest = {
  readonly pValue: number;
  readonly against: Reference;
  /** How much better than that reference the main metric is; positive is better. */
  readonly gain: number;
  /** The 90 % interval of the gain: each end is a one-sided 95 % bound, as `pValue` is one-sided. */
  readonly interval: Scale;
  /** The verdict is "chance" for want of data: the gain is large, or not even perfect predictions would pass. */
  readonly tooFew: boolean;
  /** Most of the lead over the baseline comes from telling people apart. */
  readonly recognisesPeople: boolean;
  /** The verdict in plain words. */
  readonly summary: string;
};

/** Lists of these come best first. */
export type Ranked = { readonly name: string; readonly value: number };

/** The main metric at `x` features, electrodes, people, trials or seconds. */
export type CurvePoint = { readonly x: number; readonly value: number; readonly baseline: number };

/** Rows are true classes and columns predicted ones, in the order of `classes`. Counts trials. */
export type Confusion = readonly (readonly number[])[];

export type ComparisonRow = {
  readonly featureSet: string;
  readonly learner: LearnerName;
  readonly score: Score;
  readonly verdict: Verdict;
  /** Results of release 0.1.0 lack it. */
  readonly test?: ChanceTest;
  readonly confusion?: Confusion;
  /** The mean time of one fit. */
  readonly trainingSec: number;
};

export type HeldOutTrial = TrialLabel & {
  readonly fold: number;
  readonly outputs: readonly number[];
  readonly baseline: readonly number[];
  readonly halfWidth: number | null;
};

const LEAKY =
  "Leaky: windows of the same trial were in both the training and the test set, so this score says how well trials can be recognised, not the label. Split by trial or subject for a score that can be trusted.";

const valuesOf = (trials: readonly TrialLabel[]): number[] => trials.map(({ value }) => value);

export function scoreOf({ classes }: Target, truth: ArrayLike<number>, outputs: Table): Score {
  if (!classes) return regressionScore(truth, outputs.values);
  const scores = classificationScore(truth, likeliestClasses(outputs), classes.length);
  const { accuracy, balancedAccuracy, f1Macro, f1Weighted, kappa } = scores;
  return { accuracy, balancedAccuracy, f1Macro, f1Weighted, kappa, mae: probabilityMae(truth, outputs) };
}

export const trialScore = (target: Target, trials: readonly HeldOutTrial[]): Score =>
  scoreOf(target, valuesOf(trials), tableOf(trials.map(({ outputs }) => outputs)));

export const asBaseline = (trials: readonly HeldOutTrial[]): HeldOutTrial[] =>
  trials.map((trial) => ({ ...trial, outputs: trial.baseline }));

export const baselineScore = (target: Target, trials: readonly HeldOutTrial[]): Score =>
  trialScore(target, asBaseline(trials));

export function confusionOf({ classes }: Target, trials: readonly HeldOutTrial[]): Confusion | undefined {
  const predicted = trials.map(({ outputs }) => argMax(outputs));
  return classes && classificationScore(valuesOf(trials), predicted, classes.length).confusion;
}

/** The squared error of each trial's outputs; for classes, the Brier score with every class weighing the same. */
function squaredLosses(target: Target, trials: readonly TrialLabel[], outputs: Table): number[] {
  const weights = target.classes && balancedWeights(valuesOf(trials), target.classes.length);
  return trials.map(({ value }, row) => {
    const errors = trueOutputs(value, target).map((truth, output) => (truth - rowOf(outputs, row)[output]) ** 2);
    return (weights?.[row] ?? 1) * sum(errors);
  });
}

export const squaredLoss = (target: Target, trials: readonly TrialLabel[], outputs: Table): number =>
  mean(squaredLosses(target, trials, outputs));

export const heldOut = (target: Target, trials: readonly HeldOutTrial[]): HeldOut => ({
  target: targetValues(target, valuesOf(trials)),
  predicted: tableOf(trials.map(({ outputs }) => outputs)),
  baseline: tableOf(trials.map(({ baseline }) => baseline)),
  subjects: trials.map(({ subject }) => subject),
  folds: trials.map(({ fold }) => fold),
  blocks: trials[0].block === undefined ? undefined : trials.map(({ block = 0 }) => block),
});

export function chanceVerdict(
  { target, plan, tryCount }: { target: Target; plan: Pick<SplitPlan, "split">; tryCount?: number },
  trials: readonly HeldOutTrial[],
): { verdict: Verdict; test: ChanceTest } {
  const { verdict, ...test } = testAgainstChance(heldOut(target, trials), { tryCount });
  if (plan.split !== "window") return { verdict, test };
  return { verdict: "leaky", test: { ...test, tooFew: false, summary: LEAKY } };
}

export const curvePoint = (x: number, target: Target, trials: readonly HeldOutTrial[]): CurvePoint => ({
  x,
  value: headline(trialScore(target, trials)),
  baseline: headline(baselineScore(target, trials)),
});
