// Results for a terminal. The HTML report has the plots.
import type { CurvePoint, Evaluation, Leaderboard, Ranked, Score } from "../../../shared/evaluation/results.ts";
import { textTable } from "../output.ts";
import { scoreCells, scoreHeadings } from "./study-flags.ts";

const TOP_COUNT = 5;

type Line = string | false | undefined;

const lines = (parts: readonly Line[], between = "\n"): string => parts.filter(Boolean).join(between);

function scoreTable(rows: readonly (readonly [name: string, score: Score | undefined])[]): string {
  const present = rows.flatMap(([name, score]) => (score ? [{ name, score }] : []));
  const body = present.map(({ name, score }) => [name, ...scoreCells(score)]);
  return textTable([["", ...scoreHeadings(present[0].score)], ...body]);
}

const best = (title: string, ranked: readonly Ranked[] = []): Line =>
  ranked.length > 0 &&
  `${title}: ${ranked
    .slice(0, TOP_COUNT)
    .map(({ name }) => name)
    .join(", ")}`;

const curve = (title: string, points: readonly CurvePoint[] | undefined): Line =>
  points && `By ${title}: ${points.map(({ x, value }) => `${x} → ${value.toFixed(3)}`).join(", ")}`;

export function evaluationText(result: Evaluation): string {
  const { asLive, adapted, perStimulus, intervals, learningCurve, channelSelection, rankings, topN } = result;
  const scores = scoreTable([
    ["per trial", result.score],
    ["  baseline", result.baseline],
    ["per window", result.windowScore],
    ["  smoothed", result.smoothedScore],
    ["  baseline", result.windowBaseline],
    ["as live, per trial", asLive?.score],
    ["as live, per window", asLive?.windowScore],
    [`${asLive ? "as live, " : ""}after earlier ratings`, adapted?.score],
    ["  those ratings alone", adapted?.baseline],
    ["one model a stimulus", perStimulus?.score],
    ["  the stimulus's majority", perStimulus?.baseline],
  ]);
  return lines(
    [
      `${result.study.name}: ${result.target} by ${result.method ?? "its features"} (${result.learner}), split by ${result.split}; ${result.trials} trials, ${result.windows} windows, ${result.elapsedSec.toFixed(1)} s`,
      scores,
      lines([result.dataUse, result.test.summary]),
      asLive && lines([asLive.dataUse, asLive.test.summary]),
      intervals && `${100 * intervals.level}% intervals held ${(100 * intervals.coverage).toFixed(0)}% of the ratings.`,
      result.comparison && scoreTable(result.comparison.map((row) => [`${row.featureSet}, ${row.learner}`, row.score])),
      lines(result.confounds.map(({ summary }) => summary)),
      lines([
        best("Best features", rankings?.features),
        best("Best electrodes", rankings?.electrodes),
        best("Most chosen features", channelSelection?.featureShares),
        best("Electrodes relied on", result.reliance.electrodes),
        best("Bands relied on", result.reliance.bands),
      ]),
      lines([
        curve("number of features", topN?.features),
        curve("number of electrodes", topN?.electrodes ?? channelSelection?.byChannelCount),
        curve("epoch length in seconds", channelSelection?.byEpochSec),
        curve("people pooled", learningCurve?.incremental),
        curve("people trained on", learningCurve?.people),
        curve("trials trained on", learningCurve?.trials),
        learningCurve?.advice,
      ]),
    ],
    "\n\n",
  );
}

export function leaderboardText({ study, target, split, trials, entries, skipped, summary }: Leaderboard): string {
  const perWindow = (score: Score | undefined): string => (score ? scoreCells(score)[1] : "");
  const table = textTable([
    ["", ...scoreHeadings(entries[0].score), "balanced per window", "the same as live", "verdict"],
    ...entries.map(({ method, score, windowScore, asLive, verdict }) => [
      method,
      ...scoreCells(score),
      perWindow(windowScore),
      perWindow(asLive?.windowScore),
      verdict,
    ]),
  ]);
  const notes = skipped.map(({ method, reason }) => `${method} was not run: ${reason}`);
  return lines(
    [`${study.name}: ${target}, split by ${split}; ${trials} trials`, table, lines([summary, ...notes])],
    "\n\n",
  );
}
