// What is to be predicted: a study's label as a task, and its trials as cases.
import { UserError } from "../core/errors.ts";
import { deriveSeed, Random } from "../core/random.ts";
import type { Scale, Scales } from "../core/ratings.ts";
import type { Target } from "../learning/learner.ts";
import type { Dataset, Trial } from "./dataset.ts";
import type { StudySummary, TargetSummary } from "./results.ts";
import type { Settings } from "./settings.ts";

export type Goal = {
  readonly name: string;
  /** Absent for regression. */
  readonly classes?: readonly string[];
  readonly scale?: Scale;
  /** Where ratings were split into low and high. */
  readonly threshold?: number;
};

/** A labelled trial with its windows; under the leaky window split, with some of them. */
export type Case = {
  /** Index among the study's trials. */
  readonly trial: number;
  /** Index among the study's subjects. */
  readonly subject: number;
  /** The rating, or the index of the class. */
  readonly value: number;
  readonly rows: Int32Array;
};

export type Labelled = Omit<Case, "rows">;

const FEWEST_TRIALS = 4;
const MOST_CLASSES = 100;
const USUAL_SCALES: readonly Scale[] = [
  [1, 5],
  [1, 9],
  [1, 10],
];

export const outputCountOf = (goal: Goal): number => goal.classes?.length ?? 1;

export const targetOf = ({ classes }: Goal, values: ArrayLike<number>): Target =>
  classes ? { task: "classification", values, classCount: classes.length } : { task: "regression", values };

export const rangeOf = (values: readonly number[]): Scale => [
  values.reduce((a, b) => Math.min(a, b)),
  values.reduce((a, b) => Math.max(a, b)),
];

/** The narrowest of the usual rating scales that holds the values, or else their own range. */
function inferScale(values: readonly number[]): Scale {
  const [least, most] = rangeOf(values);
  const usual = USUAL_SCALES.find(([low, high]) => least >= low && most <= high && most > (low + high) / 2);
  return usual ?? [least, most];
}

export function summariseTargets(trials: readonly Trial[], scales: Scales): TargetSummary[] {
  const names = new Set(trials.flatMap((trial) => Object.keys(trial.labels)));
  return [...names].map((name) => {
    const values = trials.flatMap(({ labels }) => (Object.hasOwn(labels, name) ? labels[name] : []));
    return values.every((value) => typeof value === "number")
      ? { name, trials: values.length, scale: Object.hasOwn(scales, name) ? scales[name] : inferScale(values) }
      : { name, trials: values.length, classes: [...new Set(values.map(String))].sort() };
  });
}

export function goalFor(study: StudySummary, name: string, settings: Settings, classifies: boolean): Goal {
  const target =
    study.targets.find((target) => target.name === name) ??
    study.targets.find((target) => target.name.toLowerCase() === name.toLowerCase());
  if (!target) {
    throw new UserError("no-such-target", {
      problem: `"${study.name}" has no label "${name}".`,
      remedy: `Choose one of: ${study.targets.map((target) => target.name).join(", ") || "(it has none)"}.`,
    });
  }
  const { scale, classes = [] } = target;
  if (classes.length > MOST_CLASSES) {
    throw new UserError("too-many-classes", {
      problem: `"${target.name}" has ${classes.length} different text values, and the limit is ${MOST_CLASSES} classes.`,
      remedy: "If it is a rating, mend the cells that are not numbers.",
    });
  }
  if (!scale) return { name: target.name, classes };
  if (!classifies && !settings.classify && settings.threshold === undefined) return { name: target.name, scale };
  const threshold = settings.threshold ?? (scale[0] + scale[1]) / 2;
  return { name: target.name, classes: ["low", "high"], scale, threshold };
}

/** The trials that have the goal's label. */
export function labelledTrials(trials: readonly Trial[], goal: Goal, settings: Settings): Labelled[] {
  const subjects = [...new Set(trials.map((trial) => trial.subject))];
  const labelled = trials.flatMap(({ subject, labels }, trial) =>
    Object.hasOwn(labels, goal.name)
      ? { trial, subject: subjects.indexOf(subject), value: valueOfLabel(labels[goal.name], goal) }
      : [],
  );
  checkLearnable(labelled, goal, "");
  if (!settings.shuffleLabels) return labelled;
  const shuffled = new Random(deriveSeed(settings.seed, "shuffle")).shuffled(labelled);
  return labelled.map((trial, index) => ({ ...trial, value: shuffled[index].value }));
}

function valueOfLabel(label: number | string, { classes, threshold }: Goal): number {
  if (threshold !== undefined) return Number(Number(label) > threshold);
  return classes ? classes.indexOf(String(label)) : Number(label);
}

/** The labelled trials that have usable windows. */
export function casesOf(labelled: readonly Labelled[], data: Dataset, goal: Goal): Case[] {
  const cases = withRows(labelled, data);
  if (cases.length < labelled.length) {
    const advice = data.warnings.join(" ") || "Check the recordings for flat channels, and the trials' times.";
    checkLearnable(cases, goal, ` with usable signal (${labelled.length - cases.length} had none)`, advice);
  }
  return cases;
}

export const withRows = (labelled: readonly Labelled[], data: Dataset): Case[] =>
  labelled.map((trial) => ({ ...trial, rows: data.trialRows[trial.trial] })).filter(({ rows }) => rows.length > 0);

function checkLearnable(trials: readonly Labelled[], goal: Goal, which: string, advice?: string): void {
  if (trials.length < FEWEST_TRIALS) {
    throw new UserError("too-few-trials", {
      problem: `Learning "${goal.name}" needs at least ${FEWEST_TRIALS} labelled trials, and the study has ${trials.length}${which}.`,
      remedy: advice ?? "Record more trials; 20 or more give a score that means something.",
    });
  }
  if (trials.some(({ value }) => value !== trials[0].value)) return;
  const only = goal.classes ? `one class, "${goal.classes[trials[0].value]}"` : `one value, ${trials[0].value}`;
  const threshold = goal.threshold === undefined ? "" : `, or choose a threshold other than ${goal.threshold}`;
  throw new UserError("one-class", {
    problem: `In every trial${which}, "${goal.name}" has ${only}, so there is nothing to tell apart.`,
    remedy: advice ?? `At least two are needed: add trials with another${threshold}.`,
  });
}

/** Why held-out trials cannot be scored, or null if they can: a class met once is never on both sides. */
export function validationObstacle(trials: readonly Labelled[], { name, classes }: Goal): UserError | null {
  const repeated = classes?.filter((_, label) => trials.filter(({ value }) => value === label).length >= 2);
  if (!repeated || repeated.length >= 2) return null;
  return new UserError("too-few-trials", {
    problem: `Validating "${name}" needs at least two classes with two trials each, one to train on and one to test.`,
    remedy: "Record more trials of the rarer classes.",
  });
}

/** Every row of the cases, in their order. */
export function rowsOfCases(cases: readonly Case[]): Int32Array {
  const rows = new Int32Array(cases.reduce((count, { rows }) => count + rows.length, 0));
  let at = 0;
  for (const one of cases) {
    rows.set(one.rows, at);
    at += one.rows.length;
  }
  return rows;
}

/** A number for each case, repeated for each of its windows. */
export function perWindow(cases: readonly Case[], pick: (one: Case, index: number) => number): Float64Array {
  const values = new Float64Array(cases.reduce((count, { rows }) => count + rows.length, 0));
  let at = 0;
  for (const [index, one] of cases.entries()) {
    values.fill(pick(one, index), at, at + one.rows.length);
    at += one.rows.length;
  }
  return values;
}

/** The output that ignores the EEG: the mean rating, or each class's share of the trials. */
export function baselineOutputs(trials: readonly Labelled[], goal: Goal): number[] {
  const totals = new Array<number>(outputCountOf(goal)).fill(0);
  for (const { value } of trials) {
    if (goal.classes) totals[value]++;
    else totals[0] += value;
  }
  return totals.map((total) => total / trials.length);
}

/** The output of a model that is never wrong. */
export const trueOutputs = (value: number, { classes }: Goal): number[] =>
  classes ? classes.map((_, label) => Number(label === value)) : [value];
