// The label to predict, and the trials that have it.
import { extended } from "../../core/extended.ts";
import type { Scale } from "../../core/ratings.ts";
import type { TargetValues } from "../../learning/learner.ts";
import type { Dataset } from "./dataset.ts";

export type Target = {
  readonly name: string;
  /** Absent for regression. */
  readonly classes?: readonly string[];
  readonly scale?: Scale;
  /** Where ratings were split into low and high. */
  readonly threshold?: number;
};

/** A labelled trial with the rows of its windows. Under the window split, it has only some of them. */
export type LabelledTrial = {
  /** Index among the study's trials. */
  readonly trial: number;
  /** Index among the study's subjects. */
  readonly subject: number;
  /** The rating, or the index of the class. */
  readonly value: number;
  /** In a block design, the run of neighbouring trials with like labels that it belongs to. Blocks are numbered in order of time. */
  readonly block?: number;
  readonly rows: Int32Array;
};

export type TrialLabel = Omit<LabelledTrial, "rows">;

export const outputCountOf = (target: Target): number => target.classes?.length ?? 1;

export const targetValues = ({ classes }: Target, values: ArrayLike<number>): TargetValues =>
  classes ? { task: "classification", values, classCount: classes.length } : { task: "regression", values };

export const rangeOf = (values: readonly number[]): Scale => [
  values.reduce((a, b) => Math.min(a, b)),
  values.reduce((a, b) => Math.max(a, b)),
];

export const withRows = (labelled: readonly TrialLabel[], data: Dataset): LabelledTrial[] =>
  labelled.map((trial) => extended(trial, { rows: data.trialRows[trial.trial] })).filter(({ rows }) => rows.length > 0);

export function sameRows(a: Int32Array, b: Int32Array): boolean {
  if (a === b) return true;
  if (a.length !== b.length) return false;
  for (let place = 0; place < a.length; place++) if (a[place] !== b[place]) return false;
  return true;
}

/** Every row of the trials, in their order. */
export function rowsOfTrials(trials: readonly Pick<LabelledTrial, "rows">[]): Int32Array {
  const rows = new Int32Array(trials.reduce((count, { rows }) => count + rows.length, 0));
  let at = 0;
  for (const one of trials) {
    rows.set(one.rows, at);
    at += one.rows.length;
  }
  return rows;
}

/** A number for each trial, repeated for each of its windows. */
export function perWindow(
  trials: readonly LabelledTrial[],
  pick: (one: LabelledTrial, index: number) => number,
): Float64Array {
  const values = new Float64Array(trials.reduce((count, { rows }) => count + rows.length, 0));
  let at = 0;
  for (const [index, one] of trials.entries()) {
    values.fill(pick(one, index), at, at + one.rows.length);
    at += one.rows.length;
  }
  return values;
}

/** The output that ignores the EEG: the mean rating, or each class's share of the trials. */
export function baselineOutputs(trials: readonly TrialLabel[], target: Target): number[] {
  const totals = new Array<number>(outputCountOf(target)).fill(0);
  for (const { value } of trials) {
    if (target.classes) totals[value]++;
    else totals[0] += value;
  }
  return totals.map((total) => total / trials.length);
}

/** The output of a model that is never wrong. */
export const trueOutputs = (value: number, { classes }: Target): number[] =>
  classes ? classes.map((_, label) => Number(label === value)) : [value];
