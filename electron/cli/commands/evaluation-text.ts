// Results for a terminal. The HTML report has the plots.

import { decimal } from "../../../shared/core/figures.ts";
import type { Evaluation, Leaderboard } from "../../../shared/evaluation/results.ts";
import type { Score } from "../../../shared/methods/fitting/scores.ts";
import type { Figure } from "../../../shared/methods/method.ts";
import { shownFigures } from "../../../shared/report/figures.ts";
import { SIGNAL_LABELS, stimulusFinding, verdictLabel } from "../../../shared/report/wording.ts";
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

/** A figure as one line or a small table, where it has such a form. */
function figureText(figure: Figure): Line {
  if (figure.kind === "comparison")
    return figure.data && scoreTable(figure.data.map((row) => [`${row.featureSet}, ${row.learner}`, row.score]));
  if (!figure.line) return undefined;
  if (figure.kind === "curve")
    return `${figure.line}: ${figure.data?.map(({ x, value }) => `${x} → ${value.toFixed(3)}`).join(", ")}`;
  if (figure.kind !== "bars" && figure.kind !== "scalp") return undefined;
  const best = figure.data?.slice(0, TOP_COUNT).map(({ name }) => name);
  return `${figure.line}: ${best?.join(", ")}`;
}

function stimulusText(score: Score, stimulusBaseline: Score | undefined): Line {
  const finding = stimulusBaseline && stimulusFinding(score, stimulusBaseline);
  return finding && `${finding.title} ${finding.words}`;
}

function signalsText({ signals }: Evaluation): Line {
  if (!signals) return undefined;
  const rows = signals.rows.map((row) => [
    SIGNAL_LABELS[row.signals],
    ...scoreCells(row.score),
    verdictLabel(row.verdict, row.test),
  ]);
  const table = textTable([
    ["", ...scoreHeadings(signals.baseline), "verdict"],
    ...rows,
    ["Baseline", ...scoreCells(signals.baseline), ""],
  ]);
  return lines([table, signals.method]);
}

export function evaluationText(result: Evaluation): string {
  const { asLive, adapted, intervals, learningCurve } = result;
  const figures = shownFigures(result);
  const figureLines = (...kinds: Figure["kind"][]): Line[] =>
    figures.filter(({ kind }) => kinds.includes(kind)).map(figureText);
  const furtherScores = figures.flatMap((figure) => (figure.kind === "scores" && figure.data) || []);
  const scores = scoreTable([
    ["per trial", result.score],
    ["  baseline", result.baseline],
    ["  the stimulus alone", result.stimulusBaseline],
    ["per window", result.windowScore],
    ["  smoothed", result.smoothedScore],
    ["  baseline", result.windowBaseline],
    ["real time, per trial", asLive?.score],
    ["real time, per window", asLive?.windowScore],
    [`${asLive ? "real time, " : ""}after earlier ratings`, adapted?.score],
    ["  those ratings alone", adapted?.baseline],
    ...furtherScores.map(({ predictor, score }) => [predictor.toLowerCase(), score] as const),
  ]);
  return lines(
    [
      `${result.study.name}: ${result.target} by ${result.method ?? "its features"} (${result.learner}), split by ${result.split}; ${result.trials} trials, ${result.windows} windows, ${result.elapsedSec.toFixed(1)} s`,
      result.study.cutting,
      scores,
      result.auc !== undefined && `AUC ${result.auc.toFixed(3)}, where chance is 0.5.`,
      lines([result.dataUse, result.test.summary]),
      asLive && lines([asLive.dataUse, asLive.test.summary]),
      stimulusText(result.score, result.stimulusBaseline),
      intervals && `${100 * intervals.level}% intervals held ${(100 * intervals.coverage).toFixed(0)}% of the ratings.`,
      signalsText(result),
      ...figureLines("comparison"),
      lines(result.confounds.map(({ summary }) => summary)),
      lines(figureLines("bars", "scalp")),
      lines([...figureLines("curve"), learningCurve?.advice]),
    ],
    "\n\n",
  );
}

export function leaderboardText(board: Leaderboard): string {
  const { study, target, split, trials, entries, skipped, summary, stimulusBaseline } = board;
  const best = entries.find(({ learner }) => learner) ?? entries[0];
  const perWindow = (score: Score | undefined): string => (score ? scoreCells(score)[1] : "");
  const table = textTable([
    ["", ...scoreHeadings(entries[0].score), "balanced per window", "the same in real time", "adjusted p", "verdict"],
    ...entries.map(({ method, score, windowScore, asLive, verdict, test }) => [
      method,
      ...scoreCells(score),
      perWindow(windowScore),
      perWindow(asLive?.windowScore),
      test ? decimal(test.pValue, 3) : "",
      test ? verdictLabel(verdict, test) : "",
    ]),
  ]);
  const notes = skipped.map(({ method, reason }) => `${method} was not run: ${reason}`);
  return lines(
    [
      `${study.name}: ${target}, split by ${split}; ${trials} trials`,
      study.cutting,
      table,
      lines([summary, stimulusText(best.score, stimulusBaseline), ...notes]),
    ],
    "\n\n",
  );
}
