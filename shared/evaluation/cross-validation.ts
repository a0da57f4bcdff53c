import { sum } from "../core/numbers.ts";
import { deriveSeed } from "../core/random.ts";
import { rowsByGroup } from "../learning/folds.ts";
import { rowOf } from "../learning/table.ts";
import type { Dataset } from "../methods/fitting/dataset.ts";
import type { HeldOutTrial } from "../methods/fitting/scores.ts";
import { chooseSplit, makeFolds, type SplitPlan, subjectCountOf, type TrialFold } from "../methods/fitting/splits.ts";
import { baselineOutputs } from "../methods/fitting/target.ts";
import type { Method, MethodRun } from "../methods/method.ts";
import type { FoldOutput, FoldTask } from "./fold.ts";
import { usableTrials } from "./labels.ts";
import type { Purpose, TrackedStore } from "./progress.ts";
import type { Settings } from "./settings.ts";
import { learnerOf } from "./settings.ts";

/** A method's run, with the store that makes its fits. */
export type ValidationRun = MethodRun<Settings> & {
  readonly store: TrackedStore;
  readonly method: Method;
  /** How many models are tried before the best is kept. The verdict corrects for that. */
  readonly tryCount?: number;
  readonly purpose?: Purpose;
};

export type ValidationResult = {
  readonly folds: readonly (TrialFold & FoldOutput)[];
  /** In the study's order. */
  readonly trials: readonly HeldOutTrial[];
};

export function startRun(
  parts: Pick<ValidationRun, "store" | "method" | "settings" | "target" | "labelled" | "data">,
): ValidationRun {
  const { method, settings, target, labelled, data } = parts;
  const usable = usableTrials(labelled, data, target);
  const split = chooseSplit(usable, settings.split);
  const usual = split === "subject" && subjectCountOf(labelled) > (method.foldCount ?? Infinity);
  const foldCount = settings.foldCount ?? (usual ? method.foldCount : undefined);
  const plan = { split, seed: settings.seed, foldCount, holdout: settings.holdout };
  const learner = learnerOf(settings);
  return { ...parts, learner, variant: {}, plan, folds: makeFolds(labelled, data, plan) };
}

/** The same run with other folds, or on another recipe's windows. */
export function refold(run: ValidationRun, changes: Partial<SplitPlan>, data: Dataset = run.data): ValidationRun {
  const plan = { ...run.plan, ...changes };
  return { ...run, data, plan, folds: makeFolds(run.labelled, data, plan) };
}

export async function crossValidate(run: ValidationRun, wants?: FoldTask["wants"]): Promise<ValidationResult> {
  const { store, data, target, settings, learner, variant } = run;
  // The commonest class of a training set runs opposite to its held-out trials, which would put the baseline below guessing.
  const classShares =
    target.classes &&
    baselineOutputs(
      run.folds.flatMap(({ test }) => test),
      target,
    );
  const folds = await Promise.all(
    run.folds.map(async (fold) => {
      const task = { ...fold, data, target, settings, learner, variant, seed: foldSeed(run, fold), wants };
      const output = await store.fold(task, run.purpose ?? "validation");
      return { ...fold, ...output, baseline: classShares ?? output.baseline };
    }),
  );
  return { folds, trials: joinParts(folds.flatMap(heldOutParts)) };
}

/** A fold's seed depends on what it holds out, and not on its place among the folds. */
function foldSeed({ store, settings, plan }: ValidationRun, { test: [first] }: TrialFold): number {
  const { subject, name } = store.trials[first.trial];
  return deriveSeed(settings.seed, "fold", subject, name, plan.split === "window" ? first.rows[0] : 0);
}

type HeldOutPart = HeldOutTrial & { readonly windowCount: number };

export const heldOutParts = (
  { test, trials, baseline, halfWidth }: ValidationResult["folds"][number],
  fold: number,
): HeldOutPart[] =>
  test.map(({ rows, ...labelled }, place) => ({
    ...labelled,
    fold,
    outputs: Array.from(rowOf(trials, place)),
    baseline,
    halfWidth,
    windowCount: rows.length,
  }));

/** Under the window split, a trial is held out in parts, whose outputs are averaged. */
function joinParts(parts: readonly HeldOutPart[]): HeldOutTrial[] {
  const joined = [...rowsByGroup(parts.map(({ trial }) => trial)).values()].map((places) => {
    const own = places.map((place) => parts[place]);
    if (own.length === 1) return own[0];
    const total = sum(own.map(({ windowCount }) => windowCount));
    const average = (kind: "outputs" | "baseline"): number[] =>
      own[0][kind].map((_, output) => sum(own.map((part) => part[kind][output] * part.windowCount)) / total);
    return { ...own[0], outputs: average("outputs"), baseline: average("baseline") };
  });
  return joined.sort((a, b) => a.trial - b.trial);
}
