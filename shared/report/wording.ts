import { decimal, percent } from "../core/figures.ts";
import type { LearnerName } from "../learning/index.ts";
import { learnerNamed } from "../learning/index.ts";
import type { Score, Task, Verdict } from "../methods/fitting/scores.ts";
import { headline } from "../methods/fitting/scores.ts";
import type { Split } from "../methods/fitting/splits.ts";
import type { MethodName } from "../methods/index.ts";
import { methodNamed } from "../methods/index.ts";

export const methodLabel = (name: MethodName | "baseline"): string =>
  name === "baseline" ? "Baseline" : methodNamed(name).label;

/** A method by what it does, with its author second. */
export function methodTitle(name: MethodName): string {
  const { approach, label } = methodNamed(name);
  return approach ? `${approach} (${label})` : label;
}

export const learnerLabel = (name: LearnerName): string => learnerNamed(name).label;

export const SPLIT_LABELS: Readonly<Record<Split, string>> = {
  subject: "By person",
  trial: "By trial",
  window: "By window (leaky)",
};

const VERDICT_LABELS: Readonly<Record<Verdict, string>> = {
  "above-chance": "Better than chance",
  chance: "No better than chance",
  leaky: "Not valid: test data leaked",
};

export const verdictLabel = (verdict: Verdict, test?: { readonly tooFew?: boolean }): string =>
  test?.tooFew ? "Too few to tell" : VERDICT_LABELS[verdict];

export const STIMULUS_ALONE = "The stimulus alone";

/** How the EEG's score compares with guessing from other people's labels for the same stimulus. */
export function stimulusFinding(score: Score, stimulus: Score): { isAhead: boolean; title: string; words: string } {
  const isAhead = "rmse" in score ? headline(stimulus) <= score.rmse : headline(stimulus) >= headline(score);
  const metric = "rmse" in score ? "an RMSE" : "a balanced accuracy";
  return {
    isAhead,
    title: isAhead
      ? "The stimulus alone does as well as the EEG, or better."
      : "The EEG scores better than the stimulus alone.",
    words: `Guessing from other people's labels for the same stimulus, with no EEG, gives ${metric} of ${headlineText(stimulus)}. The EEG gives ${headlineText(score)}.`,
  };
}

type Measure = {
  readonly key: string;
  readonly label: string;
  /** The label with the direction that is better, where that is not obvious. */
  readonly title?: string;
  readonly format: (value: number) => string;
};

/** The first of each task is its main metric. */
export const MEASURES: Readonly<Record<Task, readonly Measure[]>> = {
  regression: [
    { key: "rmse", label: "RMSE", title: "RMSE (lower is better)", format: decimal },
    { key: "r2", label: "R²", format: decimal },
    { key: "mae", label: "MAE", format: decimal },
    { key: "explainedVariance", label: "Explained variance", format: decimal },
  ],
  classification: [
    { key: "balancedAccuracy", label: "Balanced accuracy", format: percent },
    { key: "accuracy", label: "Accuracy", format: percent },
    { key: "f1Macro", label: "Macro F1", format: decimal },
    { key: "f1Weighted", label: "F-measure", format: decimal },
    { key: "kappa", label: "Kappa", format: decimal },
    { key: "mae", label: "MAE", format: decimal },
  ],
};

export const headlineText = (score: Score): string => ("rmse" in score ? decimal : percent)(headline(score));

export const headlineAxis = (task: Task): string =>
  task === "regression" ? "RMSE (lower is better)" : "Balanced accuracy (higher is better)";

export const baselineName = (task: Task): string =>
  task === "regression" ? "Guessing the mean" : "Guessing the commonest class";

export const SIGNAL_LABELS = { eeg: "EEG alone", body: "Body alone", both: "EEG and body" } as const;
