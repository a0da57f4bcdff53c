// The label columns of a study's table.

import { UserError } from "../../../shared/core/errors.ts";
import type { Labels } from "../../../shared/core/ratings.ts";
import { isMissing, parseNumber } from "../../../shared/formats/text/numbers.ts";
import type { Row } from "../../../shared/formats/text/rows.ts";
import { columnKey, findColumn, numberAt, quoted, readTable, type Table } from "../../../shared/formats/text/table.ts";

const RATINGS = ["valence", "arousal", "dominance", "liking"];
/** "none" is missing among numbers, but may well be a class. */
const NO_TEXT = /^(|#?n\/?a|nan)$/i;

/** The first of these that a table has names each trial's stimulus. */
export const STIMULUS_COLUMNS = ["stimulus", "video", "clip", "film", "game", "picture", "image", "song"].flatMap(
  (name) => [name, `${name}_id`],
);
export const PARTICIPANT_COLUMNS = ["subject", "participant", "subject_id", "participant_id"];

/** Whether the column is a usual rating, or was asked for as a target. */
export const isNamedLabel = (name: string, targets: readonly string[]): boolean =>
  [...RATINGS, ...targets.map(columnKey)].includes(columnKey(name));

/** The share of a column's filled cells that are numbers. */
export function numericShare(table: Table, column: number): number {
  const filled = table.rows.filter(({ cells }) => !isMissing(cells[column]));
  const numeric = filled.filter(({ cells }) => !Number.isNaN(parseNumber(cells[column], table.decimal)));
  return numeric.length / Math.max(1, filled.length);
}

/** In a target that is mostly numbers, other text is a slip and is refused, not made a class. */
export function isNumericLabel(table: Table, column: number, targets: readonly string[]): boolean {
  const share = numericShare(table, column);
  return share === 1 || (share > 0.5 && isNamedLabel(table.columns[column], targets));
}

export function labelReader(
  table: Table,
  columns: readonly number[],
  targets: readonly string[],
): (row: Row) => Labels {
  const numeric = columns.map((column) => isNumericLabel(table, column, targets));
  return (row) =>
    Object.fromEntries(
      columns.flatMap((column, place) => {
        const text = row.cells[column];
        const value = numeric[place] ? numberAt(table, row, column) : NO_TEXT.test(text) ? null : text;
        return value === null ? [] : [[labelName(table.columns[column]), value]];
      }),
    );
}

/** The screens know the usual ratings by their names in lower case. */
export const labelName = (name: string): string => (RATINGS.includes(name.toLowerCase()) ? name.toLowerCase() : name);

/** PsychoPy writes an answer as a list: `[7]`, `['left']` or `[]`. */
const unlisted = (cell: string): string => /^\[\s*['"]?([^[\]'",]*)['"]?\s*\]$/.exec(cell)?.[1].trim() ?? cell;

/** Reads a table that lists trials. A column that is named twice is refused, because either might be meant. */
export function readStudyTable(name: string, content: Uint8Array, expectedColumns: readonly string[]): Table {
  const table = readTable(name, content, expectedColumns);
  refuseRepeatedColumns(table);
  const rows = table.rows.map((row) =>
    row.cells.some((cell) => cell[0] === "[") ? { ...row, cells: row.cells.map(unlisted) } : row,
  );
  return { ...table, rows };
}

export function refuseRepeatedColumns({ name, columns }: Table): void {
  const keys = columns.map((column) => column.toLowerCase().replace(/[\s_]+/g, ""));
  const firsts = new Map(keys.map((key, column) => [key, column] as const).reverse());
  const second = keys.findIndex((key, column) => key !== "" && firsts.get(key) !== column);
  if (second < 0) return;
  throw new UserError("repeated-column", {
    problem: `"${name}" names the column ${quoted(columns[second])} twice, as columns ${keys.indexOf(keys[second]) + 1} and ${second + 1}.`,
    remedy: "Remove or rename one of them.",
  });
}

export function requiredColumn(table: Table, names: readonly string[], remedy: string): number {
  const column = findColumn(table, ...names);
  if (column >= 0) return column;
  throw new UserError("bad-study", {
    problem: `"${table.name}" has no column "${names[0]}"; it has ${table.columns.slice(0, 12).join(", ")}.`,
    remedy,
  });
}

export const badRow = (table: Table, row: Row, problem: string, remedy: string): UserError =>
  new UserError("bad-study", { problem: `Line ${row.line} of "${table.name}" ${problem}.`, remedy });

export function requiredCell(table: Table, row: Row, column: number): string {
  if (row.cells[column] !== "") return row.cells[column];
  throw badRow(table, row, `has no ${table.columns[column]}`, "Fill it in on every line.");
}
