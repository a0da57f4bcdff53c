// Aligning subtracts a share of a session's mean features. For logarithms of band covariances that re-centres
// the tangent space on the session's log-Euclidean mean (Arsigny et al. 2007). It uses no labels.
import { indices } from "../../core/numbers.ts";
import { rowsByGroup } from "../../learning/folds.ts";
import { rowOf, subTable, type Table } from "../../learning/table.ts";
import type { Dataset } from "./dataset.ts";
import { type LabelledTrial, rowsOfTrials, sameRows } from "./target.ts";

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
  const table = subTable(data.table, rowsOfTrials(trials), selection.columns);
  if (selection.alignment === 0) return table;
  let place = 0;
  const placed = trials.flatMap(({ rows }) => Array.from(rows, (row) => ({ row, values: rowOf(table, place++) })));
  for (const [session, places] of rowsByGroup(placed.map(({ row }) => sessionOf(data, row)))) {
    const own = places.map((at) => placed[at]);
    if (data.recipe?.mode === "causal") subtractRunningMeans(data, session, own, selection);
    else {
      const reference = offlineReference(data, session, train);
      for (const { values } of own) subtractReference(values, reference, selection);
    }
  }
  return table;
}

/** The index of the session that a row belongs to. */
export function sessionOf({ sessions }: Dataset, row: number): number {
  let [low, high] = [0, sessions.length - 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (row < sessions[middle].end) high = middle;
    else low = middle + 1;
  }
  return low;
}

function subtractRunningMeans(
  data: Dataset,
  session: number,
  windows: readonly { row: number; values: Table["values"] }[],
  { columns, alignment }: ColumnSelection,
): void {
  const { start, end } = data.sessions[session];
  const signal = subTable(
    data.table,
    indices(end - start).map((place) => start + place),
    columns,
  );
  const reference = new RunningMean(columns.length);
  const everyColumn = { columns: indices(columns.length), alignment };
  let next = start;
  for (const { row, values } of windows.toSorted((a, b) => a.row - b.row)) {
    for (; next <= row; next++) reference.add(rowOf(signal, next - start));
    subtractReference(values, reference.mean, everyColumn);
  }
}

/** Each session's latest offline mean, which most folds share. */
const references = new WeakMap<Dataset, Map<number, { rows: Int32Array; mean: Float64Array }>>();

function offlineReference(data: Dataset, session: number, train: readonly LabelledTrial[]): Float64Array {
  const { start, end } = data.sessions[session];
  const isInSession = (rows: Int32Array): boolean => rows[0] >= start && rows[0] < end;
  const training = train.filter(({ rows }) => isInSession(rows));
  const rows = rowsOfTrials(
    training.length > 0 ? training : data.trialRows.filter(isInSession).map((own) => ({ rows: own })),
  ).sort();
  const known = references.get(data) ?? new Map<number, { rows: Int32Array; mean: Float64Array }>();
  const latest = known.get(session);
  if (latest && sameRows(latest.rows, rows)) return latest.mean;
  const reference = new RunningMean(data.table.columnCount);
  for (const row of rows) reference.add(rowOf(data.table, row));
  references.set(data, known.set(session, { rows, mean: reference.mean }));
  return reference.mean;
}

/** `row` holds the selection's columns, and `reference` every column. */
export function subtractReference(
  row: Table["values"],
  reference: Float64Array,
  { columns, alignment }: ColumnSelection,
): void {
  for (let place = 0; place < columns.length; place++) row[place] -= alignment * reference[columns[place]];
}
