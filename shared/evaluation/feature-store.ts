import type { ReportProgress } from "../core/progress.ts";
import type { Scales } from "../core/ratings.ts";
import type { Dataset, Trial } from "../methods/fitting/dataset.ts";
import type { Recipe } from "../pipelines/recipe.ts";
import type { FoldOutput, FoldTask } from "./fold.ts";
import type { StudySummary } from "./results.ts";
import type { Settings } from "./settings.ts";

/** A row for each of the study's trials; null for a trial that lacks one of the features. */
export type BodyFeatures = {
  readonly names: readonly string[];
  readonly rows: readonly (readonly number[] | null)[];
  /** Which features there are and what was filled in, as sentences. */
  readonly description: string;
};

/** What an analysis needs from outside: one study's windows, and threads to fit on. */
export interface FeatureStore {
  readonly study: StudySummary;
  readonly trials: readonly Trial[];
  /** The rating scales that the study itself states. */
  readonly scales: Scales;
  readonly participants: readonly { readonly study: string; readonly code: string }[];
  /** The hashes of the recordings and of their sources. */
  readonly recordings?: readonly string[];
  readonly versions: Readonly<Record<string, string>>;
  nowSec(): number;
  /** Cleans and measures the study by the recipe of `settings.method`, and applies the method's `rankTrial`. */
  dataset(settings: Settings, mode: Recipe["mode"], report: ReportProgress): Promise<Dataset>;
  /** Cleans and measures the study, including its unlabelled signal, by a model's recipe. */
  datasetOf(recipe: Recipe, report: ReportProgress): Promise<Dataset>;
  /** Undefined unless the study has heart or skin signals beside its EEG. */
  bodyFeatures?(): Promise<BodyFeatures | undefined>;
  /** Runs `runFold` on a free thread. Any number of calls may be waiting at once. */
  fold(task: FoldTask, onProgress: (doneShare: number) => void): Promise<FoldOutput>;
}
