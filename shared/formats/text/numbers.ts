/** A table's decimal mark. With `unknown`, a number that reads either way, such as `1,234`, is refused. */
export type DecimalMark = "." | "," | "unknown";

const PLAIN = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i;
const WITH_COMMA = /^[-+]?\d*,\d+(?:e[-+]?\d+)?$/i;
const GROUPED_BY_COMMA = /^[-+]?[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?$/;
const GROUPED_BY_DOT = /^[-+]?[1-9]\d{0,2}(?:\.\d{3})+(?:,\d+)?$/;
const GROUPED_BY_SPACE = /^[-+]?\d{1,3}(?:[\s'’]\d{3})+(?:[.,]\d+)?$/;
const MISSING = /^(?:|nan|na|n\/a|#n\/a|null|none|\?|-|–|—)$/i;
const MAX_NUMBER_LENGTH = 64;

/** An empty cell, or one of the words that programs write for "no value". */
export const isMissing = (cell: string): boolean => MISSING.test(cell.trim());

function tidy(cell: string): string {
  const text = cell.trim().normalize("NFKC").replace(/^'/, "").replace(/^[−–]/, "-");
  if (text.length > MAX_NUMBER_LENGTH) return "";
  return GROUPED_BY_SPACE.test(text) ? text.replace(/[\s'’]/g, "") : text;
}

function readWithDot(text: string): number {
  if (PLAIN.test(text)) return Number(text);
  return GROUPED_BY_COMMA.test(text) ? Number(text.replaceAll(",", "")) : Number.NaN;
}

function readWithComma(text: string): number {
  if (WITH_COMMA.test(text) || GROUPED_BY_DOT.test(text)) return Number(text.replaceAll(".", "").replace(",", "."));
  return text.includes(".") ? Number.NaN : readWithDot(text);
}

/** The finite number in a cell, or NaN. An empty cell is NaN, never 0. */
export function parseNumber(cell: string, decimal: DecimalMark = "unknown"): number {
  const text = tidy(cell);
  const value = decimal !== "," && PLAIN.test(text) ? Number(text) : readEitherWay(text, decimal);
  return Number.isFinite(value) ? value : Number.NaN;
}

function readEitherWay(text: string, decimal: DecimalMark): number {
  const [dot, comma] = [readWithDot(text), readWithComma(text)];
  if (Number.isNaN(dot)) return comma;
  if (Number.isNaN(comma) || decimal === ".") return dot;
  return decimal === "," ? comma : Number.NaN;
}

/** Judges by the cells that can be read only one way. Spreadsheets that part cells by semicolons use commas. */
export function detectDecimalMark(rows: readonly (readonly string[])[], separator: string): DecimalMark {
  let [dots, commas, eitherByComma] = [false, false, false];
  for (const cell of rows.flat()) {
    if (!/[.,]/.test(cell) || (dots && PLAIN.test(cell))) continue;
    const text = tidy(cell);
    const [dot, comma] = [!Number.isNaN(readWithDot(text)), !Number.isNaN(readWithComma(text))];
    dots ||= dot && !comma;
    commas ||= comma && !dot;
    eitherByComma ||= dot && comma && text.includes(",");
  }
  if (dots !== commas) return dots ? "." : ",";
  return !dots && eitherByComma && separator === ";" ? "," : "unknown";
}
