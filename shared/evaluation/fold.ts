// One fit and its predictions. Each is a task for one thread.

import { extended } from "../core/extended.ts";
import { indices } from "../core/numbers.ts";
import { deriveSeed } from "../core/random.ts";
import { rowOf, type Table, tableOf } from "../learning/table.ts";
import {
  corrected,
  errorsOf,
  fitCorrection,
  MOST_RATED_TRIALS,
  trainingPersonVariance,
} from "../methods/fitting/adaptation.ts";
import { selectWindows } from "../methods/fitting/alignment.ts";
import { type Estimator, estimate } from "../methods/fitting/estimator.ts";
import { baselineOutputs, type LabelledTrial, rangeOf } from "../methods/fitting/target.ts";
import type { Fit, Training } from "../methods/fitting/training.ts";
import { trialMeans } from "../methods/fitting/training.ts";
import { methodNamed } from "../methods/index.ts";
import { type Importance, permutationImportance } from "./importance.ts";
import type { StoredEstimator } from "./model.ts";
import type { Settings } from "./settings.ts";

export type FoldTask = Omit<Training<Settings>, "onProgress" | "share"> & {
  readonly test: readonly LabelledTrial[];
  /** What to return besides the predictions. */
  readonly wants?: { readonly importance?: boolean; readonly adapted?: boolean; readonly estimator?: boolean };
};

export type FoldOutput = Omit<Fit, "estimator"> & {
  /** Outputs for each held-out window, and for each held-out trial. */
  readonly windows: Table;
  readonly trials: Table;
  readonly baseline: readonly number[];
  readonly columns: readonly number[];
  readonly halfWidth: number | null;
  /** The training trials had a single class, so the baseline was used in place of a model. */
  readonly unlearnable: boolean;
  readonly fitSec: number;
  readonly importance?: Importance;
  /** For each held-out trial, after that person's earlier ratings: the model's outputs, and the baseline's. */
  readonly adapted?: { readonly trials: Table; readonly baseline: Table };
  readonly estimator?: StoredEstimator;
};

export type TaskContext = { nowSec(): number; onProgress(doneShare: number): void } & Pick<Training, "share">;

export function runFold(task: FoldTask, { nowSec, onProgress, share }: TaskContext): FoldOutput {
  const { data, train, test, target, wants = {} } = task;
  const method = methodNamed(task.settings.method);
  const baseline = baselineOutputs(train, target);
  const unlearnable = train.every(({ value }) => value === train[0].value);
  const startSec = nowSec();
  const { estimator: fitted, ...found }: Fit = unlearnable
    ? { estimator: { columns: [], alignment: 0, members: [], offset: baseline, halfWidth: null } }
    : method.fit({ ...task, onProgress, share });
  const fitSec = nowSec() - startSec;
  const estimator = target.classes ? fitted : extended(fitted, { range: rangeOf(train.map(({ value }) => value)) });

  const inputs = selectWindows(data, test, estimator, train);
  const means = trialMeans(inputs, test);
  const windows = estimate(estimator, inputs);
  const trials = method.poolsTrials ? estimate(estimator, means) : trialMeans(windows, test);
  const adaptation: AdaptationInputs = {
    outputsOf: (place) => rowOf(trials, place),
    featuresOf: (place) => rowOf(means, place),
    personVariance: estimator.personVariance,
  };
  return {
    ...found,
    windows,
    trials,
    baseline,
    columns: estimator.columns,
    halfWidth: estimator.halfWidth,
    unlearnable,
    fitSec,
    importance: wants.importance
      ? permutationImportance(task, estimator, inputs, deriveSeed(task.seed, "reliance"))
      : undefined,
    adapted: wants.adapted
      ? {
          trials: adaptSequentially(task, adaptation),
          baseline: adaptSequentially(task, baselineAdaptation(task, baseline)),
        }
      : undefined,
    estimator: wants.estimator ? stored(estimator) : undefined,
  };
}

const stored = ({ members, ...rest }: Estimator): StoredEstimator => ({
  ...rest,
  members: members.map(({ weight, fitted }) => ({ weight, fitted: fitted.toJSON() })),
  correction: null,
});

type AdaptationInputs = {
  readonly outputsOf: (place: number) => ArrayLike<number>;
  readonly featuresOf: (place: number) => ArrayLike<number>;
  readonly personVariance?: number;
};

/** Each held-out trial's outputs, corrected by that person's earlier trials. */
function adaptSequentially(
  { test, target }: FoldTask,
  { outputsOf, featuresOf, personVariance }: AdaptationInputs,
): Table {
  return tableOf(
    test.map((one, place) => {
      const earlier = indices(test.length)
        .filter((other) => test[other].subject === one.subject && test[other].rows[0] < one.rows[0])
        .slice(-MOST_RATED_TRIALS);
      if (earlier.length === 0) return outputsOf(place);
      const errors = earlier.map((other) => errorsOf(test[other].value, target, outputsOf(other)));
      const correction = fitCorrection(tableOf(earlier.map(featuresOf)), errors, personVariance);
      return corrected(outputsOf(place), correction, featuresOf(place));
    }),
  );
}

const baselineAdaptation = (task: FoldTask, baseline: readonly number[]): AdaptationInputs => ({
  outputsOf: () => baseline,
  featuresOf: () => [],
  personVariance: trainingPersonVariance(task, () => baseline),
});
