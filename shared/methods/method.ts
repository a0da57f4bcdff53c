import type * as z from "zod";
import type { LearnerName, LearnerOptions } from "../learning/index.ts";
import type { RecipeTemplate } from "../pipelines/recipe-template.ts";
import type { Dataset, Trial } from "./fitting/dataset.ts";
import type { ComparisonRow, CurvePoint, HeldOutTrial, Ranked, Score } from "./fitting/scores.ts";
import { curvePoint } from "./fitting/scores.ts";
import type { SplitPlan, TrialFold } from "./fitting/splits.ts";
import type { TrialLabel } from "./fitting/target.ts";
import type { Fit, Training } from "./fitting/training.ts";

/**
 * A way to predict a label from EEG: cleaning, features, selection and learner. To add one, define it in a module of
 * its own and list it in index.ts. Its flags, help, form fields and report sections follow from this object.
 */
export interface Method<Name extends string = string, Options = object, Extras = object> {
  /** Lower-case letters, digits and hyphens. It is stored in model files. */
  readonly name: Name;
  readonly label: string;
  /** What the method does, in two or three words. The app offers the method under these words. */
  readonly approach?: string;
  /** One line for the Analysis form. */
  readonly summary: string;
  readonly recipe: RecipeTemplate;
  /** The default learner. */
  readonly learner: LearnerName;
  /** Its own options. One with `evaluateOnly` in its `.meta()` is not offered for training. */
  readonly options?: z.ZodObject & z.ZodType<Options>;
  fit(training: Training<Options>): Fit;
  /** Its features, selection and learner, as sentences for a paper. */
  describe(run: MethodRun<Options>): string;

  /** Further analyses after the cross-validation. Their fields join the result's JSON. */
  extras?(run: MethodRun<Options>, result: CrossValidated, evaluator: Evaluator<Options>): Promise<Extras>;
  /** How the report, its CSV tables and the terminal show those fields. Any of the fields may be absent. */
  figures?(extras: Partial<Extras>): Figure[];
  /** Quicker settings for the many fits of a learning curve. */
  readonly curveSettings?: Partial<Options>;
  /** The learning curve also scores growing pools of people. */
  readonly hasIncrementalCurve?: boolean;

  /** It only classifies, so ratings are split into high and low. */
  readonly classifies?: boolean;
  /** By default it is trained on a study's "emotion" label in preference to valence and arousal. */
  readonly prefersEmotions?: boolean;
  readonly fewestElectrodes?: number;
  /** A split by subject has at most this many folds. */
  readonly foldCount?: number;
  /** It learns from each trial's mean features, not from its windows. */
  readonly poolsTrials?: boolean;
  /** It aligns to each person. It is then given unlabelled signal too, and is also scored in real time. */
  readonly adapts?: boolean;
  /** The time constant of live estimates. */
  readonly smoothingSec?: number;
  /** Quicker settings for a personal model, which is trained while the participant waits. */
  readonly personalSettings?: LearnerOptions;
  /** Ranks one trial's electrodes and features without its label. It runs once for all folds. */
  rankTrial?(data: Dataset, rows: Int32Array): number[][];
  /** Whether `fit` makes a single call of `fitLearner`, so that idle threads can help with it. */
  fitsOnce?(task: Pick<Training<Options>, "settings" | "variant" | "train">): boolean;

  /** For the progress bar: how long a fit takes, where 1 is usual. */
  fitCost?(task: Pick<Training, "learner" | "variant">): number;
  /** For the progress bar: about how many whole fits `extras` makes. */
  extraFitCount?(settings: Options, foldCount: number): number;
}

/** One method on one data set, with its folds. */
export type MethodRun<Options = object> = Pick<
  Training<Options>,
  "data" | "target" | "settings" | "learner" | "variant"
> & {
  readonly labelled: readonly TrialLabel[];
  readonly plan: SplitPlan;
  readonly folds: readonly TrialFold[];
};

export type CrossValidated = {
  readonly folds: readonly (Omit<Fit, "estimator"> & {
    readonly columns: readonly number[];
    readonly fitSec: number;
  })[];
  /** In the study's order. */
  readonly trials: readonly HeldOutTrial[];
};

/** What the evaluation does for a method's further analyses. */
export type Evaluator<Options> = {
  /** All the study's trials. */
  readonly trials: readonly Trial[];
  /** Repeats the cross-validation with some things changed. */
  crossValidate(changes: Partial<MethodRun<Options>>): Promise<CrossValidated>;
  /** The study's features in windows of another length. */
  datasetWith(windowSec: number): Promise<Dataset>;
};

/** One finding as data, which shared/report draws. A figure without data is left out. */
export type Figure = {
  /** The title of the report's section. "Features" and "Scores" exist already, and any other title makes a new one. */
  readonly section: string;
  readonly title: string;
  readonly caption?: string;
  /** With this, the data is also a CSV table. */
  readonly csv?: { readonly name: string; readonly heading: string };
  /** With this, the data is also a line in the terminal that starts with these words. */
  readonly line?: string;
} & (
  | {
      readonly kind: "bars" | "scalp";
      readonly data?: readonly Ranked[];
      readonly axis: string;
      readonly isShare?: boolean;
    }
  | { readonly kind: "curve"; readonly data?: readonly CurvePoint[]; readonly axis: string }
  | {
      readonly kind: "electrodes";
      readonly data?: readonly { readonly subject: string; readonly channels: readonly string[] }[];
    }
  | { readonly kind: "comparison"; readonly data?: readonly ComparisonRow[] }
  /** Further rows for the table of scores. The figure's title says what was scored. */
  | { readonly kind: "scores"; readonly data?: readonly { readonly predictor: string; readonly score: Score }[] }
);

/** The score for each `x`, with the run changed by `changesAt`. */
export const curveOver = <Options>(
  xs: readonly number[],
  changesAt: (x: number) => Partial<MethodRun<Options>>,
  { target }: MethodRun<Options>,
  evaluator: Evaluator<Options>,
): Promise<CurvePoint[]> =>
  Promise.all(xs.map(async (x) => curvePoint(x, target, (await evaluator.crossValidate(changesAt(x))).trials)));
