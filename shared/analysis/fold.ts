// One fit and its predictions: the unit of work that threads share.
import { indices } from "../core/numbers.ts";
import { deriveSeed } from "../core/random.ts";
import { rowOf, type Table, tableOf } from "../learning/table.ts";
import { corrected, fitCorrection } from "./adaptation.ts";
import { viewWindows } from "./alignment.ts";
import { type Estimator, estimate } from "./estimator.ts";
import { baselineOutputs, type Case, rangeOf, trueOutputs } from "./goal.ts";
import { methodNamed } from "./methods/index.ts";
import { type Fit, type Training, trialMeans } from "./methods/method.ts";
import type { StoredEstimator } from "./model.ts";
import { type Movements, measureReliance } from "./reliance.ts";

export type FoldTask = Omit<Training, "onProgress"> & {
  readonly test: readonly Case[];
  /** What to return besides the predictions. */
  readonly wants?: { readonly reliance?: boolean; readonly adapted?: boolean; readonly estimator?: boolean };
};

export type FoldOutcome = Omit<Fit, "estimator"> & {
  /** Outputs for each held-out window, and for each held-out case. */
  readonly windows: Table;
  readonly trials: Table;
  readonly baseline: readonly number[];
  readonly columns: readonly number[];
  readonly halfWidth: number | null;
  /** The training trials had a single class, so the baseline stood in for a model. */
  readonly unlearnable: boolean;
  readonly fitSec: number;
  readonly reliance?: Movements;
  /** For each held-out case, after that person's earlier ratings: the model's outputs, and the baseline's. */
  readonly adapted?: { readonly trials: Table; readonly baseline: Table };
  readonly estimator?: StoredEstimator;
};

export type TaskContext = { nowSec(): number; onProgress(doneShare: number): void };

export function runFold(task: FoldTask, { nowSec, onProgress }: TaskContext): FoldOutcome {
  const { data, train, test, goal, wants = {} } = task;
  const method = methodNamed(task.settings.method);
  const baseline = baselineOutputs(train, goal);
  const unlearnable = train.every(({ value }) => value === train[0].value);
  const startSec = nowSec();
  const { estimator: fitted, ...found }: Fit = unlearnable
    ? { estimator: { columns: [], alignment: 0, members: [], offset: baseline, halfWidth: null } }
    : method.fit({ ...task, onProgress });
  const fitSec = nowSec() - startSec;
  const estimator = goal.classes ? fitted : { ...fitted, range: rangeOf(train.map(({ value }) => value)) };

  const viewed = viewWindows(data, test, estimator, train);
  const means = trialMeans(viewed, test);
  const windows = estimate(estimator, viewed);
  const trials = method.poolsTrials ? estimate(estimator, means) : trialMeans(windows, test);
  return {
    ...found,
    windows,
    trials,
    baseline,
    columns: estimator.columns,
    halfWidth: estimator.halfWidth,
    unlearnable,
    fitSec,
    reliance: wants.reliance ? measureReliance(task, estimator, viewed, deriveSeed(task.seed, "reliance")) : undefined,
    adapted: wants.adapted ? adaptInTurn(task, means, trials, baseline) : undefined,
    estimator: wants.estimator ? stored(estimator) : undefined,
  };
}

const stored = ({ columns, alignment, members, offset, range, halfWidth }: Estimator): StoredEstimator => ({
  columns,
  alignment,
  members: members.map(({ weight, fitted }) => ({ weight, fitted: fitted.toJSON() })),
  offset,
  range,
  halfWidth,
  correction: null,
});

const MOST_EARLIER_TRIALS = 100;

function adaptInTurn(task: FoldTask, means: Table, trials: Table, baseline: readonly number[]): FoldOutcome["adapted"] {
  const { test, goal } = task;
  const inTurn = (outputsOf: (place: number) => ArrayLike<number>, featuresOf: typeof outputsOf): Table =>
    tableOf(
      test.map((one, place) => {
        const earlier = indices(test.length)
          .filter((other) => test[other].subject === one.subject && test[other].rows[0] < one.rows[0])
          .slice(-MOST_EARLIER_TRIALS);
        if (earlier.length === 0) return outputsOf(place);
        const errors = earlier.map((other) =>
          trueOutputs(test[other].value, goal).map((truth, output) => truth - outputsOf(other)[output]),
        );
        return corrected(outputsOf(place), fitCorrection(tableOf(earlier.map(featuresOf)), errors), featuresOf(place));
      }),
    );
  return {
    trials: inTurn(
      (place) => rowOf(trials, place),
      (place) => rowOf(means, place),
    ),
    baseline: inTurn(
      () => baseline,
      () => [],
    ),
  };
}
