// Validity checks: the same folds are scored from head motion, muscle activity or time alone, without the EEG.
import { indices, mean } from "../core/numbers.ts";
import { rowsByGroup } from "../learning/folds.ts";
import { groupMeans, rowOf, subTable, tableOf } from "../learning/table.ts";
import type { Dataset } from "../methods/fitting/dataset.ts";
import { chanceVerdict, headline, type Score, trialScore } from "../methods/fitting/scores.ts";
import { plain } from "../methods/plain.ts";
import { CONFOUND_COLUMNS } from "../pipelines/window-table.ts";
import { crossValidate, refold, type ValidationRun } from "./cross-validation.ts";
import type { ConfoundCheck, Scored } from "./results.ts";

type Confound = {
  readonly kind: ConfoundCheck["kind"];
  readonly subject: string;
  readonly advice: string;
  readonly lacking: string;
  /** One row for each trial, or null if the study has no such measure. */
  measure(run: ValidationRun): number[][] | null;
};

/** A measure explains the result if it gains at least this share of what the EEG gains over the baseline. */
const LEAST_GAIN_SHARE = 0.5;
const TIME_BUMP_COUNT = 8;

const CONFOUNDS: readonly Confound[] = [
  {
    kind: "motion",
    subject: "Head motion",
    advice: "A model may be reading movement, not the brain.",
    lacking: "the study has no motion signal",
    measure: (run) => (run.data.hasMotion ? measures(run, ["motion"]) : null),
  },
  {
    kind: "muscle",
    subject: "Muscle and blink activity",
    advice: "A model may be reading the jaw, face or eyes, not the brain.",
    lacking: "a feature table has no raw signal",
    measure: (run) => measures(run, ["muscle", "blink"]),
  },
  {
    kind: "time",
    subject: "Time in the recording",
    advice:
      "A model may be reading drift or fatigue; vary the order of conditions. (Files without a start time are taken in the order listed.)",
    lacking: "",
    measure: ({ data }) => timeBumps(data),
  },
];

/** Trial means. A split by subject adds their differences from the person's own mean, as an aligned model has those too. */
function measures({ data, plan, store }: ValidationRun, groups: readonly string[]): number[][] | null {
  const { confounds, trialRows } = data;
  if (!confounds) return null;
  const columns = CONFOUND_COLUMNS.flatMap(({ group }, column) => (groups.includes(group) ? column : []));
  const means = trialRows.map((rows) => {
    const pooled = groupMeans(subTable(confounds, rows, columns), new Int32Array(rows.length), 1);
    return Array.from(rowOf(pooled, 0));
  });
  if (plan.split !== "subject") return means;
  const centres = new Map(
    [...rowsByGroup(store.trials.map(({ subject }) => subject))].map(([subject, trials]) => {
      const usable = trials.filter((trial) => trialRows[trial].length > 0);
      return [subject, columns.map((_, column) => mean(usable.map((trial) => means[trial][column])))];
    }),
  );
  return means.map((row, trial) => {
    const centre = centres.get(store.trials[trial].subject) as number[];
    return [...row, ...row.map((value, column) => value - centre[column])];
  });
}

/** A linear trend and Gaussian basis functions of time, which also catch a label that rises and falls. */
function timeBumps({ trialRows, timesSec }: Dataset): number[][] {
  const middlesSec = trialRows.map((rows) => (rows.length > 0 ? timesSec[rows[rows.length >> 1]] : 0));
  const lastSec = middlesSec.reduce((a, b) => Math.max(a, b), 1);
  return middlesSec.map((middleSec) => {
    const place = (middleSec / lastSec) * (TIME_BUMP_COUNT - 1);
    return [place, ...indices(TIME_BUMP_COUNT).map((bump) => Math.exp(-((place - bump) ** 2)))];
  });
}

function trialDataset(data: Dataset, rows: readonly number[][]): Dataset {
  return {
    ...data,
    recipe: null,
    columns: rows[0].map((_, column) => ({ name: String(column), key: String(column), channels: [] })),
    table: tableOf(rows),
    trialRows: data.trialRows.map(({ length }, trial) => (length > 0 ? Int32Array.of(trial) : new Int32Array(0))),
    sessions: [],
    timesSec: new Float64Array(rows.length),
    confounds: null,
    trialRanks: undefined,
  };
}

export function checkConfounds(run: ValidationRun, eeg: Scored): Promise<ConfoundCheck[]> {
  return Promise.all(CONFOUNDS.map((confound) => check(confound, run, eeg)));
}

async function check(confound: Confound, run: ValidationRun, eeg: Scored): Promise<ConfoundCheck> {
  const { kind, subject, advice, lacking } = confound;
  const rows = confound.measure(run);
  if (!rows) {
    return { kind, score: null, verdict: null, explains: false, summary: `${subject} was not checked: ${lacking}.` };
  }
  // These measures are of whole trials, which the window split would put on both sides.
  const split = run.plan.split === "window" ? "trial" : run.plan.split;
  const alone: ValidationRun = {
    ...refold(run, { split }, trialDataset(run.data, rows)),
    method: plain,
    learner: "ridge",
    variant: { prefersMoments: true },
    purpose: "confounds",
    settings: { seed: run.settings.seed },
  };
  const { trials } = await crossValidate(alone);
  const score = trialScore(run.target, trials);
  const { verdict, test } = chanceVerdict(alone, trials);
  const signal = run.data.recipe ? "EEG" : "model";
  const figures = `${run.target.classes ? "balanced accuracy" : "RMSE, where lower is better,"} ${headline(score).toFixed(2)}; ${signal} ${headline(eeg.score).toFixed(2)}, baseline ${headline(eeg.baseline).toFixed(2)}`;
  const leadOf = (own: Score): number => (run.target.classes ? 1 : -1) * (headline(own) - headline(eeg.baseline));
  const explains = verdict === "above-chance" && leadOf(score) >= LEAST_GAIN_SHARE * leadOf(eeg.score);
  const finding = explains
    ? `predicts ${run.target.name} better than chance (${figures}). ${advice}`
    : verdict === "chance"
      ? test.tooFew
        ? `has too few trials to tell (${figures}).`
        : `is no better than chance (${figures}).`
      : `is better than chance, but far behind the ${signal} (${figures}).`;
  return { kind, score, verdict, explains, summary: `${subject} alone ${finding}` };
}
