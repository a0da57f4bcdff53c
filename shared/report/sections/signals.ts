import type { Evaluation } from "../../evaluation/results.ts";
import { headline } from "../../methods/fitting/scores.ts";
import { pairPlot } from "../plots/rows.ts";
import { signalSheet } from "../sheets.ts";
import { baselineName, headlineAxis, SIGNAL_LABELS } from "../wording.ts";
import { card, headlineUnit, type Section, section, table, wideCard } from "./parts.ts";

export function signalSection(result: Evaluation): Section[] {
  const { signals, task } = result;
  if (!signals) return [];
  const baseline = headline(signals.baseline);
  const pairs = signals.rows.map((row) => ({ name: SIGNAL_LABELS[row.signals], value: headline(row.score), baseline }));
  return section(
    "EEG and body",
    wideCard("EEG alone, body alone and both", signals.method, table(signalSheet(result))),
    card(
      "On the same folds",
      "Each is tested against chance. A small difference between them may be noise.",
      pairPlot(pairs, headlineAxis(task), baselineName(task), headlineUnit(task)),
    ),
  );
}
