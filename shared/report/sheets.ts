// The tables of a result, which the page shows rounded and the CSV files hold in full.

import { decimal, percent } from "../core/figures.ts";
import type { CurvePoint, Evaluation, Leaderboard, Ranked, Score, Scored, Task } from "../evaluation/results.ts";
import { baselineName, LEARNER_LABELS, MEASURES, METHOD_LABELS } from "./wording.ts";

/** A column of numbers has a format. */
export type Column = { readonly label: string; readonly format?: (value: number) => string };
export type Cell = string | number | undefined;

export type Sheet = {
  /** Safe as a file name. */
  readonly name: string;
  readonly columns: readonly Column[];
  readonly rows: readonly (readonly Cell[])[];
};

const words = (...labels: string[]): Column[] => labels.map((label) => ({ label }));
const count = (label: string): Column => ({ label, format: String });
const measured = (task: Task, score: Score | null): Cell[] =>
  MEASURES[task].map(({ key }) => (score as Readonly<Record<string, number>> | null)?.[key]);
const headlineColumn = (task: Task, label: string): Column => ({ label, format: MEASURES[task][0].format });
const headlineCell = (task: Task, score?: Score): Cell => score && measured(task, score)[0];

export function scoreSheet(result: Evaluation): Sheet {
  const { task, asLive, adapted, perStimulus } = result;
  const row = (unit: string, model: string, score?: Score): Cell[][] =>
    score ? [[unit, model, ...measured(task, score)]] : [];
  const modelRows = (unit: string, pick: (scored: Scored) => Score | undefined, suffix = ""): Cell[][] => [
    ...row(unit, `${asLive ? "Offline" : "Model"}${suffix}`, pick(result)),
    ...row(unit, `As live${suffix}`, asLive && pick(asLive)),
  ];
  return {
    name: "scores",
    columns: [...words("Per", "Predictor"), ...MEASURES[task]],
    rows: [
      ...modelRows("Trial", ({ score }) => score),
      ...row("Trial", baselineName(task), result.baseline),
      ...modelRows("Window", ({ windowScore }) => windowScore),
      ...modelRows("Window", ({ smoothedScore }) => smoothedScore, ", smoothed"),
      ...row("Window", baselineName(task), result.windowBaseline),
      ...row("Trial, after the person's earlier ratings", "Adapted model", adapted?.score),
      ...row("Trial, after the person's earlier ratings", "Those ratings alone", adapted?.baseline),
      ...row("Trial, within one stimulus", "One model a stimulus", perStimulus?.score),
      ...row("Trial, within one stimulus", "That stimulus's commonest class", perStimulus?.baseline),
    ],
  };
}

export function foldSheet({ task, folds }: Evaluation): Sheet {
  const chosen = [...new Set(folds.flatMap((fold) => Object.keys(fold.chosen)))];
  return {
    name: "folds",
    columns: [
      ...words("Held out"),
      count("Trials"),
      MEASURES[task][0],
      headlineColumn(task, "Baseline"),
      ...words(...chosen),
    ],
    rows: folds.map((fold, index) => [
      fold.heldOut.join(", ") || `Fold ${index + 1}`,
      fold.trials,
      headlineCell(task, fold.score),
      headlineCell(task, fold.baseline),
      ...chosen.map((key) => fold.chosen[key]),
    ]),
  };
}

export const comparisonSheet = ({ task, comparison = [], baseline }: Evaluation): Sheet => ({
  name: "comparison",
  columns: [
    ...words("Features", "Learner"),
    ...MEASURES[task],
    { label: "Training (s)", format: decimal },
    ...words("Verdict"),
  ],
  rows: [
    ...comparison.map(({ featureSet, learner, score, trainingSec, verdict }) => [
      featureSet,
      LEARNER_LABELS[learner],
      ...measured(task, score),
      trainingSec,
      verdict,
    ]),
    ["none", METHOD_LABELS.baseline, ...measured(task, baseline), undefined, undefined],
  ],
});

const subjectSheet = ({ task, subjects }: Evaluation): Sheet => ({
  name: "people",
  columns: [
    ...words("Subject"),
    count("Trials"),
    ...MEASURES[task],
    ...MEASURES[task].map(({ label }) => ({ label: `Baseline ${label}` })),
  ],
  rows: subjects.map(({ subject, trials, score, baseline }) => [
    subject,
    trials,
    ...measured(task, score),
    ...measured(task, baseline),
  ]),
});

function predictionSheet({ predictions, classes }: Evaluation): Sheet {
  const extras =
    classes?.map((name) => `Probability of ${name}`) ??
    (predictions[0]?.interval ? ["Interval low", "Interval high"] : []);
  return {
    name: "predictions",
    columns: words("Subject", "Trial", "Actual", "Predicted", "Baseline", ...extras),
    rows: predictions.map(({ subject, trial, actual, predicted, baseline, probabilities, interval }) => [
      subject,
      trial,
      actual,
      predicted,
      baseline,
      ...extras.map((_, index) => (probabilities ?? interval)?.[index]),
    ]),
  };
}

const rankedSheet = (name: string, labels: [string, string], ranked: readonly Ranked[] = []): Sheet => ({
  name,
  columns: words(...labels),
  rows: ranked.map((each) => [each.name, each.value]),
});

export function evaluationSheets(result: Evaluation): Sheet[] {
  const { task, rankings, reliance, topN, learningCurve, channelSelection: selection, classes = [] } = result;
  const curve = (name: string, x: string, points: readonly CurvePoint[] = []): Sheet => ({
    name,
    columns: words(x, MEASURES[task][0].label, "Baseline"),
    rows: points.map((point) => [point.x, point.value, point.baseline]),
  });
  const sheets: Sheet[] = [
    scoreSheet(result),
    predictionSheet(result),
    subjectSheet(result),
    foldSheet(result),
    {
      name: "confusion",
      columns: words("True class", ...classes),
      rows: result.confusion?.map((counts, row) => [classes[row], ...counts]) ?? [],
    },
    {
      name: "confounds",
      columns: [...words("Scored from"), ...MEASURES[task], ...words("Finding")],
      rows: result.confounds.map(({ kind, score, summary }) => [kind, ...measured(task, score), summary]),
    },
    rankedSheet("feature-ranking", ["Feature", "F score"], rankings?.features),
    rankedSheet("electrode-ranking", ["Electrode", "F score"], rankings?.electrodes),
    rankedSheet("electrode-reliance", ["Electrode", "Share"], reliance.electrodes),
    rankedSheet("band-reliance", ["Band", "Share"], reliance.bands),
    rankedSheet("features-chosen", ["Feature", "Share of folds"], selection?.featureShares),
    rankedSheet("electrodes-chosen", ["Electrode", "Share of folds"], selection?.channelShares),
    {
      name: "electrodes-by-person",
      columns: words("Subject", "Electrodes"),
      rows: selection?.bySubject.map(({ subject, channels }) => [subject, channels.join(" ")]) ?? [],
    },
    curve("top-features", "Features", topN?.features),
    curve("top-electrodes", "Electrodes", topN?.electrodes),
    curve("by-people", "People", learningCurve?.people),
    curve("by-trials", "Trials", learningCurve?.trials),
    curve("incremental", "People", learningCurve?.incremental),
    curve("by-channel-count", "Electrodes", selection?.byChannelCount),
    curve("by-epoch-length", "Epoch (s)", selection?.byEpochSec),
    ...(result.comparison ? [comparisonSheet(result)] : []),
  ];
  return sheets.filter(({ rows }) => rows.length > 0);
}

export function leaderboardSheets({ task, entries, differences }: Leaderboard): [entries: Sheet, differences: Sheet] {
  const gain = task === "regression" ? decimal : percent;
  return [
    {
      name: "leaderboard",
      columns: [
        ...words("Method", "Learner"),
        ...MEASURES[task].slice(0, 2),
        ...["Per window", "As live", "As live, per window"].map((label) => headlineColumn(task, label)),
        ...words("Verdict"),
      ],
      rows: entries.map(({ method, learner, score, windowScore, asLive, verdict }) => [
        METHOD_LABELS[method],
        learner ? LEARNER_LABELS[learner] : undefined,
        ...measured(task, score).slice(0, 2),
        ...[windowScore, asLive?.score, asLive?.windowScore].map((each) => headlineCell(task, each)),
        learner ? verdict : undefined,
      ]),
    },
    {
      name: "differences",
      columns: [
        ...words("Ahead", "Behind"),
        ...["Lead", "95% low", "95% high"].map((label) => ({ label, format: gain })),
        { label: "Adjusted p", format: (value) => (value < 0.001 ? "< 0.001" : decimal(value, 3)) },
        ...words("Beyond noise"),
      ],
      rows: differences.map((each) => [
        METHOD_LABELS[each.better],
        METHOD_LABELS[each.worse],
        each.gain,
        ...each.interval,
        each.pValue,
        each.beyondNoise ? "Yes" : "No",
      ]),
    },
  ];
}
