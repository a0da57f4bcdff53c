import Papa from "papaparse";
import { type DecimalMark, detectDecimalMark } from "./numbers.ts";

export type Row = {
  /** Counts from 1, as an editor shows it. */
  readonly line: number;
  /** Trimmed. */
  readonly cells: readonly string[];
};

export type Dialect = { readonly separator: string; readonly decimal: DecimalMark };

/** In order of preference: commas also turn up as decimal marks, and spaces in any text. */
const SEPARATORS = ["\t", ";", ",", "|", " "];
const DOS_END_MARK = "\x1a";
const SNIFFED_ROW_COUNT = 60;
const DECIMAL_CELL_COUNT = 20_000;
const SEPARATOR_HINT = /^"?sep=(.)"?[,;\t]*\n/i;

/** The number of cells up to the last one that is not empty. */
export const filledWidth = (cells: readonly string[]): number => cells.findLastIndex((cell) => cell !== "") + 1;

/** Whether a row that starts with this text is a spreadsheet's row of sums, which must not pass for data. */
export const isTotalsRow = (start: string): boolean =>
  /^"?(?:grand )?(?:totals?|sum|summe|mean|average):?"?\s*(?:[,;\t|]|$)/i.test(start);

/** A row of units under the header, or of dashes that underline it. */
export const isUnitsRow = (cells: readonly string[]): boolean =>
  cells.every((cell) => /^(?:[-=:]*|[([]?(?:[nuµμm]?V|m?s|secs?|seconds|Hz|g|%|counts?|units?)[)\]]?)$/i.test(cell));

export function commonest(values: readonly number[]): { value: number; count: number } {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  let best = { value: 0, count: 0 };
  for (const [value, count] of counts) {
    if (count > best.count || (count === best.count && value > best.value)) best = { value, count };
  }
  return best;
}

function tidyCell(cell: string): string {
  const text = cell.trim();
  // A quoted cell after "comma, space" keeps its quotes in the parser.
  const padded = cell !== text && /^"[^"]*"$/.test(text);
  return padded ? text.slice(1, -1).trim() : text;
}

function split(text: string, separator: string, maxRowCount: number): { rows: Row[]; openQuoteLine?: number } {
  const rows: Row[] = [];
  let line = 1;
  let openQuoteLine: number | undefined;
  Papa.parse<string[]>(text, {
    delimiter: separator,
    newline: "\n",
    fastMode: false,
    step: ({ data, errors }, parser) => {
      const cells = (separator === " " ? data.filter((cell) => cell !== "") : data).map(tidyCell);
      if (errors.some((error) => error.code === "MissingQuotes")) openQuoteLine = line;
      if (filledWidth(cells) > 0) rows.push({ line, cells });
      line++;
      for (const cell of data) if (cell.includes("\n")) line += cell.split("\n").length - 1;
      if (rows.length >= maxRowCount) parser.abort();
    },
  });
  return { rows, openQuoteLine };
}

/** Detects one named column of numbers with decimal commas, which would otherwise be read as two columns. */
function isOneColumn(text: string): boolean {
  const [first, ...rest] = text.trim().split(/\n+/, SNIFFED_ROW_COUNT);
  return /^[^,;\t|\d-][^,;\t|]*$/.test(first) && rest.length > 0 && rest.every((line) => /^-?\d+(,\d+)?$/.test(line));
}

/** The separator that gives the most rows the same number of cells. */
function detectSeparator(text: string): string {
  if (isOneColumn(text)) return ";";
  let best = { separator: ",", score: 0 };
  for (const separator of SEPARATORS) {
    if (!text.includes(separator)) continue;
    const { rows } = split(text, separator, SNIFFED_ROW_COUNT);
    const widths = rows.map((row) => row.cells.length).filter((width) => width > 1);
    // Rows that leave off their last cells vary in width, so a row that splits at all counts for something.
    const share = (commonest(widths).count + widths.length) / (2 * rows.length);
    const score = separator === " " ? share * 0.55 : share;
    if (score > Math.max(best.score * 1.02, 0.4)) best = { separator, score };
  }
  return best.separator;
}

/** Splits text of any line ending and separator into its rows that are not blank. */
export function splitRows(
  source: string,
  maxRowCount: number = Number.POSITIVE_INFINITY,
): Dialect & { rows: Row[]; openQuoteLine?: number } {
  const unified = source
    .replace(/\r\r\n|\r\n?/g, "\n")
    .replaceAll(DOS_END_MARK, "")
    .replace(/^```\w*$/gm, "");
  const hint = SEPARATOR_HINT.exec(unified);
  const text = hint ? unified.slice(hint[0].length - 1) : unified;
  const separator = hint?.[1] ?? detectSeparator(text.slice(0, 1 << 18));
  const { rows, openQuoteLine } = split(text, separator, maxRowCount);
  const sample = rows.slice(0, 20 + DECIMAL_CELL_COUNT / (rows.at(-1)?.cells.length ?? 1)).map((row) => row.cells);
  return { separator, decimal: detectDecimalMark(sample, separator), rows, openQuoteLine };
}
