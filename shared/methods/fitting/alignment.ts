// Aligning subtracts a share of a session's mean features. For logarithms of band covariances that re-centres
// the tangent space on the session's log-Euclidean mean (Arsigny et al. 2007). It uses no labels.
import { rowOf, subTable, type Table } from "../../learning/table.ts";
import type { Dataset } from "./dataset.ts";
import { type LabelledTrial, rowsOfTrials } from "./target.ts";

/** The mean of the windows so far, which may carry on from an earlier mean. */
export class RunningMean {
  readonly mean: Float64Array;
  private count: number;

  constructor(columnCount: number, start?: { readonly mean: readonly number[]; readonly count: number } | null) {
    this.mean = start ? Float64Array.from(start.mean) : new Float64Array(columnCount);
    this.count = start?.count ?? 0;
  }

  add(row: ArrayLike<number>): void {
    const { mean } = this;
    const weight = 1 / ++this.count;
    for (let column = 0; column < mean.length; column++) mean[column] += (row[column] - mean[column]) * weight;
  }
}

export type ColumnSelection = {
  readonly columns: readonly number[];
  /** The share of the session's mean that is subtracted. */
  readonly alignment: number;
};

/**
 * The windows of `trials` as a model sees them.
 *
 * A causal recipe aligns each window on those up to it, labelled or not. An offline one aligns on all the session's
 * trials, or on its training trials alone if it has any: centring on both sides would make a held-out trial the
 * mirror image of the others, which gives its label away in a balanced design.
 */
export function selectWindows(
  data: Dataset,
  trials: readonly LabelledTrial[],
  selection: ColumnSelection,
  train: readonly LabelledTrial[],
): Table {
  const rows = rowsOfTrials(trials);
  const table = subTable(data.table, rows, selection.columns);
  if (selection.alignment === 0) return table;
  const places = new Int32Array(data.table.rowCount).fill(-1);
  for (const [place, row] of rows.entries()) places[row] = place;
  const causal = data.recipe?.mode === "causal";
  const roles = causal ? null : rowRoles(data, train);
  for (const { start, end } of data.sessions) {
    if (!places.subarray(start, end).some((place) => place >= 0)) continue;
    const reference = new RunningMean(data.table.columnCount);
    if (roles) {
      const wanted = roles.subarray(start, end).includes(TRAINING) ? TRAINING : HELD_OUT;
      for (let row = start; row < end; row++) if (roles[row] === wanted) reference.add(rowOf(data.table, row));
    }
    for (let row = start; row < end; row++) {
      if (causal) reference.add(rowOf(data.table, row));
      if (places[row] >= 0) subtractReference(rowOf(table, places[row]), reference.mean, selection);
    }
  }
  return table;
}

/** `row` holds the selection's columns, and `reference` every column. */
export function subtractReference(
  row: Table["values"],
  reference: Float64Array,
  { columns, alignment }: ColumnSelection,
): void {
  for (let place = 0; place < columns.length; place++) row[place] -= alignment * reference[columns[place]];
}

const HELD_OUT = 1;
const TRAINING = 2;

function rowRoles(data: Dataset, train: readonly LabelledTrial[]): Uint8Array {
  const roles = new Uint8Array(data.table.rowCount);
  for (const rows of data.trialRows) for (const row of rows) roles[row] = HELD_OUT;
  for (const { rows } of train) for (const row of rows) roles[row] = TRAINING;
  return roles;
}
