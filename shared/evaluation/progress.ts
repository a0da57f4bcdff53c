import { clamp, indices, sum } from "../core/numbers.ts";
import type { ReportProgress } from "../core/progress.ts";
import type { Dataset } from "../methods/fitting/dataset.ts";
import { methodNamed } from "../methods/index.ts";
import type { Recipe } from "../pipelines/recipe.ts";
import { centredByPerson } from "./centring.ts";
import type { FeatureStore } from "./feature-store.ts";
import type { FoldOutput, FoldTask } from "./fold.ts";
import type { Settings } from "./settings.ts";
import { learnerOf } from "./settings.ts";
// The progress bar of an analysis. The statistical code only asks for data sets and fits, and they are counted here.

/** Why a fit is made. */
export type Purpose = "validation" | "training" | "confounds" | "learning-curve";

/** A feature store that keeps count of the work that it is asked for. */
export type TrackedStore = Omit<FeatureStore, "dataset" | "datasetOf" | "fold"> & {
  dataset(settings: Settings, mode: Recipe["mode"]): Promise<Dataset>;
  fold(task: FoldTask, purpose: Purpose): Promise<FoldOutput>;
};

/** One method's part in a job. */
type Workload = {
  readonly settings: Settings;
  /** How many times the method is cross-validated and its features extracted. */
  readonly validationCount: number;
  readonly extractionCount: number;
  /** Whether the method's further analyses and the learning curve follow. */
  readonly hasReport?: boolean;
};

// Work is counted in usual fits on the whole study.
const EXTRACTION_COST_PER_FOLD = 0.7;
const CONFOUND_FIT_COST = 0.01;
const LEARNING_CURVE_FITS_PER_FOLD = 3;

function foldCountOf({ study }: FeatureStore, { method, holdout, foldCount, split = "subject" }: Settings): number {
  const people = study.subjects.length;
  if (holdout) return 1;
  return (
    foldCount ?? (split === "subject" && people > 1 ? Math.min(people, methodNamed(method).foldCount ?? people) : 5)
  );
}

function expectedCost(
  store: FeatureStore,
  { settings, validationCount, extractionCount, hasReport }: Workload,
): number {
  const method = methodNamed(settings.method);
  const foldCount = foldCountOf(store, settings);
  const curveFits =
    LEARNING_CURVE_FITS_PER_FOLD * Math.min(5, foldCount) +
    (method.hasIncrementalCurve ? store.study.subjects.length : 0);
  const reportFits = (method.extraFitCount?.(settings, foldCount) ?? 0) + (settings.learningCurve ? curveFits : 0);
  const fitCount = validationCount * Math.max(1, foldCount - 1) + (hasReport ? reportFits : 0);
  const fitCost = method.fitCost?.({ learner: learnerOf(settings), variant: {} }) ?? 1;
  return fitCount * fitCost + extractionCount * extractionCost(store, settings);
}

const extractionCost = (store: FeatureStore, settings: Settings): number =>
  store.study.rateHz === null ? 0 : EXTRACTION_COST_PER_FOLD * foldCountOf(store, settings);

/** Reports the share of the expected work that is done. The share never falls, even if more work is asked for. */
export function trackProgress(
  store: FeatureStore,
  workloads: readonly Workload[],
  report: ReportProgress,
): TrackedStore {
  const expected = sum(workloads.map((workload) => expectedCost(store, workload)));
  let [requested, done, shown] = [0, 0, 0];

  function start(cost: number): ReportProgress {
    let ownShare = 0;
    requested += cost;
    return ({ label, doneShare }) => {
      done += cost * Math.max(0, doneShare - ownShare);
      ownShare = Math.max(ownShare, doneShare);
      shown = clamp(done / Math.max(expected, requested), shown, 1);
      report({ label, doneShare: shown });
    };
  }

  const { study, trials, scales, participants, versions, nowSec } = store;
  return {
    ...{ study, trials, scales, participants, versions, nowSec },
    async dataset(settings, mode) {
      const data = await store.dataset(settings, mode, start(extractionCost(store, settings)));
      return settings.centre ? centredByPerson(data, store.trials) : data;
    },
    fold(task, purpose) {
      const { settings, learner, target, train } = task;
      const fitCost = purpose === "confounds" ? CONFOUND_FIT_COST : (methodNamed(settings.method).fitCost?.(task) ?? 1);
      const advance = start((fitCost * train.length) / trials.length);
      const label = {
        validation: `Fitting ${settings.method ?? learner} to ${target.name}`,
        training: `Training on ${target.name}`,
        confounds: "Checking confounds",
        "learning-curve": "Drawing the learning curve",
      }[purpose];
      return store.fold(task, (doneShare) => advance({ label, doneShare }));
    },
  };
}

/** Splits one progress report among parts, by weight or equally. The parts may run in turn or at once. */
export function splitProgress(report: ReportProgress, parts: number | readonly number[]): ReportProgress[] {
  const weights = typeof parts === "number" ? indices(parts).map(() => 1) : parts;
  const total = sum(weights);
  const done = weights.map(() => 0);
  return weights.map((weight, part) => ({ label, doneShare }) => {
    done[part] = Math.max(done[part], weight * doneShare);
    report({ label, doneShare: total > 0 ? sum(done) / total : 1 });
  });
}
