import type { Leaderboard } from "../../evaluation/results.ts";
import { headline } from "../../methods/fitting/scores.ts";
import type { Content } from "../markup.ts";
import { intervalPlot, pairPlot } from "../plots/rows.ts";
import { leaderboardSheets } from "../sheets.ts";
import { baselineName, headlineAxis, methodLabel } from "../wording.ts";
import { card, headlineUnit, note, type Section, section, stimulusNote, table, wideCard } from "./parts.ts";

export function leaderboardSection(board: Leaderboard, warnings: Content): Section[] {
  const { task, entries, differences } = board;
  const [entrySheet, differenceSheet] = leaderboardSheets(board);
  const baseline = entries.find(({ method }) => method === "baseline");
  const pairs = entries.flatMap(({ method, score }) =>
    baseline && method !== "baseline"
      ? { name: methodLabel(method), value: headline(score), baseline: headline(baseline.score) }
      : [],
  );
  const leads = differences.map(({ better, worse, gain, interval, beyondNoise }) => ({
    name: `${methodLabel(better)} over ${methodLabel(worse)}`,
    value: gain,
    interval,
    clear: beyondNoise,
  }));
  return section(
    "Leaderboard",
    note("plain", "", board.summary),
    stimulusNote(entries.find(({ learner }) => learner)?.score ?? entries[0].score, board.stimulusBaseline),
    warnings,
    board.skipped.map(({ method, reason }) => note("warning", `${methodLabel(method)} was left out.`, reason)),
    wideCard(
      "Every method on the same folds",
      `${headlineAxis(task)}, per trial and with the whole recording cleaned at once, unless the column says otherwise. The chance baseline is ${baselineName(task).toLowerCase()}. The verdicts and adjusted p allow for the number of methods.`,
      table(entrySheet),
    ),
    card(
      "Each method against chance",
      "",
      pairs.length > 0 && pairPlot(pairs, headlineAxis(task), baselineName(task), headlineUnit(task)),
    ),
    card(
      "Differences",
      "With 95% intervals. A filled point is significant.",
      leads.length > 0 &&
        intervalPlot(
          leads,
          task === "regression" ? "Reduction in RMSE" : "Gain in balanced accuracy",
          headlineUnit(task),
        ),
    ),
    wideCard(
      "Which differences are significant",
      "Paired t tests, corrected for overlapping folds and for the number of comparisons. A comparison with the baseline is one-sided.",
      leads.length > 0 && table(differenceSheet),
    ),
  );
}
