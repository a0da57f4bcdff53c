// A feature table: one row for each window, computed by any program.
import { UserError } from "../../../shared/core/errors.ts";
import { indices } from "../../../shared/core/numbers.ts";
import type { Row } from "../../../shared/formats/text/rows.ts";
import { columnKey, findColumn, numberAt, type Table } from "../../../shared/formats/text/table.ts";
import { rowsByGroup } from "../../../shared/learning/folds.ts";
import { badRow, isNamedLabel, labelReader, numericShare, requiredCell } from "./labels.ts";
import type { LoadOptions, Study } from "./study.ts";

/** Columns that place a row, and say nothing of the brain. */
const BOOKKEEPING = /^(|unnamed0|index|window|epoch|time|timesec|onsets|durations|session|stimulus)$/;

export function featureTableStudy(
  name: string,
  table: Table,
  at: { readonly subject: number; readonly trial: number },
  { targets = [] }: LoadOptions,
): Study {
  const owners = table.rows.map((row) =>
    JSON.stringify([at.subject, at.trial].map((c) => requiredCell(table, row, c))),
  );
  const groups = [...rowsByGroup(owners).values()].map((places) => places.map((place) => table.rows[place]));
  const isSteady = (column: number): boolean =>
    groups.every((rows) => rows.every(({ cells }) => cells[column] === rows[0].cells[column]));
  const isNamed = (column: number): boolean => isNamedLabel(table.columns[column], targets);
  const others = indices(table.columns.length).filter(
    (column) =>
      column !== at.subject &&
      column !== at.trial &&
      (isNamed(column) || !BOOKKEEPING.test(columnKey(table.columns[column]))),
  );
  const features = others.filter((column) => !isNamed(column) && numericShare(table, column) > 0.5);
  if (features.length === 0) {
    throw new UserError("bad-study", {
      problem: `"${table.name}" has neither a "file" column nor any column of numeric features.`,
      remedy: 'Add a "file" column that names the recordings, or the features.',
    });
  }
  const steady = groups.length < table.rows.length ? features.filter(isSteady) : [];
  const labels = others.filter((column) => isNamed(column) || (!features.includes(column) && isSteady(column)));
  const labelsOf = labelReader(table, [...labels, ...steady], targets);
  const stimulus = findColumn(table, "stimulus");
  const trials = groups.map((rows) => {
    checkOneLabel(table, rows, labelsOf);
    const values = rows.map((row) =>
      Float64Array.from(features, (column) => numberAt(table, row, column) ?? Number.NaN),
    );
    const { cells } = rows[0];
    return {
      subject: cells[at.subject],
      name: cells[at.trial],
      stimulus: cells[stimulus] || undefined,
      labels: labelsOf(rows[0]),
      rows: values.filter((row) => !row.some(Number.isNaN)),
    };
  });
  const incompleteCount = table.rows.length - trials.reduce((count, { rows }) => count + rows.length, 0);
  const steadyNames = steady.slice(0, 5).map((column) => `"${table.columns[column]}"`);
  const warnings = [
    incompleteCount > 0 && `${incompleteCount} rows lack a feature's value and were left out.`,
    steady.length > 0 &&
      `These columns never change within a trial, yet count as features: ${steadyNames.join(", ")}. Remove any that is a label.`,
  ].filter((warning) => typeof warning === "string");
  const columnNames = features.map((column) => table.columns[column]);
  return { name, format: "Feature table", recordings: [], table: { columnNames, trials }, scales: {}, warnings };
}

function checkOneLabel(table: Table, rows: readonly Row[], labelsOf: (row: Row) => object): void {
  const first = JSON.stringify(labelsOf(rows[0]));
  const other = rows.find((row) => JSON.stringify(labelsOf(row)) !== first);
  if (!other) return;
  const problem = `has other labels than line ${rows[0].line}, which is of the same subject and trial`;
  throw badRow(table, other, problem, "Give every row of a trial the same labels, and each trial its own name.");
}
