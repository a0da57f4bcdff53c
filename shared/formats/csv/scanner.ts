import { UserError } from "../../core/errors.ts";
import { decodeNarrow } from "../text/encoding.ts";
import { isMissing, parseNumber } from "../text/numbers.ts";
import type { Dialect } from "../text/rows.ts";
import { type PlainCells, POWERS_OF_TEN, plainCells } from "./plain-cells.ts";

const MAX_LINE_BYTE_COUNT = 1 << 20;
const [LF, CR, SPACE, QUOTE, COMMA, MINUS, DOT, ZERO] = [...'\n\r ",-.0'].map((c) => c.charCodeAt(0));

/** What is wanted of a column. */
const SKIP = 0;
export const NUMBER = 1;
export const TEXT = 2;
/** A number, in a column where any other text counts as a missing value. */
export const OPTIONAL_NUMBER = 3;

/** A row's cells, as far as they were wanted. */
export type ScannedRow = Pick<RowScanner, "line" | "fieldCount" | "numbers" | "texts" | "words">;

/** A row that outlasts the scanner's next step. */
export const copyOfRow = ({ line, fieldCount, numbers, texts, words }: ScannedRow): ScannedRow => ({
  line,
  fieldCount,
  numbers: numbers.slice(),
  texts: texts.slice(),
  words: new Map(words),
});

/**
 * Walks delimited text row by row without making strings, which is what makes an hour of EmotivPRO's 165 columns
 * quick to read. A kernel takes each row as far as its cells are plain. In the rest, decimals are parsed in place and
 * anything else goes to the tolerant parser.
 */
export class RowScanner {
  /** By column, for those wanted as text. */
  readonly texts: string[];
  /** The text of the current row's cells that may be numbers and are not, by column. */
  readonly words = new Map<number, string>();
  /** Of the current row. */
  line = 0;
  fieldCount = 0;
  /** The number of fields up to the last that is not empty. */
  filledCount = 0;
  /** The first cell that should be a number and is other text. */
  fault: { column: number; text: string } | null = null;

  private plain: PlainCells;
  private bytes: Uint8Array = new Uint8Array(0);
  private position = 0;
  /** Just past the last line end that is known to be whole. */
  private limit = 0;
  private rowStart = 0;
  private nextLine = 1;
  private readonly separator: number;
  private readonly point: number;

  constructor(
    private readonly name: string,
    private readonly dialect: Dialect,
    private readonly wanted: Uint8Array,
    private readonly firstLine: number,
  ) {
    this.texts = Array.from(wanted, () => "");
    this.separator = dialect.separator.charCodeAt(0);
    this.point = dialect.decimal === "," && this.separator !== COMMA ? COMMA : dialect.decimal === "," ? -1 : DOT;
    this.plain = this.roomFor(0);
  }

  /** By column; NaN where a cell is empty, absent or no number. */
  get numbers(): Float64Array {
    return this.plain.numbers;
  }

  /** Adds the next piece of the file, or with null marks its end. */
  feed(chunk: Uint8Array | null): void {
    const rest = this.bytes.subarray(this.position);
    if (rest.length > MAX_LINE_BYTE_COUNT) throw this.endlessLine();
    const length = rest.length + (chunk?.length ?? 1);
    if (length > this.plain.text.length) this.plain = this.roomFor(2 * length);
    this.bytes = this.plain.text.subarray(0, length);
    this.bytes.set(rest);
    this.bytes.set(chunk ?? [LF], rest.length);
    this.position = 0;
    // A CR near the end may be the start of a CR LF.
    let end = this.bytes.length;
    while (end > 0 && this.bytes[end - 1] === CR && end > this.bytes.length - 3) end--;
    while (end > 0 && this.bytes[end - 1] !== LF && this.bytes[end - 1] !== CR) end--;
    this.limit = end;
  }

  /** Moves to the next row that is not blank. False when more input is needed. */
  next(): boolean {
    while (this.position < this.limit) {
      this.rowStart = this.position;
      this.line = this.nextLine;
      const end = this.line < this.firstLine ? this.skipLine() : this.scanRow();
      if (end < 0) return false;
      this.passLineEnd(end);
      if (this.line >= this.firstLine && this.filledCount > 0) return true;
    }
    return false;
  }

  /** Call after the last row: a quote that was never closed has swallowed the rest. */
  finish(): void {
    if (this.position < this.bytes.length) throw this.endlessLine();
  }

  /** A quick test for rows that may hold text, such as a row of totals. */
  startsWithWord(): boolean {
    return this.bytes[this.rowStart + (this.bytes[this.rowStart] === QUOTE ? 1 : 0)] > ZERO + 9;
  }

  /** The start of the current row as it stands in the file. */
  rowText(): string {
    return decodeNarrow(this.bytes.subarray(this.rowStart, Math.min(this.position, this.rowStart + 4096))).trim();
  }

  private roomFor(byteCount: number): PlainCells {
    const { separator, point, wanted } = this;
    const firstText = wanted.includes(TEXT) ? wanted.indexOf(TEXT) : wanted.length;
    // Spaces in a row are one separator, and the kernel would take them for empty cells.
    return plainCells({ separator, point, wanted, endColumn: separator === SPACE ? 0 : firstText }, byteCount);
  }

  private skipLine(): number {
    let at = this.position;
    while (this.bytes[at] !== LF && this.bytes[at] !== CR) at++;
    return at;
  }

  private passLineEnd(end: number): void {
    const { bytes } = this;
    const length =
      bytes[end] === LF ? 1 : bytes[end + 1] === LF ? 2 : bytes[end + 1] === CR && bytes[end + 2] === LF ? 3 : 1;
    this.position = end + length;
    this.nextLine++;
  }

  /** Returns where the row's line end is, or −1 if a quoted cell runs past the input. */
  private scanRow(): number {
    const { bytes, wanted, numbers, separator, point } = this;
    let at = this.plain.read(this.position);
    let column = this.plain.counts[0];
    let filledCount = this.plain.counts[1];
    this.fault = null;
    if (this.words.size > 0) this.words.clear();
    for (; ; column++, at++) {
      let byte = bytes[at];
      const want = column < wanted.length ? wanted[column] : SKIP;
      if (want === TEXT) this.texts[column] = "";
      while (byte === SPACE) byte = bytes[++at];
      if (byte === separator) continue;
      if (byte === LF || byte === CR) break;
      const start = at;
      if (want === NUMBER || want === OPTIONAL_NUMBER) {
        if (byte === MINUS) byte = bytes[++at];
        const digitsStart = at;
        let mantissa = 0;
        for (; (byte - ZERO) >>> 0 < 10; byte = bytes[++at]) mantissa = mantissa * 10 + (byte - ZERO);
        let decimalCount = 0;
        if (byte === point) {
          const pointAt = at;
          for (byte = bytes[++at]; (byte - ZERO) >>> 0 < 10; byte = bytes[++at])
            mantissa = mantissa * 10 + (byte - ZERO);
          decimalCount = at - pointAt - 1;
        }
        const digitCount = at - digitsStart;
        const isPlain = digitCount < POWERS_OF_TEN.length && bytes[digitsStart] !== point && digitCount > 0;
        if (isPlain && (byte === separator || byte === LF || byte === CR)) {
          numbers[column] = (digitsStart > start ? -mantissa : mantissa) / POWERS_OF_TEN[decimalCount];
          filledCount = column + 1;
          if (byte === separator) continue;
          break;
        }
      }
      if (bytes[start] === QUOTE) {
        at = this.closingQuote(start);
        if (at < 0) return -1;
      }
      for (byte = bytes[at]; byte !== separator && byte !== LF && byte !== CR; ) byte = bytes[++at];
      if (at - start > 2 || (bytes[start] > SPACE && bytes[start] !== QUOTE)) filledCount = column + 1;
      if (want !== SKIP) this.readCell(column, start, at);
      if (byte !== separator) break;
    }
    this.fieldCount = column + 1;
    this.filledCount = filledCount;
    return at;
  }

  private closingQuote(opening: number): number {
    const { bytes } = this;
    for (let at = opening + 1; at < this.limit; at++) {
      if (bytes[at] === LF) this.nextLine++;
      if (bytes[at] === QUOTE && bytes[++at] !== QUOTE) return at;
    }
    this.nextLine = this.line;
    return -1;
  }

  private readCell(column: number, start: number, end: number): void {
    const raw = decodeNarrow(this.bytes.subarray(start, end)).trim();
    const text = raw.startsWith('"') && raw.endsWith('"') ? raw.slice(1, -1).replaceAll('""', '"') : raw;
    if (this.wanted[column] === TEXT) {
      this.texts[column] = text;
      return;
    }
    this.numbers[column] = parseNumber(text, this.dialect.decimal);
    if (!Number.isNaN(this.numbers[column]) || isMissing(text)) return;
    if (this.wanted[column] === NUMBER) this.fault ??= { column, text };
    else this.words.set(column, text);
  }

  private endlessLine(): UserError {
    return new UserError("bad-table", {
      problem: `Line ${this.nextLine} of "${this.name}" never ends: it is over 1 MB long, or opens a quote that is not closed.`,
      remedy: "Correct that line, or export the file again.",
    });
  }
}
