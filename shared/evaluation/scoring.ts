// Held-out outputs as scores, verdicts and comparisons.
import { argMax, mean, sum } from "../core/numbers.ts";
import { deriveSeed } from "../core/random.ts";
import { balancedWeights } from "../learning/learner.ts";
import { classificationScore, likeliestClasses, probabilityMae, regressionScore } from "../learning/metrics.ts";
import { rowOf, type Table, tableOf } from "../learning/table.ts";
import { type HeldOut, testAgainstChance } from "../learning/verdict.ts";
import { INTERVAL_LEVEL, Smoother } from "../methods/fitting/estimator.ts";
import { type Target, type TrialLabel, targetValues, trueOutputs } from "../methods/fitting/target.ts";
import type { ValidationResult, ValidationRun } from "./cross-validation.ts";
import { dataUse } from "./paragraph.ts";
import type { Confusion, Score, Scored } from "./results.ts";

export type HeldOutTrial = TrialLabel & {
  readonly fold: number;
  readonly outputs: readonly number[];
  readonly baseline: readonly number[];
  readonly halfWidth: number | null;
};

const LEAKY =
  "Leaky: windows of the same trial were in both the training and the test set, so this score says how well trials can be recognised, not the label. Split by trial or subject for a score that can be shrunk.";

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
});

export function chanceVerdict(
  { target, plan, tryCount }: Pick<ValidationRun, "target" | "plan" | "tryCount">,
  trials: readonly HeldOutTrial[],
): Pick<Scored, "verdict" | "test"> {
  const { verdict, pValue, gain, interval, summary } = testAgainstChance(
    heldOut(target, trials),
    deriveSeed(plan.seed, "verdict"),
    tryCount,
  );
  const leaks = plan.split === "window";
  return { verdict: leaks ? "leaky" : verdict, test: { pValue, gain, interval, summary: leaks ? LEAKY : summary } };
}

/** Per window, over the trials that `keep` allows. Smoothing starts afresh in each trial. */
export function windowScores(
  { target, data, method }: ValidationRun,
  { folds }: ValidationResult,
  keep: (trial: number) => boolean = () => true,
): Pick<Scored, "windowScore" | "windowBaseline" | "smoothedScore"> {
  const truth: number[] = [];
  const [raw, smoothed, baselines]: ArrayLike<number>[][] = [[], [], []];
  for (const { test, windows, baseline } of folds) {
    let at = 0;
    for (const { trial, value, rows } of test) {
      const smoother = new Smoother(method.smoothingSec ?? 0);
      for (const row of rows) {
        const outputs = rowOf(windows, at++);
        if (!keep(trial)) continue;
        truth.push(value);
        raw.push(outputs);
        smoothed.push(smoother.push(outputs, data.timesSec[row]));
        baselines.push(baseline);
      }
    }
  }
  const score = (rows: ArrayLike<number>[]): Score => scoreOf(target, truth, tableOf(rows));
  const smoothedScore = method.smoothingSec && !method.poolsTrials ? score(smoothed) : undefined;
  return { windowScore: score(raw), windowBaseline: score(baselines), smoothedScore };
}

function intervalCoverage(trials: readonly HeldOutTrial[]): Scored["intervals"] {
  const bounded = trials.flatMap(({ value, outputs, halfWidth }) =>
    halfWidth === null ? [] : { width: 2 * halfWidth, held: Math.abs(value - outputs[0]) <= halfWidth },
  );
  if (bounded.length === 0) return undefined;
  const coverage = mean(bounded.map(({ held }) => Number(held)));
  return { level: INTERVAL_LEVEL, coverage, meanWidth: mean(bounded.map(({ width }) => width)) };
}

export const scoreResult = (run: ValidationRun, result: ValidationResult): Scored => ({
  score: trialScore(run.target, result.trials),
  baseline: baselineScore(run.target, result.trials),
  ...windowScores(run, result),
  ...chanceVerdict(run, result.trials),
  dataUse: dataUse(run),
  intervals: intervalCoverage(result.trials),
});
