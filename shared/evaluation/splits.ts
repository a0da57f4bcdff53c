import { UserError } from "../core/errors.ts";
import { indices } from "../core/numbers.ts";
import { deriveSeed } from "../core/random.ts";
import { type Fold, groupedFolds, groupedHoldOut, leaveOneGroupOut } from "../learning/folds.ts";
import type { Dataset } from "./dataset.ts";
import { type Case, type Labelled, rowsOfCases, withRows } from "./goal.ts";
import type { Split } from "./settings.ts";

export type CaseFold = { readonly train: readonly Case[]; readonly test: readonly Case[] };

export type SplitPlan = {
  readonly split: Split;
  readonly seed: number;
  /** By default one fold a subject, or five of trials or windows. */
  readonly foldCount?: number;
  /** A single 80:20 split. */
  readonly holdout?: boolean;
};

const USUAL_FOLD_COUNT = 5;
const TEST_SHARE = 0.2;

export const subjectCountOf = (trials: readonly Labelled[]): number =>
  new Set(trials.map(({ subject }) => subject)).size;

export function chooseSplit(trials: readonly Labelled[], wanted: Split | undefined): Split {
  if (subjectCountOf(trials) > 1) return wanted ?? "subject";
  if (wanted !== "subject") return wanted ?? "trial";
  throw new UserError("one-subject", {
    problem: "A split by subject needs at least 2 subjects, and the study has 1.",
    remedy: "Split by trial, or add people.",
  });
}

/** What stays together in a validation inside a training set: people where there are enough, or else trials. */
export const innerSplit = (cases: readonly Case[]): "subject" | "trial" =>
  subjectCountOf(cases) >= 3 ? "subject" : "trial";

/** The folds depend on the labels and the plan alone, so every method and recipe gets the same ones. */
export function makeFolds(trials: readonly Labelled[], data: Dataset, plan: SplitPlan): CaseFold[] {
  if (plan.split === "window") return windowFolds(withRows(trials, data), plan);
  const pick = (places: Int32Array): Case[] =>
    withRows(
      Array.from(places, (place) => trials[place]),
      data,
    );
  const folds = trialFolds(trials, plan)
    .map(({ train, test }) => ({ train: pick(train), test: pick(test) }))
    .filter(({ train, test }) => train.length > 0 && test.length > 0);
  if (folds.length > 0) return folds;
  throw new UserError("too-few-trials", {
    problem: `No split by ${plan.split} leaves usable signal on both sides.`,
    remedy: "Check the recordings for flat or saturated channels, or add more.",
  });
}

/** Folds of places in `trials`. */
export function trialFolds(trials: readonly Labelled[], { split, seed, foldCount, holdout }: SplitPlan): Fold[] {
  const groups = trials.map((trial) => (split === "subject" ? trial.subject : trial.trial));
  const foldSeed = deriveSeed(seed, "folds");
  if (holdout) return [groupedHoldOut(groups, TEST_SHARE, foldSeed)];
  if (split !== "subject") {
    const strata = trials.map(({ value }) => value);
    return groupedFolds(groups, foldCount ?? USUAL_FOLD_COUNT, foldSeed, strata);
  }
  return foldCount === undefined ? leaveOneGroupOut(groups) : groupedFolds(groups, foldCount, foldSeed);
}

/** Garg's published split. It leaks, as windows of one trial share a label and fall on both sides. */
function windowFolds(cases: readonly Case[], { seed, foldCount = USUAL_FOLD_COUNT, holdout }: SplitPlan): CaseFold[] {
  const rows = rowsOfCases(cases);
  const [windows, foldSeed] = [indices(rows.length), deriveSeed(seed, "folds")];
  const folds = holdout ? [groupedHoldOut(windows, TEST_SHARE, foldSeed)] : groupedFolds(windows, foldCount, foldSeed);
  const pick = (places: Int32Array): Case[] => {
    const kept = new Set(places.map((place) => rows[place]));
    const parts = cases.map((one) => ({ ...one, rows: one.rows.filter((row) => kept.has(row)) }));
    return parts.filter((part) => part.rows.length > 0);
  };
  return folds.map(({ train, test }) => ({ train: pick(train), test: pick(test) }));
}
