import type { Evaluation } from "../evaluation/results.ts";
import { figuresOf } from "../methods/index.ts";
import type { Figure } from "../methods/method.ts";

/** The figures of every evaluation, with those of its method. The report, the CSV tables and the terminal show them. */
export function allFigures(result: Evaluation): Figure[] {
  const { reliance, learningCurve } = result;
  const moved = "How far held-out predictions move when it is scrambled.";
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
      line: "Electrodes relied on",
    },
    {
      ...importance,
      kind: "bars",
      title: "Importance of bands",
      caption: moved,
      data: reliance.bands,
      csv: { name: "band-reliance", heading: "Band" },
      line: "Bands relied on",
    },
    ...figuresOf(result),
    {
      ...curve,
      title: "More people",
      caption: "Scored on people who were held out.",
      axis: "People in training",
      data: learningCurve?.people,
      csv: { name: "by-people", heading: "People" },
      line: "By people trained on",
    },
    {
      ...curve,
      title: "More trials",
      caption: "Scored on the same held-out trials.",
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
