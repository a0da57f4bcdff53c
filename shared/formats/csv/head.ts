import { concatBytes } from "../../core/bytes.ts";
import type { Origin } from "../../core/stream.ts";
import type { InputFile } from "../format.ts";
import { roleOf } from "../roles.ts";
import { decodeNarrow, narrowChunks } from "../text/encoding.ts";
import { parseNumber } from "../text/numbers.ts";
import { commonest, type Dialect, filledWidth, isUnitsRow, type Row, splitRows } from "../text/rows.ts";

const HEAD_BYTE_COUNT = 1 << 18;
/** Enough to see the counter of a 256 Hz headset wrap. */
export const HEAD_ROW_COUNT = 320;
const NUMBERS_ALONE = /^[-+\d\s.,;|eE[\]]*$/;

/** What is known of the program that wrote a table. */
export type Maker = {
  readonly format: string;
  readonly origin: Origin;
  /** The rates that the device can have, the most usual first. */
  readonly ratesHz?: readonly number[];
  readonly hasFixedRate?: boolean;
  /** Its stamps may look even over the first rows and still run fast or slow there. */
  readonly stampsOnArrival?: boolean;
};

/** The top of a text recording, from which its layout is worked out. */
export type Head = Dialect & {
  readonly name: string;
  /** The lines above the column names. */
  readonly preamble: string;
  /** Null for bare numbers. */
  readonly columns: readonly string[] | null;
  /** The first line of nothing but numbers, if no line above it names columns. */
  readonly bareLine?: number;
  readonly maker?: Maker;
  /** The first rows of data. */
  readonly rows: readonly Row[];
};

async function headText(file: InputFile): Promise<string> {
  const parts: Uint8Array[] = [];
  let byteCount = 0;
  for await (const chunk of narrowChunks(file.chunks())) {
    parts.push(chunk.subarray(0, HEAD_BYTE_COUNT - byteCount));
    byteCount += chunk.length;
    if (byteCount >= HEAD_BYTE_COUNT) break;
  }
  const bytes = concatBytes(parts);
  if (byteCount < HEAD_BYTE_COUNT) return decodeNarrow(bytes);
  const lastBreak = bytes.findLastIndex((byte) => byte === 10 || byte === 13);
  return decodeNarrow(lastBreak > 0 ? bytes.subarray(0, lastBreak) : bytes);
}

/** Rejoins a name such as `MARKERS['Blank','Image']`, which its writer forgot to quote. */
function joinBrackets(cells: readonly string[]): string[] {
  const joined: string[] = [];
  for (const cell of cells) {
    const previous = joined.at(-1) ?? "";
    const isOpen = previous.lastIndexOf("[") > previous.lastIndexOf("]");
    if (isOpen) joined[joined.length - 1] += `,${cell}`;
    else joined.push(cell);
  }
  return joined;
}

/** Column names that are given inside other text: TestBench's `labels:` and ARFF's attributes. */
function declaredColumns(text: string): { columns: string[]; endLine: number } | null {
  const lines = text.split(/\r\r\n|\r\n?|\n/, 2000);
  const labelLine = lines.slice(0, 50).findIndex((line) => /\blabels:\s*\w/i.test(line));
  if (labelLine >= 0) {
    const labels = /\blabels:([^,;\t|"]*)/i.exec(lines[labelLine])?.[1] ?? "";
    const columns = labels
      .replace(/\s+\w+:.*/, "")
      .trim()
      .split(/\s+/);
    if (columns.some((name) => roleOf(name).kind === "electrode")) return { columns, endLine: labelLine + 1 };
  }
  const dataLine = lines.findIndex((line) => /^\s*@data\b/i.test(line));
  if (dataLine < 0) return null;
  const attributes = lines
    .slice(0, dataLine)
    .map((line) => /^\s*@attribute\s+(?:'([^']*)'|"([^"]*)"|(\S+))/i.exec(line));
  return {
    columns: attributes.flatMap((match) => (match ? [match[1] ?? match[2] ?? match[3]] : [])),
    endLine: dataLine + 1,
  };
}

/** The row that names the most signals, or else a row of words just above the numbers. −1 if there is none. */
function findHeader(rows: readonly Row[], numberCount: (row: Row) => number): number {
  const isSignal = (cell: string): boolean => ["electrode", "neuroskyRaw"].includes(roleOf(cell).kind);
  const hits = rows.slice(0, 60).map((row) => (numberCount(row) > 0 ? 0 : row.cells.filter(isSignal).length));
  if (Math.max(0, ...hits) > 0) return hits.indexOf(Math.max(...hits));
  const width = commonest(rows.map((row) => filledWidth(row.cells))).value;
  const first = rows.findIndex((row) => numberCount(row) >= Math.min(width, 2) && filledWidth(row.cells) >= width - 1);
  // pandas and MATLAB number the columns of a table that has no names.
  const isNumbering = (cells: readonly string[]): boolean =>
    cells.length > 4 &&
    cells.slice(1).every((cell, index) => cell === String(index + (cells[0] === "" ? 0 : Number(cells[0]) + 1)));
  if (first >= 0 && /^[01]?$/.test(rows[first].cells[0]) && isNumbering(rows[first].cells)) return first;
  if (first < 0) return rows.findIndex((row) => numberCount(row) === 0 && filledWidth(row.cells) >= width);
  const isWords = (row?: Row): boolean =>
    row !== undefined && numberCount(row) === 0 && filledWidth(row.cells) >= width;
  if (isWords(rows[first - 2]) && isUnitsRow(rows[first - 1].cells)) return first - 2;
  return isWords(rows[first - 1]) ? first - 1 : -1;
}

/** A row of units under the names goes into them: `AF3` over `mV` becomes `AF3 (mV)`. */
function withUnits(columns: readonly string[], below: Row | undefined): string[] {
  return columns.map((name, index) => {
    const unit = /^[([]?([nuµμm]?V|[nuµμm]?s)[)\]]?$/.exec(below?.cells[index] ?? "")?.[1];
    return unit ? `${name} (${unit})` : name;
  });
}

export async function readHead(file: InputFile): Promise<Head> {
  const text = await headText(file);
  const declared = declaredColumns(text);
  // Declarations are blanked, so that they do not affect the guess of the separator.
  const lines = declared ? text.split(/\r\r\n|\r\n?|\n/) : [];
  const body = declared ? "\n".repeat(declared.endLine) + lines.slice(declared.endLine).join("\n") : text;
  const { separator, decimal, rows } = splitRows(body, HEAD_ROW_COUNT);
  const numberCount = (row: Row): number =>
    row.cells.filter((cell) => !Number.isNaN(parseNumber(cell, decimal))).length;
  const headerIndex = declared ? -1 : findHeader(rows, numberCount);
  const isData = (row: Row, index: number): boolean =>
    headerIndex < 0
      ? numberCount(row) >= 0.6 * row.cells.filter(Boolean).length
      : index > headerIndex && !isUnitsRow(row.cells);
  const firstData = rows.findIndex(isData);
  const above = rows.slice(0, headerIndex >= 0 ? headerIndex : Math.max(0, firstData));
  const header = headerIndex < 0 ? null : withUnits(joinBrackets(rows[headerIndex].cells), rows[headerIndex + 1]);
  const bareIndex = declared ? -1 : rows.findIndex((row) => row.cells.every((cell) => NUMBERS_ALONE.test(cell)));
  return {
    name: file.source.name,
    bareLine: headerIndex < 0 || headerIndex >= bareIndex ? rows[bareIndex]?.line : undefined,
    separator,
    decimal,
    preamble: [...lines.slice(0, declared?.endLine), ...above.map((row) => row.cells.join(","))].join("\n"),
    columns: declared?.columns ?? header,
    rows: firstData < 0 ? [] : rows.slice(firstData),
  };
}

/** One column of the head as numbers, with NaN for any other cell. */
export const headColumn = (head: Head, column: number): number[] =>
  head.rows.map((row) => parseNumber(row.cells[column] ?? "", head.decimal));

export const headValues = (head: Head, column: number): number[] => headColumn(head, column).filter(Number.isFinite);
