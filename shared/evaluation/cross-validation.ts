import { UserError } from "../core/errors.ts";
import { sum } from "../core/numbers.ts";
import type { ReportProgress } from "../core/progress.ts";
import { deriveSeed } from "../core/random.ts";
import { rowsByGroup } from "../learning/folds.ts";
import { rowOf } from "../learning/table.ts";
import type { Method, Variant } from "../methods/method.ts";
import type { Dataset } from "./dataset.ts";
import type { FoldOutcome, FoldTask } from "./fold.ts";
import { casesOf, type Goal, type Labelled } from "./goal.ts";
import { portions } from "./portions.ts";
import { type CurvePoint, headline } from "./results.ts";
import { baselineScore, type HeldTrial, trialScore } from "./scoring.ts";
import type { LearnerName, Settings } from "./settings.ts";
import { type CaseFold, chooseSplit, makeFolds, type SplitPlan, subjectCountOf } from "./splits.ts";
import type { Workbench } from "./workbench.ts";

/** One method on one data set, with its folds. */
export type Run = {
  readonly bench: Workbench;
  readonly method: Method;
  readonly learner: LearnerName;
  readonly settings: Settings;
  readonly variant: Variant;
  readonly goal: Goal;
  readonly labelled: readonly Labelled[];
  readonly data: Dataset;
  readonly plan: SplitPlan;
  readonly folds: readonly CaseFold[];
  /** Among how many models the best will be kept, which the verdict allows for. */
  readonly tryCount?: number;
};

export type Outcome = {
  readonly folds: readonly (CaseFold & FoldOutcome)[];
  /** In the study's order. */
  readonly trials: readonly HeldTrial[];
};

export function checkSettings(method: Method, { method: name, featureSet }: Settings): void {
  if (featureSet === undefined || method.featureSets?.includes(featureSet)) return;
  throw new UserError("no-such-feature-set", {
    problem: `The method ${name ?? "for feature tables"} has no feature set "${featureSet}".`,
    remedy: method.featureSets ? `Choose one of: ${method.featureSets.join(", ")}.` : "Leave the set out.",
  });
}

export function startRun(parts: Pick<Run, "bench" | "method" | "settings" | "goal" | "labelled" | "data">): Run {
  const { method, settings, goal, labelled, data } = parts;
  const cases = casesOf(labelled, data, goal);
  const split = chooseSplit(cases, settings.split);
  const usual = split === "subject" && subjectCountOf(labelled) > (method.foldCount ?? Infinity);
  const foldCount = settings.foldCount ?? (usual ? method.foldCount : undefined);
  const plan = { split, seed: settings.seed, foldCount, holdout: settings.holdout };
  const learner = settings.learner ?? method.learner;
  return { ...parts, learner, variant: {}, plan, folds: makeFolds(labelled, data, plan) };
}

/** The same run with other folds, or on another recipe's windows. */
export function refold(run: Run, changes: Partial<SplitPlan>, data: Dataset = run.data): Run {
  const plan = { ...run.plan, ...changes };
  return { ...run, data, plan, folds: makeFolds(run.labelled, data, plan) };
}

export async function crossValidate(run: Run, report: ReportProgress, wants?: FoldTask["wants"]): Promise<Outcome> {
  const { bench, data, goal, settings, learner, variant } = run;
  const reports = portions(report, run.folds.length);
  const label = `Fitting ${settings.method ?? learner} to ${goal.name}`;
  const folds = await Promise.all(
    run.folds.map(async (fold, index) => {
      const seed = deriveSeed(settings.seed, "fold", index);
      const task = { ...fold, data, goal, settings, learner, variant, seed, wants };
      return { ...fold, ...(await bench.fold(task, (doneShare) => reports[index]({ label, doneShare }))) };
    }),
  );
  return { folds, trials: joinParts(folds.flatMap(heldParts)) };
}

type HeldPart = HeldTrial & { readonly windowCount: number };

export const heldParts = ({ test, trials, baseline, halfWidth }: Outcome["folds"][number], fold: number): HeldPart[] =>
  test.map(({ rows, ...labelled }, place) => ({
    ...labelled,
    fold,
    outputs: Array.from(rowOf(trials, place)),
    baseline,
    halfWidth,
    windowCount: rows.length,
  }));

/** Under the window split, a trial is held out in parts, whose outputs are averaged. */
function joinParts(parts: readonly HeldPart[]): HeldTrial[] {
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

export const curvePoint = (x: number, goal: Goal, trials: readonly HeldTrial[]): CurvePoint => ({
  x,
  value: headline(trialScore(goal, trials)),
  baseline: headline(baselineScore(goal, trials)),
});

export function curveOver(
  xs: readonly number[],
  runAt: (x: number) => Run,
  report: ReportProgress,
): Promise<CurvePoint[]> {
  const reports = portions(report, xs);
  return Promise.all(
    xs.map(async (x, point) => {
      const run = runAt(x);
      return curvePoint(x, run.goal, (await crossValidate(run, reports[point])).trials);
    }),
  );
}
