// A feature table: one row for each window, computed by any program.

import { UserError } from "../../../shared/core/errors.ts";
import { indices } from "../../../shared/core/numbers.ts";
import type { Labels } from "../../../shared/core/ratings.ts";
import type { Row } from "../../../shared/formats/text/rows.ts";
import { columnKey, findColumn, numberAt, quoted, type Table } from "../../../shared/formats/text/table.ts";
import { rowsByGroup } from "../../../shared/learning/folds.ts";
import type { LoadOptions, StudyListing } from "../../../shared/study/layout.ts";
import { badRow, isNamedLabel, labelReader, numericShare, requiredCell, STIMULUS_COLUMNS } from "./labels.ts";

/** Columns that identify a row, and are not features. */
const IDENTIFIER_COLUMN =
  /^(|unnamed0|id|index|row|(window|epoch|segment|session|run|block|stimulus|video|clip|film|game|picture|image|song)(id|idx|index|number)?|(time|onset|duration|start|end)(s|sec)?)$/;
/** As in `valence_class` or `emotionLabel`. */
const LABEL_WORD = /valence|arousal|dominance|liking|familiarity|emotion|label|class|target|rating/i;
const MAX_LABEL_VALUE_COUNT = 10;
/** What NumPy and R write for the logarithm of 0. */
const INFINITE = /^[-+]?inf(inity)?$/i;

export function featureTableStudy(
  name: string,
  table: Table,
  at: { readonly participant: number; readonly trial: number; readonly notFeatures: readonly number[] },
  { targets = [] }: LoadOptions,
): StudyListing {
  // Trials are often numbered afresh in each session.
  const session = findColumn(table, "session");
  const owners = table.rows.map((row) =>
    JSON.stringify([row.cells[session], ...[at.participant, at.trial].map((c) => requiredCell(table, row, c))]),
  );
  const groups = [...rowsByGroup(owners).values()].map((places) => places.map((place) => table.rows[place]));
  const isConstantInTrials = (column: number): boolean =>
    groups.every((rows) => rows.every(({ cells }) => cells[column] === rows[0].cells[column]));
  const isNamed = (column: number): boolean => isNamedLabel(table.columns[column], targets);
  const others = indices(table.columns.length).filter(
    (column) =>
      column !== at.participant &&
      column !== at.trial &&
      !at.notFeatures.includes(column) &&
      (isNamed(column) || !IDENTIFIER_COLUMN.test(columnKey(table.columns[column]))),
  );
  const numeric = others.filter((column) => !isNamed(column) && numericShare(table, column) > 0.5);
  // A model that was given another form of its target would score perfectly.
  const otherLabels = numeric.filter(
    (column) =>
      LABEL_WORD.test(table.columns[column]) &&
      isConstantInTrials(column) &&
      new Set(table.rows.map(({ cells }) => cells[column])).size <= MAX_LABEL_VALUE_COUNT,
  );
  const features = numeric.filter((column) => !otherLabels.includes(column));
  if (features.length === 0) {
    throw new UserError("bad-study", {
      problem: `"${table.name}" has neither a "file" column nor any column of numeric features.`,
      remedy: 'Add a "file" column that names the recordings, or the features.',
    });
  }
  const constant = groups.length < table.rows.length ? features.filter(isConstantInTrials) : [];
  const labels = others.filter(
    (column) => isNamed(column) || (!features.includes(column) && isConstantInTrials(column)),
  );
  const labelsOf = labelReader(table, [...labels, ...constant], targets);
  const valueAt = (row: Row, column: number): number =>
    INFINITE.test(row.cells[column]) ? Number.NaN : (numberAt(table, row, column) ?? Number.NaN);
  const stimulus = findColumn(table, ...STIMULUS_COLUMNS);
  const trials = groups.map((rows) => {
    checkOneLabel(table, rows, labelsOf);
    const values = rows.map((row) => Float64Array.from(features, (column) => valueAt(row, column)));
    const { cells, line } = rows[0];
    return {
      participant: cells[at.participant],
      session: cells[session],
      name: cells[at.trial],
      stimulus: cells[stimulus] || undefined,
      labels: labelsOf(rows[0]),
      row: { table: table.name, line },
      featureRows: values.filter((row) => !row.some(Number.isNaN)),
    };
  });
  const incompleteCount = table.rows.length - trials.reduce((count, { featureRows }) => count + featureRows.length, 0);
  const lacking =
    incompleteCount > 0
      ? features.filter((column) => table.rows.some((row) => Number.isNaN(valueAt(row, column))))
      : [];
  const unused = others.filter((column) => !features.includes(column) && !labels.includes(column));
  const list = (columns: readonly number[]): string =>
    columns
      .slice(0, 5)
      .map((column) => quoted(table.columns[column]))
      .join(", ") + (columns.length > 5 ? ` and ${columns.length - 5} more` : "");
  const warnings = [
    incompleteCount > 0 && `${incompleteCount} rows lack a value under ${list(lacking)}, and were left out.`,
    otherLabels.length > 0 && `These columns look like labels, so they are not features: ${list(otherLabels)}.`,
    unused.length > 0 && `These columns are mostly not numbers, and were left out: ${list(unused)}.`,
    constant.length > 0 &&
      `These columns never change within a trial, yet count as features: ${list(constant)}. Remove any that is a label.`,
  ].filter((warning) => typeof warning === "string");
  const columnNames = features.map((column) => table.columns[column]);
  return { name, format: "Feature table", recordings: [], table: { columnNames, trials }, scales: {}, warnings };
}

function checkOneLabel(table: Table, rows: readonly Row[], labelsOf: (row: Row) => Labels): void {
  const first = labelsOf(rows[0]);
  for (const row of rows) {
    const own = labelsOf(row);
    const differing = Object.keys({ ...first, ...own }).find((name) => own[name] !== first[name]);
    if (differing === undefined) continue;
    const problem = `has another ${quoted(differing)} than line ${rows[0].line}, which is of the same subject and trial`;
    throw badRow(table, row, problem, "Give every row of a trial the same labels, and each trial its own name.");
  }
}
