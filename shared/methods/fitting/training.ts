// What a method is given to fit a model, and the steps that most fits share.

import type { TreeShare } from "../../learning/forest/tree.ts";
import type { LearnerName, LearnerOptions, LearnerSpec } from "../../learning/index.ts";
import { learnerNamed, sharingLearner } from "../../learning/index.ts";
import type { Examples, Fitted } from "../../learning/learner.ts";
import type { Table } from "../../learning/table.ts";
import { groupMeans } from "../../learning/table.ts";
import type { ColumnSelection } from "./alignment.ts";
import { selectWindows } from "./alignment.ts";
import type { Dataset } from "./dataset.ts";
import type { Estimator } from "./estimator.ts";
import { innerGroups } from "./splits.ts";
import type { LabelledTrial, Target } from "./target.ts";
import { outputCountOf, perWindow, targetValues } from "./target.ts";

/** Fixes what the fit would otherwise choose. A count gives one point of a curve. */
export type Variant = {
  readonly featureCount?: number;
  readonly electrodeCount?: number;
  /** For the confound checks: with enough people, the ridge is fitted from their moments, which is much quicker. */
  readonly prefersMoments?: boolean;
};

/** All that a fit may use. It must read only those rows of `data` that belong to `train`. */
export type Training<Options = object> = {
  readonly data: Dataset;
  readonly train: readonly LabelledTrial[];
  readonly target: Target;
  readonly settings: LearnerOptions & Options;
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

/** The chosen learner. The user's options override the parameters that the method prefers for it. */
export function learnerSpec(
  { settings, learner }: Pick<Training, "settings" | "learner">,
  preferred?: LearnerSpec,
): LearnerSpec {
  const definition = learnerNamed(learner);
  const options = definition.options?.parse(settings) ?? {};
  const given = Object.entries(definition.parametersOf?.(options) ?? options).filter(
    ([, value]) => value !== undefined,
  );
  return { ...(preferred?.name === learner && preferred), ...Object.fromEntries(given), name: learner };
}

export const describeLearner = (spec: LearnerSpec, { classes }: Target): string =>
  learnerNamed(spec.name).describe(spec, classes ? "classification" : "regression");

export const trialMeans = (windows: Table, trials: readonly LabelledTrial[]): Table =>
  groupMeans(
    windows,
    perWindow(trials, (_, index) => index),
    trials.length,
  );

/** One example for each training window. */
export function windowExamples({ data, train, target }: Training, selection: ColumnSelection): Examples {
  const groups = innerGroups(train);
  return {
    table: selectWindows(data, train, selection, train),
    target: targetValues(
      target,
      perWindow(train, ({ value }) => value),
    ),
    groups: perWindow(train, (_, place) => groups[place]),
  };
}

/** An estimator that is one learner, fitted to `examples` or else to the selected columns of the training windows. */
export function fitLearner(
  training: Training,
  selection: ColumnSelection,
  spec: LearnerSpec,
  examples?: Examples,
): Estimator {
  const { seed, onProgress, share } = training;
  const fitted = sharingLearner(spec, share).fit(examples ?? windowExamples(training, selection), seed, onProgress);
  return estimatorOf(training, selection, fitted);
}

export function estimatorOf({ target }: Training, selection: ColumnSelection, fitted: Fitted): Estimator {
  const offset = new Array<number>(outputCountOf(target)).fill(0);
  return { ...selection, members: [{ weight: 1, fitted }], offset, halfWidth: null };
}
