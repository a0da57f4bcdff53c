import { decimal, percent } from "../core/figures.ts";
import type { LearnerName, MethodName, Split } from "../evaluation/names.ts";
import { headline, type Score, type Task, type Verdict } from "../evaluation/results.ts";

export const METHOD_LABELS: Readonly<Record<MethodName | "baseline", string>> = {
  circumplex: "Circumplex",
  garg: "Garg 2022",
  asiri: "Asiri 2022",
  almarri: "Almarri 2021",
  baseline: "Baseline",
};

export const LEARNER_LABELS: Readonly<Record<LearnerName, string>> = {
  forest: "Random forest",
  svm: "SVM",
  mlp: "Perceptron",
  ridge: "Ridge",
};

export const SPLIT_LABELS: Readonly<Record<Split, string>> = {
  subject: "By person",
  trial: "By trial",
  window: "By window (leaky)",
};

export const VERDICT_LABELS: Readonly<Record<Verdict, string>> = {
  "above-chance": "Better than chance",
  chance: "No better than chance",
  leaky: "Leaky: not a valid score",
};

type Measure = { readonly key: string; readonly label: string; readonly format: (value: number) => string };

/** The first of each task is its headline figure. */
export const MEASURES: Readonly<Record<Task, readonly Measure[]>> = {
  regression: [
    { key: "rmse", label: "RMSE", format: decimal },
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
