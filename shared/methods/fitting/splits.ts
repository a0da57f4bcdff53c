import { UserError } from "../../core/errors.ts";
import { indices } from "../../core/numbers.ts";
import { deriveSeed } from "../../core/random.ts";
import { type Fold, groupedFolds, groupedHoldOut, leaveOneGroupOut } from "../../learning/folds.ts";
import { trialGroups } from "./blocks.ts";
import type { Dataset } from "./dataset.ts";
import { type LabelledTrial, rowsOfTrials, type TrialLabel, withRows } from "./target.ts";

export const SPLITS = ["subject", "trial", "window"] as const;
export type Split = (typeof SPLITS)[number];

export type TrialFold = { readonly train: readonly LabelledTrial[]; readonly test: readonly LabelledTrial[] };

export type SplitPlan = {
  readonly split: Split;
  readonly seed: number;
  /** By default one fold a subject, or five of trials or windows. */
  readonly foldCount?: number;
  /** A single 80:20 split. */
  readonly holdout?: boolean;
};

const USUAL_FOLD_COUNT = 5;
const INNER_STRETCH_COUNT = 8;
const TEST_SHARE = 0.2;

export const subjectCountOf = (trials: readonly TrialLabel[]): number =>
  new Set(trials.map(({ subject }) => subject)).size;

export function chooseSplit(trials: readonly TrialLabel[], wanted: Split | undefined): Split {
  if (subjectCountOf(trials) > 1) return wanted ?? "subject";
  if (wanted !== "subject") return wanted ?? "trial";
  throw new UserError("one-subject", {
    problem: "A split by subject needs at least 2 subjects, and the study has 1.",
    remedy: "Split by trial, or add people.",
  });
}

/** The unit that inner cross-validation holds out: people if there are enough, or else trials. */
export const innerSplit = (usable: readonly LabelledTrial[]): "subject" | "trial" =>
  subjectCountOf(usable) >= 3 ? "subject" : "trial";

/** For each training trial, the group that inner cross-validation keeps it in. */
export const innerGroups = (train: readonly LabelledTrial[]): number[] =>
  innerSplit(train) === "subject" ? train.map(({ subject }) => subject) : trialGroups(train, INNER_STRETCH_COUNT);

/** The folds depend on the labels and the plan alone, so every method and recipe gets the same ones. */
export function makeFolds(trials: readonly TrialLabel[], data: Dataset, plan: SplitPlan): TrialFold[] {
  if (plan.split === "window") return windowFolds(withRows(trials, data), plan);
  const usable = trials.map((trial) => withRows([trial], data).at(0));
  const pick = (places: Int32Array): LabelledTrial[] =>
    Array.from(places, (place) => usable[place]).filter((one) => one !== undefined);
  const folds = trialFolds(trials, plan)
    .map(({ train, test }) => ({ train: pick(train), test: pick(test) }))
    .filter(({ train, test }) => train.length > 0 && test.length > 0);
  if (folds.length > 0) return folds;
  throw new UserError("too-few-trials", {
    problem: `No split by ${plan.split} leaves usable signal on both sides.`,
    remedy: "Check the recordings for flat or saturated channels, or add more.",
  });
}

/** Folds of indices into `trials`. */
export function trialFolds(trials: readonly TrialLabel[], { split, seed, foldCount, holdout }: SplitPlan): Fold[] {
  const groups =
    split === "subject" ? trials.map(({ subject }) => subject) : trialGroups(trials, foldCount ?? USUAL_FOLD_COUNT);
  const foldSeed = deriveSeed(seed, "folds");
  if (holdout) return [groupedHoldOut(groups, TEST_SHARE, foldSeed)];
  if (split !== "subject") {
    const strata = trials.map(({ value }) => value);
    return groupedFolds(groups, foldCount ?? USUAL_FOLD_COUNT, foldSeed, strata);
  }
  return foldCount === undefined || foldCount >= subjectCountOf(trials)
    ? leaveOneGroupOut(groups)
    : groupedFolds(groups, foldCount, foldSeed);
}

/** Garg's published split. It leaks, as windows of one trial share a label and fall on both sides. */
function windowFolds(
  usable: readonly LabelledTrial[],
  { seed, foldCount = USUAL_FOLD_COUNT, holdout }: SplitPlan,
): TrialFold[] {
  const rows = rowsOfTrials(usable);
  const [windows, foldSeed] = [indices(rows.length), deriveSeed(seed, "folds")];
  const folds = holdout ? [groupedHoldOut(windows, TEST_SHARE, foldSeed)] : groupedFolds(windows, foldCount, foldSeed);
  const pick = (places: Int32Array): LabelledTrial[] => {
    const kept = new Set(places.map((place) => rows[place]));
    const parts = usable.map((one) => ({ ...one, rows: one.rows.filter((row) => kept.has(row)) }));
    return parts.filter((part) => part.rows.length > 0);
  };
  return folds.map(({ train, test }) => ({ train: pick(train), test: pick(test) }));
}
