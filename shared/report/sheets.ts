// The tables of a result, which the page shows rounded and the CSV files hold in full.

import { decimal } from "../core/figures.ts";
import type { Evaluation, Leaderboard, Scored } from "../evaluation/results.ts";
import type { ComparisonRow, Score, Task } from "../methods/fitting/scores.ts";
import { figuresOf, METHOD_NAMES } from "../methods/index.ts";
import type { Figure } from "../methods/method.ts";
import { spelledOut } from "./feature-labels.ts";
import { allFigures } from "./figures.ts";
import {
  baselineName,
  learnerLabel,
  MEASURES,
  methodLabel,
  methodTitle,
  SIGNAL_LABELS,
  STIMULUS_ALONE,
  verdictLabel,
} from "./wording.ts";

export type Column = {
  readonly label: string;
  /** The heading on a page. The CSV file keeps `label`, which scripts rely on. */
  readonly title?: string;
  /** What a page shows for a text that the CSV file holds. */
  readonly shownAs?: (text: string) => string;
  /** A column of numbers has a format. */
  readonly format?: (value: number) => string;
  /** Its values are for programs, so only the CSV file has them. */
  readonly isCode?: boolean;
};
export type Cell = string | number | undefined;

export type Sheet = {
  /** Safe as a file name. */
  readonly name: string;
  readonly columns: readonly Column[];
  readonly rows: readonly (readonly Cell[])[];
};

/** Plainer words for some of the CSV files' headings. */
const TITLES = new Map([
  ["Baseline", "Chance baseline"],
  ["Held out", "Tested on"],
  ["As live", "Real time"],
  ["As live, per window", "Real time, per window"],
  ["Ahead", "Better"],
  ["Behind", "Worse"],
  ["Lead", "Difference"],
  ["Beyond noise", "Significant"],
]);

/** The settings that a method chooses inside each fold. */
const CHOSEN_TITLES = new Map([
  ["trust", "Scaling of predictions"],
  ["channelCount", "Electrodes kept"],
  ["columnCount", "Columns kept"],
  ["featureCount", "Features kept"],
]);

const words = (...labels: string[]): Column[] => labels.map((label) => ({ label, title: TITLES.get(label) }));
const predictorColumn: Column = {
  label: "Predictor",
  shownAs: (text) => text.replace(/^Offline/, "Whole recording").replace(/^As live/, "Real time"),
};
const methodColumn: Column = {
  label: "Method",
  shownAs: (text) => {
    const name = METHOD_NAMES.find((each) => methodLabel(each) === text);
    return name ? methodTitle(name) : (TITLES.get(text) ?? text);
  },
};
const count = (label: string): Column => ({ label, format: String });
const measured = (task: Task, score: Score | null): Cell[] =>
  MEASURES[task].map(({ key }) => (score as Readonly<Record<string, number>> | null)?.[key]);
const headlineColumn = (task: Task, label: string): Column => ({
  ...words(label)[0],
  format: MEASURES[task][0].format,
});
const headlineCell = (task: Task, score?: Score): Cell => score && measured(task, score)[0];

const pColumn = (label: string): Column => ({
  label,
  format: (value) => (value < 0.001 ? "< 0.001" : decimal(value, 3)),
});

/** The test of each score against chance. */
function verdictSheet(result: Evaluation): Sheet {
  const { task, asLive } = result;
  const row = (predictor: string, { score, baseline, verdict, test }: Scored): Cell[] => [
    predictor,
    headlineCell(task, score),
    headlineCell(task, baseline),
    test.gain,
    ...test.interval,
    test.pValue,
    verdict,
    test.summary,
  ];
  return {
    name: "verdict",
    columns: [
      ...words("Predictor"),
      MEASURES[task][0],
      headlineColumn(task, "Baseline"),
      ...["Gain", "90% low", "90% high"].map((label) => headlineColumn(task, label)),
      pColumn("p"),
      ...words("Verdict", "Finding"),
    ],
    rows: [row(asLive ? "Offline" : "Model", result), ...(asLive ? [row("As live", asLive)] : [])],
  };
}

export function scoreSheet(result: Evaluation): Sheet {
  const { task, asLive, adapted } = result;
  const row = (unit: string, model: string, score?: Score): Cell[][] =>
    score ? [[unit, model, ...measured(task, score)]] : [];
  const modelRows = (unit: string, pick: (scored: Scored) => Score | undefined, suffix = ""): Cell[][] => [
    ...row(unit, `${asLive ? "Offline" : "Model"}${suffix}`, pick(result)),
    ...row(unit, `As live${suffix}`, asLive && pick(asLive)),
  ];
  return {
    name: "scores",
    columns: [...words("Per"), predictorColumn, ...MEASURES[task]],
    rows: [
      ...modelRows("Trial", ({ score }) => score),
      ...row("Trial", baselineName(task), result.baseline),
      ...row("Trial", STIMULUS_ALONE, result.stimulusBaseline),
      ...modelRows("Window", ({ windowScore }) => windowScore),
      ...modelRows("Window", ({ smoothedScore }) => smoothedScore, ", smoothed"),
      ...row("Window", baselineName(task), result.windowBaseline),
      ...row("Trial, after the person's earlier ratings", "Adapted model", adapted?.score),
      ...row("Trial, after the person's earlier ratings", "Those ratings alone", adapted?.baseline),
      ...figuresOf(result).flatMap((figure) =>
        figure.kind === "scores"
          ? (figure.data ?? []).flatMap(({ predictor, score }) => row(figure.title, predictor, score))
          : [],
      ),
    ],
  };
}

export const signalSheet = ({ task, signals }: Evaluation): Sheet => ({
  name: "signals",
  columns: [...words("Signals"), ...MEASURES[task].slice(0, 2), pColumn("Adjusted p"), ...words("Finding")],
  rows: signals
    ? [
        ...signals.rows.map(({ signals: used, score, verdict, test }) => [
          SIGNAL_LABELS[used],
          ...measured(task, score).slice(0, 2),
          test.pValue,
          verdictLabel(verdict, test),
        ]),
        [baselineName(task), ...measured(task, signals.baseline).slice(0, 2), undefined, undefined],
      ]
    : [],
});

export function foldSheet({ task, folds }: Evaluation): Sheet {
  const chosen = [...new Set(folds.flatMap((fold) => Object.keys(fold.chosen)))];
  return {
    name: "folds",
    columns: [
      ...words("Held out"),
      count("Trials"),
      MEASURES[task][0],
      headlineColumn(task, "Baseline"),
      ...chosen.map((label) => ({ label, title: CHOSEN_TITLES.get(label) ?? spelledOut(label) })),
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

export const comparisonSheet = ({ task, baseline }: Evaluation, comparison: readonly ComparisonRow[]): Sheet => ({
  name: "comparison",
  columns: [
    ...words("Features", "Learner"),
    ...MEASURES[task],
    { label: "Training (s)", format: decimal },
    { label: "Verdict", isCode: true },
    pColumn("Adjusted p"),
    ...words("Finding"),
  ],
  rows: [
    ...comparison.map(({ featureSet, learner, score, trainingSec, verdict, test }) => [
      featureSet,
      learnerLabel(learner),
      ...measured(task, score),
      trainingSec,
      verdict,
      test?.pValue,
      verdictLabel(verdict, test),
    ]),
    ["none", methodLabel("baseline"), ...measured(task, baseline), undefined, undefined, undefined, undefined],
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

function figureSheet(figure: Figure, result: Evaluation): Sheet[] {
  if (!figure.csv || !figure.data) return [];
  const { name, heading } = figure.csv;
  const sheet = (headings: string[], rows: Cell[][]): Sheet[] => [{ name, columns: words(heading, ...headings), rows }];
  switch (figure.kind) {
    case "bars":
    case "scalp":
      return sheet(
        [figure.axis],
        figure.data.map((each) => [each.name, each.value]),
      );
    case "curve":
      return sheet(
        [MEASURES[result.task][0].label, "Baseline"],
        figure.data.map(({ x, value, baseline }) => [x, value, baseline]),
      );
    case "electrodes":
      return sheet(
        ["Electrodes"],
        figure.data.map(({ subject, channels }) => [subject, channels.join(" ")]),
      );
    case "comparison":
      return [{ ...comparisonSheet(result, figure.data), name }];
    case "scores":
      return [];
  }
}

export function evaluationSheets(result: Evaluation): Sheet[] {
  const { task, classes = [] } = result;
  const sheets: Sheet[] = [
    scoreSheet(result),
    verdictSheet(result),
    signalSheet(result),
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
    ...allFigures(result).flatMap((figure) => figureSheet(figure, result)),
  ];
  return sheets.filter(({ rows }) => rows.length > 0);
}

export function leaderboardSheets({
  task,
  entries,
  differences,
  stimulusBaseline,
}: Leaderboard): [entries: Sheet, differences: Sheet] {
  const stimulusRows = stimulusBaseline
    ? [[STIMULUS_ALONE, undefined, ...measured(task, stimulusBaseline).slice(0, 2)]]
    : [];
  return [
    {
      name: "leaderboard",
      columns: [
        methodColumn,
        ...words("Learner"),
        ...MEASURES[task].slice(0, 2),
        ...["Per window", "As live", "As live, per window"].map((label) => headlineColumn(task, label)),
        { label: "Verdict", isCode: true },
        pColumn("p"),
        pColumn("Adjusted p"),
        ...words("Finding"),
      ],
      rows: [
        ...entries.map(({ method, learner, score, windowScore, asLive, verdict, test, unadjustedPValue }) => [
          methodLabel(method),
          learner ? learnerLabel(learner) : undefined,
          ...measured(task, score).slice(0, 2),
          ...[windowScore, asLive?.score, asLive?.windowScore].map((each) => headlineCell(task, each)),
          test && verdict,
          unadjustedPValue,
          test?.pValue,
          test && verdictLabel(verdict, test),
        ]),
        ...stimulusRows,
      ],
    },
    {
      name: "differences",
      columns: [
        ...words("Ahead", "Behind"),
        ...["Lead", "95% low", "95% high"].map((label) => headlineColumn(task, label)),
        pColumn("Adjusted p"),
        ...words("Beyond noise"),
      ],
      rows: differences.map((each) => [
        methodLabel(each.better),
        methodLabel(each.worse),
        each.gain,
        ...each.interval,
        each.pValue,
        each.beyondNoise ? "Yes" : "No",
      ]),
    },
  ];
}
