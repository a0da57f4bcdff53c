import type { ReportProgress } from "../core/progress.ts";
import type { ValidationResult, ValidationRun } from "../evaluation/cross-validation.ts";
import type { LearnerName } from "../evaluation/names.ts";
import type { Evaluation } from "../evaluation/results.ts";
import type { Settings } from "../evaluation/settings.ts";
import type { TreeShare } from "../learning/forest/forest.ts";
import { type LearnerSpec, sharingLearner } from "../learning/index.ts";
import type { Examples } from "../learning/learner.ts";
import { groupMeans, type Table } from "../learning/table.ts";
import { type ColumnSelection, selectWindows } from "./fitting/alignment.ts";
import type { Dataset } from "./fitting/dataset.ts";
import type { Estimator } from "./fitting/estimator.ts";
import { innerSplit } from "./fitting/splits.ts";
import { type LabelledTrial, outputCountOf, perWindow, type Target, targetValues } from "./fitting/target.ts";

/** Fixes what a fit would otherwise choose, for one point of a curve. */
export type Variant = { readonly featureCount?: number; readonly electrodeCount?: number };

/** All that a fit may use. Of `data`, it reads the rows of `train` and no labels. */
export type Training = {
  readonly data: Dataset;
  readonly train: readonly LabelledTrial[];
  readonly target: Target;
  readonly settings: Settings;
  readonly learner: LearnerName;
  readonly variant: Variant;
  readonly seed: number;
  readonly onProgress?: (doneShare: number) => void;
  /** Given only where the method `fitsOnce`. */
  readonly share?: TreeShare;
};

export type Fit = {
  readonly estimator: Estimator;
  readonly chosen?: Readonly<Record<string, number | string>>;
  /** Each column's F score on the training rows, for methods that rank. */
  readonly columnScores?: Float64Array;
};

/** Selection and learner. A method's cleaning and features are the recipe of the same name. */
export interface Method {
  readonly learner: LearnerName;
  /** Splits ratings into high and low. */
  readonly classifies?: boolean;
  readonly fewestElectrodes?: number;
  /** The values that the `featureSet` setting may take. */
  readonly featureSets?: readonly string[];
  /** A split by subject has at most this many folds. */
  readonly foldCount?: number;
  /** Learns from each trial's mean features, not from its windows. */
  readonly poolsTrials?: boolean;
  /** Aligns to each person. It is then given unlabelled signal too, and scored as live and as ratings arrive. */
  readonly adapts?: boolean;
  /** The time constant of live estimates. */
  readonly smoothingSec?: number;
  /** Looks at one trial's signal without its label, once for all folds. */
  rankTrial?(data: Dataset, rows: Int32Array): number[][];
  fit(training: Training): Fit;
  /** Whether `fit` comes down to a single call of `fitLearner`, so that idle threads can help to grow its forest. */
  fitsOnce?(task: Pick<Training, "settings" | "variant" | "train">): boolean;
  /** The work of `extras` as a multiple of that of the main run, for the time left. */
  extrasCost?(run: ValidationRun): number;
  /** The method's own parts of a report. */
  extras?(run: ValidationRun, result: ValidationResult, report: ReportProgress): Promise<Partial<Evaluation>>;
  /** Its features, selection and learner, as sentences for a paper. */
  describe(run: ValidationRun): string;
}

type SpecSettings = Pick<Training, "settings" | "learner">;

/** The learner with the user's settings over the method's. */
export function learnerSpec({ settings, learner }: SpecSettings, usual?: LearnerSpec): LearnerSpec {
  const spec = usual?.name === learner ? usual : ({ name: learner } as LearnerSpec);
  if (spec.name === "svm") return { ...spec, kernel: settings.kernel ?? spec.kernel };
  if (spec.name !== "forest") return spec;
  return {
    ...spec,
    treeCount: settings.treeCount ?? spec.treeCount,
    minLeaf: settings.minLeafSize ?? spec.minLeaf,
    columnShare: settings.columnShare ?? spec.columnShare,
  };
}

export function describeLearner(spec: LearnerSpec, target: Target): string {
  if (spec.name === "svm") return `a support vector machine (${spec.kernel ?? "linear"} kernel, z-scored inputs)`;
  if (spec.name === "mlp") return "a perceptron with two hidden layers (learning rate 0.6, momentum 0.3)";
  if (spec.name === "ridge") {
    return `${target.classes ? "ridge-penalised logistic regression" : "ridge regression"} with its penalty chosen by grouped inner folds`;
  }
  const usual = target.classes ? "log₂(d) + 1 of the d" : "all";
  const tried = spec.columnShare ? `${Math.round(100 * spec.columnShare)}% of the` : usual;
  return `a random forest (${spec.treeCount ?? 100} trees, ${tried} columns tried at each split, smallest leaf ${spec.minLeaf ?? 1})`;
}

export const trialMeans = (windows: Table, trials: readonly LabelledTrial[]): Table =>
  groupMeans(
    windows,
    perWindow(trials, (_, index) => index),
    trials.length,
  );

/** One example for each training window. */
export function windowExamples({ data, train, target }: Training, selection: ColumnSelection): Examples {
  const split = innerSplit(train);
  return {
    table: selectWindows(data, train, selection, train),
    target: targetValues(
      target,
      perWindow(train, ({ value }) => value),
    ),
    groups: perWindow(train, (one) => one[split]),
  };
}

/** An estimator that is one learner, fitted to `examples` of the selection. */
export function fitLearner(
  training: Training,
  selection: ColumnSelection,
  spec: LearnerSpec,
  examples?: Examples,
): Estimator {
  const { target, seed, onProgress, share } = training;
  const fitted = sharingLearner(spec, share).fit(examples ?? windowExamples(training, selection), seed, onProgress);
  const offset = new Array<number>(outputCountOf(target)).fill(0);
  return { ...selection, members: [{ weight: 1, fitted }], offset, halfWidth: null };
}
