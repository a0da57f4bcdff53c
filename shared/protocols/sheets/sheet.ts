// What the spreadsheets of trials and of questionnaires have in common.
import type * as z from "zod";
import { decodeText, looksBinary } from "../../formats/text/encoding.ts";
import { isTotalsRow, isUnitsRow, type Row, splitRows } from "../../formats/text/rows.ts";
import { columnKey, quoted, readTable, type Table } from "../../formats/text/table.ts";

/** The `value` is there only if the sheet has no mistakes. The `notes` say what was left out or assumed. */
export type SheetResult<Value> = {
  readonly value?: Value;
  readonly mistakes: readonly string[];
  readonly notes: readonly string[];
};

/**
 * Reads a table whose rows are numbered as in a spreadsheet, where a cell of several lines is still one row.
 * `knownColumns` tell the header from a title above it.
 */
export function readSheet(
  name: string,
  content: Uint8Array,
  knownColumns: readonly string[],
): Table & { notes: string[] } {
  if (looksBinary(content.subarray(0, 4096))) readTable(name, content);
  const text = decodeText(content).normalize();
  // In a single column of sentences, the spaces or commas would pass for separators. The hint takes up a line.
  const isOneColumn = knownColumns.some((column) => columnKey(column) === columnKey(text.trim().split(/[\r\n]/, 1)[0]));
  const source = isOneColumn ? `sep=\t\n${text}` : text;
  const table = readTable(name, source, knownColumns);

  const rowNumbers = new Map<number, number>();
  const { rows: allRows } = splitRows(source);
  let extraLineCount = Number(isOneColumn);
  for (const { line, cells } of allRows) {
    rowNumbers.set(line, line - extraLineCount);
    extraLineCount += cells.join("").split("\n").length - 1;
  }
  const numbered = ({ line, cells }: Row): Row => ({ line: rowNumbers.get(line) ?? line, cells });

  // "mean" and "total" are also words that a study may show.
  const kept = new Set(table.rows.map(({ line }) => line));
  const notes = allRows
    .filter(
      ({ line, cells }) => !kept.has(line) && (isTotalsRow(cells[0]) || isUnitsRow(cells) || /^#(\s|$)/.test(cells[0])),
    )
    .map(numbered)
    .map(
      ({ line, cells }) =>
        `Row ${line} (${quoted(cells[0])}) was left out, because it looks like a comment or a row of units or totals. If it belongs in, add it by hand.`,
    );
  return { ...table, rows: table.rows.map(numbered), notes };
}

export const rowMistake = ({ line }: Row, problem: string): string => `Row ${line}: ${problem}.`;

/** A schema's complaint about a row. `columnOf` names the column that a field was read from. */
export function issueMistake(
  table: Table,
  row: Row,
  issue: z.core.$ZodIssue,
  columnOf: (path: readonly PropertyKey[]) => number | undefined,
): string {
  const column = columnOf(issue.path) ?? -1;
  const message = issue.message.replace(/^Invalid input: /, "").replace(/^Too (big|small): /, "is too $1: ");
  if (column < 0) return rowMistake(row, `the row ${message}`);
  const cell = row.cells[column] === "" ? "the cell" : quoted(row.cells[column]);
  return rowMistake(row, `${cell} under ${quoted(table.columns[column])} ${message}`);
}

/** A heading such as "Word length" becomes the name `Word_length`. */
export const asName = (heading: string): string =>
  heading
    .trim()
    .replace(/[\s.()-]+/g, "_")
    .replace(/_$/, "");

export const listIn = (cell: string): string[] =>
  cell
    .split(/[,;|]/)
    .map((item) => item.trim())
    .filter(Boolean);

const rowOf = (mistake: string): number => Number(/^Row (\d+)/.exec(mistake)?.[1] ?? 0);

export const inRowOrder = (mistakes: readonly string[]): string[] => mistakes.toSorted((a, b) => rowOf(a) - rowOf(b));

/** Each value that differs from an earlier one only in its capitals or a last full stop, as "Calm" does from "calm". */
export function otherSpellings(values: readonly { row: Row; value: string }[]): string[] {
  const firsts = new Map<string, string>();
  return values.flatMap(({ row, value }) => {
    const key = value.normalize("NFKC").toLowerCase().replace(/\.$/, "");
    const first = firsts.get(key) ?? value;
    firsts.set(key, first);
    return first === value
      ? []
      : rowMistake(row, `${quoted(value)} is spelt ${quoted(first)} in an earlier row, so they would count as two`);
  });
}
