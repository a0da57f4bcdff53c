// What the model draws on.
import type { Evaluation, Ranked } from "../../evaluation/results.ts";
import type { Content } from "../markup.ts";
import type { Unit } from "../plots/frame.ts";
import { barPlot } from "../plots/rows.ts";
import { chosenChannelPlots, scalpPlot } from "../plots/scalp.ts";
import { card, note, type Section, scoreCurve, section, wideCard } from "./parts.ts";

/** The tables hold the rest. */
const MOST_BARS = 15;

const bars = (ranked: readonly Ranked[] | undefined, title: string, unit: Unit): Content =>
  ranked?.some(({ value }) => value > 0) && barPlot(ranked.slice(0, MOST_BARS), title, unit);

const scalp = (ranked: readonly Ranked[] | undefined, title: string): Content =>
  ranked && ranked.length > 1 && ranked.some(({ value }) => value > 0) && scalpPlot(ranked, title);

export function featureSection({ task, verdict, rankings, reliance, topN }: Evaluation): Section[] {
  const byF = "By the F score of its best column on training rows.";
  const scrambled = "How far held-out predictions move when it is scrambled.";
  const cards = [
    card("Reliance on electrodes", `${scrambled} Area shows the share.`, scalp(reliance.electrodes, "Reliance")),
    card("Reliance on bands", scrambled, bars(reliance.bands, "Share of reliance", "share")),
    card("Feature ranking", byF, bars(rankings?.features, "F score", "number")),
    card(
      "Electrode ranking",
      byF,
      rankings && rankings.electrodes.length > 1 && bars(rankings.electrodes, "F score", "number"),
    ),
    card("Electrode ranking on the scalp", "Area shows the F score.", scalp(rankings?.electrodes, "F score")),
    card(
      "Top features",
      "One 80:20 split, ranked on its training part.",
      scoreCurve(task, "Features used", topN?.features),
    ),
    card(
      "Top electrodes",
      "One 80:20 split, ranked on its training part.",
      scoreCurve(task, "Electrodes used", topN?.electrodes),
    ),
  ];
  const caution = "The model was not shown to beat chance, so these orders may be noise or differences between people.";
  return section("Features", cards.some(Boolean) && verdict !== "above-chance" && note("plain", "", caution), cards);
}

export function channelSection({ task, study, channelSelection: selection }: Evaluation): Section[] {
  if (!selection) return [];
  return section(
    "Channel selection",
    wideCard(
      "Each person's electrodes",
      "Chosen from their own signal, without labels. Nose up.",
      chosenChannelPlots(selection.bySubject, study.channels),
    ),
    card("Electrodes used", "Area shows the share of folds.", scalp(selection.channelShares, "Share of folds")),
    card("Features used", "", bars(selection.featureShares, "Share of folds", "share")),
    card("Score against channel count", "", scoreCurve(task, "Electrodes", selection.byChannelCount)),
    card("Score against epoch length", "", scoreCurve(task, "Epoch length (s)", selection.byEpochSec)),
  );
}
