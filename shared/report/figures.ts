import type { Evaluation } from "../evaluation/results.ts";
import { figuresOf } from "../methods/index.ts";
import type { Figure } from "../methods/method.ts";
import { featureLabel } from "./feature-labels.ts";

/** The figures of every evaluation, with those of its method. The report, the CSV tables and the terminal show them. */
export function allFigures(result: Evaluation): Figure[] {
  const { reliance, learningCurve } = result;
  const moved = "How much the predictions for test trials change when each one is shuffled.";
  const importance = { section: "Features", axis: "Share", isShare: true };
  const curve = { section: "Learning curve", kind: "curve" } as const;
  const figures: Figure[] = [
    {
      ...importance,
      kind: "scalp",
      title: "Importance of electrodes",
      caption: `${moved} Area shows the share.`,
      data: reliance.electrodes,
      csv: { name: "electrode-reliance", heading: "Electrode" },
      line: "Most important electrodes",
    },
    {
      ...importance,
      kind: "bars",
      title: "Importance of bands",
      caption: moved,
      data: reliance.bands,
      csv: { name: "band-reliance", heading: "Band" },
      line: "Most important bands",
    },
    ...figuresOf(result),
    {
      ...curve,
      title: "More people",
      caption: "Scored on people who were left out of training.",
      axis: "People in training",
      data: learningCurve?.people,
      csv: { name: "by-people", heading: "People" },
      line: "By people trained on",
    },
    {
      ...curve,
      title: "More trials",
      caption: "Every point is scored on the same test trials.",
      axis: "Trials in training",
      data: learningCurve?.trials,
      csv: { name: "by-trials", heading: "Trials" },
      line: "By trials trained on",
    },
    {
      ...curve,
      title: "Incremental learning",
      caption: "People pooled, then split 80:20 by trial.",
      axis: "People pooled",
      data: learningCurve?.incremental,
      csv: { name: "incremental", heading: "People" },
      line: "By people pooled",
    },
  ];
  return figures.filter(({ data }) => data?.length);
}

/** The figures as people read them, with a label in place of each feature's short name. A table's own column names stay. */
export const shownFigures = (result: Evaluation): Figure[] =>
  allFigures(result).map((figure) =>
    figure.kind === "bars" && figure.csv?.heading === "Feature" && result.study.channels.length > 0
      ? { ...figure, data: figure.data?.map((bar) => ({ ...bar, name: featureLabel(bar.name) })) }
      : figure,
  );
