// Draws the figures that an evaluation and its method describe as data.

import type { Evaluation } from "../../evaluation/results.ts";
import type { Ranked } from "../../methods/fitting/scores.ts";
import type { Figure } from "../../methods/method.ts";
import { shownFigures } from "../figures.ts";
import type { Content } from "../markup.ts";
import { confusionMatrix } from "../plots/confusion.ts";
import { barPlot } from "../plots/rows.ts";
import { chosenChannelPlots, scalpPlot } from "../plots/scalp.ts";
import { comparisonSheet } from "../sheets.ts";
import { learnerLabel } from "../wording.ts";
import type { Section } from "./parts.ts";
import { card, note, scoreCurve, section, table, wideCard } from "./parts.ts";

/** The CSV tables hold the rest. */
const MOST_BARS = 15;
const NOISE_CAUTION =
  "The model was not shown to beat chance, so these rankings may only reflect noise or differences between people.";

/** A ranking of one item, or of nothing but zeros, says nothing. */
const isRanking = (ranked: readonly Ranked[]): boolean => ranked.length > 1 && ranked.some(({ value }) => value > 0);

function draw(figure: Figure, result: Evaluation): Content {
  const { title, caption = "" } = figure;
  if (!figure.data) return null;
  switch (figure.kind) {
    case "bars":
      return card(
        title,
        caption,
        isRanking(figure.data) &&
          barPlot(figure.data.slice(0, MOST_BARS), figure.axis, figure.isShare ? "share" : "number"),
      );
    case "scalp":
      return card(title, caption, isRanking(figure.data) && scalpPlot(figure.data, figure.axis));
    case "curve":
      return card(title, caption, scoreCurve(result.task, figure.axis, figure.data));
    case "electrodes":
      return wideCard(title, caption, chosenChannelPlots(figure.data, result.study.channels));
    case "comparison":
      return [
        wideCard(title, caption, table(comparisonSheet(result, figure.data))),
        figure.data.map(({ featureSet, learner, confusion }) =>
          card(
            `${learnerLabel(learner)}, ${featureSet} features`,
            "",
            confusion && confusionMatrix(confusion, result.classes ?? []),
          ),
        ),
      ];
    case "scores":
      return null;
  }
}

/** The drawn figures of one section. */
export const figuresIn = (title: string, result: Evaluation): Content[] =>
  shownFigures(result).flatMap((figure) => (figure.section === title && draw(figure, result)) || []);

/** A section for each title that the figures name, apart from "Scores". */
export function figureSections(result: Evaluation): Section[] {
  const notes: Readonly<Record<string, string | false | undefined>> = {
    Features: result.verdict !== "above-chance" && NOISE_CAUTION,
    "Learning curve": result.learningCurve?.advice,
  };
  const titles = new Set(shownFigures(result).map((figure) => figure.section));
  titles.delete("Scores");
  return [...titles].flatMap((title) => {
    const [cards, words] = [figuresIn(title, result), notes[title]];
    return cards.length > 0 ? section(title, words && note("plain", "", words), cards) : [];
  });
}
