import { UserError } from "../../core/errors.ts";
import { decodeText, looksBinary } from "./encoding.ts";
import { type DecimalMark, isMissing, parseNumber } from "./numbers.ts";
import { commonest, filledWidth, isTotalsRow, isUnitsRow, type Row, splitRows } from "./rows.ts";

const MAX_TABLE_BYTE_COUNT = 256 * 2 ** 20;
const MAX_CELL_COUNT = 50e6;
const MAX_TITLE_ROW_COUNT = 50;

/** A text table held whole. Every row has one cell for each column. */
export type Table = {
  /** For messages. */
  readonly name: string;
  readonly columns: readonly string[];
  readonly rows: readonly Row[];
  readonly decimal: DecimalMark;
};

/** What a column's name is compared by: `Onset (s)`, `onset_s` and `ONSET-S` are one name. */
export const columnKey = (name: string): string => name.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, "");

/** The index of the first column that has one of the names, or −1. */
export function findColumn(table: Pick<Table, "columns">, ...names: readonly string[]): number {
  const keys = table.columns.map(columnKey);
  return names.map((name) => keys.indexOf(columnKey(name))).find((index) => index >= 0) ?? -1;
}

/** The number in a cell; null where the cell is empty or says "n/a". Any other text is refused. */
export function numberAt(table: Table, row: Row, column: number): number | null {
  const cell = row.cells[column];
  const value = parseNumber(cell, table.decimal);
  if (!Number.isNaN(value)) return value;
  if (isMissing(cell)) return null;
  throw new UserError("not-a-number", {
    problem: `Line ${row.line} of "${table.name}" has ${quoted(cell)} under ${quoted(table.columns[column])}, which is not plainly a number.`,
    remedy: "Write it like 1234.5, or leave the cell empty.",
  });
}

/** A piece of a file, cut short and made printable for a message. */
export const quoted = (text: string): string => JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}…` : text);

export const raggedRow = (name: string, line: number, found: number, expected: number): UserError =>
  new UserError("ragged-table", {
    problem: `Line ${line} of "${name}" has ${found} fields where ${expected} are expected, so its columns cannot be told apart.`,
    remedy: "Give every row the same columns, and put quotes around any cell that holds the separator.",
  });

const badTable = (name: string, problem: string, remedy: string): UserError =>
  new UserError("bad-table", { problem: `"${name}" ${problem}.`, remedy });

function findHeader(rows: readonly Row[], expectedColumns: readonly string[]): number {
  const top = rows.slice(0, MAX_TITLE_ROW_COUNT);
  const wanted = new Set(expectedColumns.map(columnKey));
  const hits = top.map((row) => new Set(row.cells.map(columnKey).filter((key) => wanted.has(key))).size);
  if (Math.max(...hits) > 0) return hits.indexOf(Math.max(...hits));
  const filled = top.map((row) => row.cells.filter((cell) => cell !== "").length);
  const usual = commonest(filled).value;
  return filled.findIndex((count) => count >= Math.min(usual, Math.max(2, usual * 0.6)));
}

/** Undoes the apostrophe that keeps text from being taken for a formula. */
export const unguarded = (cell: string): string => (/^'+\s*[=+\-@]/.test(cell) ? cell.slice(1) : cell);

/**
 * Reads a table however a spreadsheet or a person saved it: any encoding, line end, separator and decimal mark, with
 * blank rows, `#` comments and titles above the header. `expectedColumns` help to tell the header from a title.
 */
export function readTable(name: string, content: Uint8Array | string, expectedColumns: readonly string[] = []): Table {
  if (content.length > MAX_TABLE_BYTE_COUNT) throw badTable(name, "is over 256 MB", "Split the table.");
  if (typeof content !== "string" && looksBinary(content.subarray(0, 4096))) {
    throw badTable(name, "is not a text table", "If it is a workbook, save it as CSV.");
  }
  const { rows, decimal, openQuoteLine } = splitRows(
    typeof content === "string" ? content : decodeText(content).normalize(),
  );
  if (rows.length === 0) throw badTable(name, "is empty", "Give it a header and at least one row.");
  if (openQuoteLine) throw badTable(name, `opens a quote on line ${openQuoteLine} and never closes it`, "Close it.");

  const headerIndex = findHeader(rows, expectedColumns);
  const header = rows[headerIndex].cells;
  const isComment = (cells: readonly string[]): boolean => /^#(\s|$)/.test(cells[0]);
  const repeatsHeader = (cells: readonly string[]): boolean => header.every((cell, index) => cell === cells[index]);
  const body = rows.slice(headerIndex + 1).filter(({ cells }) => !isComment(cells) && !repeatsHeader(cells));
  if (body.length > 1 && isUnitsRow(body[0].cells)) body.shift();
  const last = body.at(-1)?.cells ?? [];
  if (body.length > 1 && isTotalsRow(last[0]) && !body.slice(0, -1).some(({ cells }) => isTotalsRow(cells[0])))
    body.pop();
  // R and pandas leave the column of row names unnamed, and it may have been moved to the end.
  const isFull = ({ cells }: Row): boolean => cells.length === header.length && filledWidth(cells) === header.length;
  const width = body.length > 1 && body.every(isFull) ? header.length : filledWidth(header);
  if (body.length * width > MAX_CELL_COUNT) throw badTable(name, "has over 50 million cells", "Split the table.");
  const ragged = body.find((row) => filledWidth(row.cells) > width);
  if (ragged) throw raggedRow(name, ragged.line, filledWidth(ragged.cells), width);

  const isBlank = (column: number): boolean => header[column] === "" && body.every((row) => !row.cells[column]);
  const kept = [...header.keys()].filter((column) => column < width && !isBlank(column));
  const pick = (cells: readonly string[]): string[] => kept.map((column) => unguarded(cells[column] ?? ""));
  return { name, decimal, columns: pick(header), rows: body.map(({ line, cells }) => ({ line, cells: pick(cells) })) };
}
