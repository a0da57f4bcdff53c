// Every method and the baseline on the same folds and trials.
import { UserError } from "../core/errors.ts";
import type { ReportProgress } from "../core/progress.ts";
import { deriveSeed } from "../core/random.ts";
import { compare, holm, SIGNIFICANCE } from "../learning/verdict.ts";
import { crossValidate, type Outcome, type Run } from "./cross-validation.ts";
import { extractionShare, prepareRun, runAsLive, runWarnings, scoresAsLive } from "./evaluate.ts";
import { portions } from "./portions.ts";
import { type Difference, headline, type Leaderboard, type LeaderboardEntry } from "./results.ts";
import { asBaseline, type HeldTrial, heldOut, judgeOutcome, trialScore, windowScores } from "./scoring.ts";
import { METHOD_NAMES, type MethodName, type Settings } from "./settings.ts";
import type { Workbench } from "./workbench.ts";

type Result = { readonly run: Run; readonly outcome: Outcome };
type Contender = Result & { readonly method: MethodName; readonly live?: Result };
type Standing = { readonly entry: LeaderboardEntry; readonly trials: readonly HeldTrial[] };

export async function leaderboard(
  bench: Workbench,
  target: string,
  given: Settings,
  report: ReportProgress,
): Promise<Leaderboard> {
  const startSec = bench.nowSec();
  const bySubject = bench.study.subjects.length > 1 && (given.split ?? "subject") === "subject";
  // Two of the methods only classify, so ratings are split into high and low for all.
  const settings = {
    ...given,
    classify: true,
    foldCount: given.foldCount ?? (bySubject ? bench.study.subjects.length : undefined),
  };
  const { contenders, skipped } = await contest(bench, target, settings, report);
  const [{ run }] = contenders;
  const standings = rank(contenders);
  const differences = compareAll(run, standings);
  return {
    target: run.goal.name,
    split: run.plan.split,
    task: "classification",
    trials: standings[0].trials.length,
    entries: standings.map(({ entry }) => entry),
    skipped,
    differences,
    summary: summarise(run, standings, differences),
    study: bench.study,
    settings,
    versions: bench.versions,
    elapsedSec: bench.nowSec() - startSec,
    warnings: [...new Set(contenders.flatMap(({ run, outcome }) => runWarnings(run, outcome)))],
  };
}

/** A method that does not suit the study is skipped with its reason, unless none does. */
async function contest(
  bench: Workbench,
  target: string,
  settings: Settings,
  report: ReportProgress,
): Promise<{ contenders: Contender[]; skipped: Leaderboard["skipped"] }> {
  const reports = portions(
    report,
    METHOD_NAMES.map((method) => 1 / extractionShare({ ...settings, method })),
  );
  const contenders: Contender[] = [];
  const refusals: { method: MethodName; error: UserError }[] = [];
  for (const [index, method] of METHOD_NAMES.entries()) {
    const own = { ...settings, method };
    const [extracting, fitting, living] = portions(reports[index], [extractionShare(own), 1, own.asLive ? 1 : 0.1]);
    try {
      const run = await prepareRun(bench, target, own, extracting);
      const outcome = await crossValidate(run, fitting);
      contenders.push({ method, run, outcome, live: scoresAsLive(run) ? await runAsLive(run, living) : undefined });
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      refusals.push({ method, error });
    }
  }
  if (contenders.length === 0) throw refusals[0].error;
  return { contenders, skipped: refusals.map(({ method, error }) => ({ method, reason: error.problem })) };
}

/** On the trials that every method could use. */
function rank(contenders: readonly Contender[]): Standing[] {
  const scoredBy = contenders.map(({ outcome }) => new Set(outcome.trials.map(({ trial }) => trial)));
  const isCommon = (trial: number): boolean => scoredBy.every((scored) => scored.has(trial));
  const common = ({ outcome }: Result): HeldTrial[] => outcome.trials.filter(({ trial }) => isCommon(trial));
  const scores = (result: Result): Pick<LeaderboardEntry, "score" | "windowScore"> => ({
    score: trialScore(result.run.goal, common(result)),
    windowScore: windowScores(result.run, result.outcome, isCommon).windowScore,
  });
  const standings = contenders.map((contender): Standing => {
    const { method, run, live } = contender;
    const { verdict } = judgeOutcome(run, common(contender));
    const entry = { method, learner: run.learner, ...scores(contender), asLive: live && scores(live), verdict };
    return { entry, trials: common(contender) };
  });
  const [{ run, outcome }] = contenders;
  const trials = asBaseline(standings[0].trials);
  const windowScore = windowScores(run, outcome, isCommon).windowBaseline;
  const score = trialScore(run.goal, trials);
  standings.push({ entry: { method: "baseline", learner: null, score, windowScore, verdict: "chance" }, trials });
  return standings.sort(
    ({ entry: a }, { entry: b }) =>
      headline(b.score) - headline(a.score) || headline(b.windowScore) - headline(a.windowScore),
  );
}

function compareAll({ goal, plan }: Run, standings: readonly Standing[]): Difference[] {
  const pairs = standings.flatMap((better, place) =>
    standings.slice(place + 1).map((worse) => {
      const [a, b] = [better.entry.method, worse.entry.method];
      const found = compare(heldOut(goal, better.trials), heldOut(goal, worse.trials), deriveSeed(plan.seed, a, b));
      return { better: a, worse: b, gain: found.difference, interval: found.interval, pValue: found.pValue };
    }),
  );
  const adjusted = holm(pairs.map(({ pValue }) => pValue));
  return pairs.map((pair, index) => ({
    ...pair,
    pValue: adjusted[index],
    beyondNoise: adjusted[index] < SIGNIFICANCE,
  }));
}

function summarise({ plan }: Run, standings: readonly Standing[], differences: readonly Difference[]): string {
  if (plan.split === "window") return "The window split leaks, so this order says nothing about new trials or people.";
  const entries = standings.map(({ entry }) => entry);
  if (entries.every(({ verdict }) => verdict === "chance")) {
    return "No method is better than chance, so their order means nothing.";
  }
  const { method } = entries[0];
  const rivals = (beyondNoise: boolean): string =>
    differences
      .filter((pair) => pair.better === method && pair.beyondNoise === beyondNoise)
      .map(({ worse }) => (worse === "baseline" ? "the baseline" : worse))
      .join(", ");
  return [
    `The best score is that of ${method}.`,
    rivals(true) && `It is ahead beyond noise of: ${rivals(true)}.`,
    rivals(false) && `Its lead could be noise over: ${rivals(false)}.`,
  ]
    .filter((sentence) => sentence !== "")
    .join(" ");
}
