// One fit and its predictions: the unit of work that threads share.
import { indices } from "../core/numbers.ts";
import { deriveSeed } from "../core/random.ts";
import { rowOf, type Table, tableOf } from "../learning/table.ts";
import { methodNamed } from "../methods/index.ts";
import { type Fit, type Training, trialMeans } from "../methods/method.ts";
import { corrected, errorsOf, fitCorrection, MOST_RATED_TRIALS, personVarianceIn } from "./adaptation.ts";
import { viewWindows } from "./alignment.ts";
import { type Estimator, estimate } from "./estimator.ts";
import { baselineOutputs, type Case, rangeOf } from "./goal.ts";
import type { StoredEstimator } from "./model.ts";
import { type Movements, measureReliance } from "./reliance.ts";

export type FoldTask = Omit<Training, "onProgress" | "share"> & {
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

export type TaskContext = { nowSec(): number; onProgress(doneShare: number): void } & Pick<Training, "share">;

export function runFold(task: FoldTask, { nowSec, onProgress, share }: TaskContext): FoldOutcome {
  const { data, train, test, goal, wants = {} } = task;
  const method = methodNamed(task.settings.method);
  const baseline = baselineOutputs(train, goal);
  const unlearnable = train.every(({ value }) => value === train[0].value);
  const startSec = nowSec();
  const { estimator: fitted, ...found }: Fit = unlearnable
    ? { estimator: { columns: [], alignment: 0, members: [], offset: baseline, halfWidth: null } }
    : method.fit({ ...task, onProgress, share });
  const fitSec = nowSec() - startSec;
  const estimator = goal.classes ? fitted : { ...fitted, range: rangeOf(train.map(({ value }) => value)) };

  const viewed = viewWindows(data, test, estimator, train);
  const means = trialMeans(viewed, test);
  const windows = estimate(estimator, viewed);
  const trials = method.poolsTrials ? estimate(estimator, means) : trialMeans(windows, test);
  const adapting: Adapting = {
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
    reliance: wants.reliance ? measureReliance(task, estimator, viewed, deriveSeed(task.seed, "reliance")) : undefined,
    adapted: wants.adapted
      ? { trials: adaptInTurn(task, adapting), baseline: adaptInTurn(task, adaptingBaseline(task, baseline)) }
      : undefined,
    estimator: wants.estimator ? stored(estimator) : undefined,
  };
}

const stored = ({ members, ...rest }: Estimator): StoredEstimator => ({
  ...rest,
  members: members.map(({ weight, fitted }) => ({ weight, fitted: fitted.toJSON() })),
  correction: null,
});

type Adapting = {
  readonly outputsOf: (place: number) => ArrayLike<number>;
  readonly featuresOf: (place: number) => ArrayLike<number>;
  readonly personVariance?: number;
};

/** Each held-out trial's outputs, corrected by that person's earlier trials. */
function adaptInTurn({ test, goal }: FoldTask, { outputsOf, featuresOf, personVariance }: Adapting): Table {
  return tableOf(
    test.map((one, place) => {
      const earlier = indices(test.length)
        .filter((other) => test[other].subject === one.subject && test[other].rows[0] < one.rows[0])
        .slice(-MOST_RATED_TRIALS);
      if (earlier.length === 0) return outputsOf(place);
      const errors = earlier.map((other) => errorsOf(test[other].value, goal, outputsOf(other)));
      const correction = fitCorrection(tableOf(earlier.map(featuresOf)), errors, personVariance);
      return corrected(outputsOf(place), correction, featuresOf(place));
    }),
  );
}

const adaptingBaseline = (task: FoldTask, baseline: readonly number[]): Adapting => ({
  outputsOf: () => baseline,
  featuresOf: () => [],
  personVariance: personVarianceIn(task, () => baseline),
});
