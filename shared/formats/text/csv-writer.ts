/** Null, undefined and numbers that are not finite are missing values. */
export type Cell = string | number | boolean | null | undefined;

const FORMULA = /^'*\s*[=+\-@]|^[\t\r]/;
const NUMBER = /^[-+]?\d+(?:\.\d+)?$/;

/** Text that a spreadsheet would run as a formula gets an apostrophe before it, which our readers remove. */
const guarded = (text: string): string => (FORMULA.test(text) && !NUMBER.test(text) ? `'${text}` : text);

function cellText(cell: Cell): string {
  if (typeof cell === "number") return Number.isFinite(cell) ? String(cell) : "";
  return guarded(String(cell ?? ""));
}

const inQuotes = (text: string): string => `"${text.replaceAll('"', '""')}"`;

/** One CSV field. Numbers have a dot and full precision in every locale. */
export function csvCell(cell: Cell): string {
  const text = cellText(cell);
  // Semicolons and tabs part cells in some spreadsheets, where what follows them could start a formula.
  return /[",;\t\r\n]/.test(text) ? inQuotes(text) : text;
}

export const csvLine = (cells: readonly Cell[]): string => `${cells.map(csvCell).join(",")}\n`;

/** A whole CSV file, whose first row is the header. */
export const csvText = (rows: readonly (readonly Cell[])[]): string => rows.map(csvLine).join("");

/** A line of a BIDS table: tabs between cells and `n/a` for a missing value. */
export function tsvLine(cells: readonly Cell[]): string {
  const texts = cells.map((cell) => cellText(typeof cell === "string" ? cell.replace(/\s+/g, " ").trim() : cell));
  return `${texts.map((text) => (text.includes('"') ? inQuotes(text) : text || "n/a")).join("\t")}\n`;
}

/** The fewest decimals that read back as the same float32. Empty for a value that is not finite. */
export function float32Text(value: number): string {
  for (let scale = 1; scale <= 1e12; scale *= 10) {
    const rounded = Math.round(value * scale) / scale;
    if (Math.fround(rounded) === value) return cellText(rounded);
  }
  return cellText(value);
}
