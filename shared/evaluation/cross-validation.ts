import { UserError } from "../core/errors.ts";
import { sum } from "../core/numbers.ts";
import type { ReportProgress } from "../core/progress.ts";
import { deriveSeed } from "../core/random.ts";
import { rowsByGroup } from "../learning/folds.ts";
import { rowOf } from "../learning/table.ts";
import type { Dataset } from "../methods/fitting/dataset.ts";
import { chooseSplit, makeFolds, type SplitPlan, subjectCountOf, type TrialFold } from "../methods/fitting/splits.ts";
import type { Target, TrialLabel } from "../methods/fitting/target.ts";
import type { Method, Variant } from "../methods/method.ts";
import type { FeatureStore } from "./feature-store.ts";
import type { FoldOutput, FoldTask } from "./fold.ts";
import { usableTrials } from "./labels.ts";
import type { LearnerName } from "./names.ts";
import { portions } from "./portions.ts";
import { type CurvePoint, headline } from "./results.ts";
import { baselineScore, type HeldOutTrial, trialScore } from "./scoring.ts";
import type { Settings } from "./settings.ts";

/** One method on one data set, with its folds. */
export type ValidationRun = {
  readonly store: FeatureStore;
  readonly method: Method;
  readonly learner: LearnerName;
  readonly settings: Settings;
  readonly variant: Variant;
  readonly target: Target;
  readonly labelled: readonly TrialLabel[];
  readonly data: Dataset;
  readonly plan: SplitPlan;
  readonly folds: readonly TrialFold[];
  /** Among how many models the best will be kept, which the verdict allows for. */
  readonly tryCount?: number;
};

export type ValidationResult = {
  readonly folds: readonly (TrialFold & FoldOutput)[];
  /** In the study's order. */
  readonly trials: readonly HeldOutTrial[];
};

export function checkSettings(method: Method, { method: name, featureSet }: Settings): void {
  if (featureSet === undefined || method.featureSets?.includes(featureSet)) return;
  throw new UserError("no-such-feature-set", {
    problem: `The method ${name ?? "for feature tables"} has no feature set "${featureSet}".`,
    remedy: method.featureSets ? `Choose one of: ${method.featureSets.join(", ")}.` : "Leave the set out.",
  });
}

export function startRun(
  parts: Pick<ValidationRun, "store" | "method" | "settings" | "target" | "labelled" | "data">,
): ValidationRun {
  const { method, settings, target, labelled, data } = parts;
  const usable = usableTrials(labelled, data, target);
  const split = chooseSplit(usable, settings.split);
  const usual = split === "subject" && subjectCountOf(labelled) > (method.foldCount ?? Infinity);
  const foldCount = settings.foldCount ?? (usual ? method.foldCount : undefined);
  const plan = { split, seed: settings.seed, foldCount, holdout: settings.holdout };
  const learner = settings.learner ?? method.learner;
  return { ...parts, learner, variant: {}, plan, folds: makeFolds(labelled, data, plan) };
}

/** The same run with other folds, or on another recipe's windows. */
export function refold(run: ValidationRun, changes: Partial<SplitPlan>, data: Dataset = run.data): ValidationRun {
  const plan = { ...run.plan, ...changes };
  return { ...run, data, plan, folds: makeFolds(run.labelled, data, plan) };
}

export async function crossValidate(
  run: ValidationRun,
  report: ReportProgress,
  wants?: FoldTask["wants"],
): Promise<ValidationResult> {
  const { store, data, target, settings, learner, variant } = run;
  const reports = portions(report, run.folds.length);
  const label = `Fitting ${settings.method ?? learner} to ${target.name}`;
  const folds = await Promise.all(
    run.folds.map(async (fold, index) => {
      const seed = deriveSeed(settings.seed, "fold", index);
      const task = { ...fold, data, target, settings, learner, variant, seed, wants };
      return { ...fold, ...(await store.fold(task, (doneShare) => reports[index]({ label, doneShare }))) };
    }),
  );
  return { folds, trials: joinParts(folds.flatMap(heldOutParts)) };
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

export const curvePoint = (x: number, target: Target, trials: readonly HeldOutTrial[]): CurvePoint => ({
  x,
  value: headline(trialScore(target, trials)),
  baseline: headline(baselineScore(target, trials)),
});

export function curveOver(
  xs: readonly number[],
  runAt: (x: number) => ValidationRun,
  report: ReportProgress,
): Promise<CurvePoint[]> {
  const reports = portions(report, xs);
  return Promise.all(
    xs.map(async (x, point) => {
      const run = runAt(x);
      return curvePoint(x, run.target, (await crossValidate(run, reports[point])).trials);
    }),
  );
}
