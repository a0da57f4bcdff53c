// Compares every method and the baseline on the same folds and trials.

import { UserError } from "../core/errors.ts";
import type { ReportProgress } from "../core/progress.ts";
import { compare, SIGNIFICANCE } from "../learning/verdict.ts";
import type { HeldOutTrial } from "../methods/fitting/scores.ts";
import { asBaseline, chanceVerdict, headline, heldOut, trialScore } from "../methods/fitting/scores.ts";
import type { MethodName } from "../methods/index.ts";
import { METHOD_NAMES } from "../methods/index.ts";
import { crossValidate, type ValidationResult, type ValidationRun } from "./cross-validation.ts";
import { prepareRun, runAsLive, runWarnings, scoresAsLive } from "./evaluate.ts";
import type { FeatureStore } from "./feature-store.ts";
import { trackProgress } from "./progress.ts";
import type { Difference, Leaderboard, LeaderboardEntry } from "./results.ts";
import { windowScores } from "./scoring.ts";
import type { Settings } from "./settings.ts";
import { stimulusBaseline } from "./stimulus-baseline.ts";

type Result = { readonly run: ValidationRun; readonly result: ValidationResult };
type MethodResult = Result & { readonly method: MethodName; readonly live?: Result };
type RankedEntry = { readonly entry: LeaderboardEntry; readonly trials: readonly HeldOutTrial[] };

export async function leaderboard(
  store: FeatureStore,
  targetName: string,
  given: Settings,
  report: ReportProgress,
): Promise<Leaderboard> {
  const startSec = store.nowSec();
  const bySubject = store.study.subjects.length > 1 && (given.split ?? "subject") === "subject";
  // Some methods only classify, so ratings are split into high and low for all.
  const settings = {
    ...given,
    classify: true,
    foldCount: given.foldCount ?? (bySubject ? store.study.subjects.length : undefined),
  };
  const { methodResults, skipped } = await runMethods(store, targetName, settings, report);
  const [{ run }] = methodResults;
  const ranking = rank(methodResults);
  const differences = compareAll(run, ranking);
  return {
    target: run.target.name,
    split: run.plan.split,
    task: "classification",
    trials: ranking[0].trials.length,
    entries: ranking.map(({ entry }) => entry),
    stimulusBaseline: stimulusBaseline(run, ranking[0].trials),
    skipped,
    differences,
    summary: summarise(run, ranking, differences),
    study: store.study,
    settings,
    versions: store.versions,
    elapsedSec: store.nowSec() - startSec,
    warnings: [...new Set(methodResults.flatMap(({ run, result }) => runWarnings(run, result)))],
  };
}

/** A method that does not suit the study is skipped with its reason. If none suits, the first reason is thrown. */
async function runMethods(
  features: FeatureStore,
  targetName: string,
  settings: Settings,
  report: ReportProgress,
): Promise<{ methodResults: MethodResult[]; skipped: Leaderboard["skipped"] }> {
  const workloads = METHOD_NAMES.map((method) => {
    const modeCount = scoresAsLive(features, { ...settings, method }) ? 2 : 1;
    return { settings: { ...settings, method }, validationCount: modeCount, extractionCount: modeCount };
  });
  const store = trackProgress(features, workloads, report);
  const methodResults: MethodResult[] = [];
  const refusals: { method: MethodName; error: UserError }[] = [];
  for (const method of METHOD_NAMES) {
    const own = { ...settings, method };
    try {
      const run = await prepareRun(store, targetName, own);
      const result = await crossValidate(run);
      methodResults.push({ method, run, result, live: scoresAsLive(store, own) ? await runAsLive(run) : undefined });
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      refusals.push({ method, error });
    }
  }
  if (methodResults.length === 0) throw refusals[0].error;
  return { methodResults, skipped: refusals.map(({ method, error }) => ({ method, reason: error.problem })) };
}

/** Ranks the methods on the trials that every method could use. */
function rank(methodResults: readonly MethodResult[]): RankedEntry[] {
  const scoredBy = methodResults.map(({ result }) => new Set(result.trials.map(({ trial }) => trial)));
  const isCommon = (trial: number): boolean => scoredBy.every((scored) => scored.has(trial));
  const common = ({ result }: Result): HeldOutTrial[] => result.trials.filter(({ trial }) => isCommon(trial));
  const scores = (result: Result): Pick<LeaderboardEntry, "score" | "windowScore"> => ({
    score: trialScore(result.run.target, common(result)),
    windowScore: windowScores(result.run, result.result, isCommon).windowScore,
  });
  const ranking = methodResults.map((methodResult): RankedEntry => {
    const { method, run, live } = methodResult;
    const tested = chanceVerdict({ ...run, tryCount: methodResults.length }, common(methodResult));
    const unadjustedPValue = chanceVerdict(run, common(methodResult)).test.pValue;
    const entry = {
      method,
      learner: run.learner,
      ...scores(methodResult),
      asLive: live && scores(live),
      ...tested,
      unadjustedPValue,
    };
    return { entry, trials: common(methodResult) };
  });
  const [{ run, result }] = methodResults;
  const trials = asBaseline(ranking[0].trials);
  const windowScore = windowScores(run, result, isCommon).windowBaseline;
  const score = trialScore(run.target, trials);
  ranking.push({ entry: { method: "baseline", learner: null, score, windowScore, verdict: "chance" }, trials });
  return ranking.sort(
    ({ entry: a }, { entry: b }) =>
      headline(b.score) - headline(a.score) || headline(b.windowScore) - headline(a.windowScore),
  );
}

function compareAll({ target }: ValidationRun, ranking: readonly RankedEntry[]): Difference[] {
  const methodCount = ranking.length - 1;
  const tryCount = (methodCount * (methodCount - 1)) / 2;
  function leadOf(better: RankedEntry, worse: RankedEntry): Pick<Difference, "gain" | "interval" | "pValue"> {
    // A lead over the baseline is the method's own verdict.
    if (better.entry.test && !worse.entry.test) return better.entry.test;
    const found = compare(heldOut(target, better.trials), heldOut(target, worse.trials), {
      tryCount: better.entry.test ? tryCount : methodCount,
    });
    return { ...found, gain: found.difference };
  }
  return ranking.flatMap((better, place) =>
    ranking.slice(place + 1).map((worse) => {
      const { gain, interval, pValue } = leadOf(better, worse);
      const names = { better: better.entry.method, worse: worse.entry.method };
      return { ...names, gain, interval, pValue, beyondNoise: pValue < SIGNIFICANCE };
    }),
  );
}

function summarise(
  { plan }: ValidationRun,
  ranking: readonly RankedEntry[],
  differences: readonly Difference[],
): string {
  if (plan.split === "window") return "The window split leaks, so this order says nothing about new trials or people.";
  const entries = ranking.map(({ entry }) => entry);
  if (entries.every(({ verdict }) => verdict === "chance")) {
    const alone = entries.filter(({ unadjustedPValue = 1 }) => unadjustedPValue < SIGNIFICANCE);
    return [
      entries.some(({ test }) => test?.tooFew)
        ? "There are too few trials or people to tell whether any method is better than chance."
        : "No method is better than chance, so their order means nothing.",
      ...alone.map(
        ({ method }) =>
          `Evaluated alone, ${method} would pass, but not once the test allows for trying ${entries.length - 1} methods.`,
      ),
    ].join(" ");
  }
  const { method } = entries[0];
  const others = (beyondNoise: boolean): string =>
    differences
      .filter((pair) => pair.better === method && pair.beyondNoise === beyondNoise)
      .map(({ worse }) => (worse === "baseline" ? "the baseline" : worse))
      .join(", ");
  return [
    `The best score is that of ${method}.`,
    others(true) && `It scores significantly higher than ${others(true)}.`,
    others(false) && `Its advantage over ${others(false)} is not significant.`,
  ]
    .filter((sentence) => sentence !== "")
    .join(" ");
}
