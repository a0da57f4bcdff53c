import { UserError } from "../../core/errors.ts";
import type { InputFile } from "../format.ts";
import { narrowChunks } from "../text/encoding.ts";
import { isTotalsRow } from "../text/rows.ts";
import { quoted, raggedRow } from "../text/table.ts";
import type { Head } from "./head.ts";
import { RowScanner } from "./scanner.ts";

/** Notes under a table, or a last line that was cut off, may take this many lines. */
const MAX_TRAILING_LINE_COUNT = 5;

type RowShape = { readonly head: Head; readonly wanted: Uint8Array; readonly leastWidth: number };

function faultOf(row: RowScanner, { head, wanted, leastWidth }: RowShape): UserError | null {
  if (row.filledCount > wanted.length) return raggedRow(head.name, row.line, row.filledCount, wanted.length);
  if (row.fieldCount < leastWidth) return raggedRow(head.name, row.line, row.fieldCount, wanted.length);
  if (row.startsWithWord() && isTotalsRow(row.rowText()) && !isTotalsRow(head.rows[0].cells[0])) {
    return new UserError("bad-table", {
      problem: `Line ${row.line} of "${head.name}" is a row of totals among the samples.`,
      remedy: "Remove it.",
    });
  }
  if (!row.fault) return null;
  const column = head.columns?.[row.fault.column] ?? `column ${row.fault.column + 1}`;
  return new UserError("not-a-number", {
    problem: `Line ${row.line} of "${head.name}" has ${quoted(row.fault.text)} under ${quoted(column)}, which is not plainly a number.`,
    remedy: "Write it like 4200.5, or leave the cell empty.",
  });
}

/** A comment, or the header again where files were joined. */
function isCommentOrHeader(row: RowScanner, head: Head): boolean {
  const text = row.rowText();
  const names = head.columns?.filter(Boolean).slice(0, 4) ?? [];
  return (
    /^"?(?:%|#(?![A-Z/\d]+[!?]))/.test(text) ||
    text === "\x1a" ||
    (names.length > 0 && names.every((name) => text.includes(name)))
  );
}

/**
 * Passes each valid row of data to `onRow`, and yields after each piece of the file.
 * A faulty row is refused by its line, unless it is among the very last.
 */
export async function* scanRows(
  file: InputFile,
  shape: RowShape,
  onRow: (row: RowScanner) => void,
  warn: (warning: string) => void,
): AsyncIterable<void> {
  const { head, wanted } = shape;
  const row = new RowScanner(head.name, head, wanted, head.rows[0].line);
  const trailing: { line: number; error: UserError }[] = [];
  let validCount = 0;
  const scan = (chunk: Uint8Array | null): void => {
    row.feed(chunk);
    while (row.next()) {
      const error = faultOf(row, shape);
      if (error && isCommentOrHeader(row, head)) continue;
      if (error) trailing.push({ line: row.line, error });
      const isTooWide = error && row.filledCount > wanted.length && !row.fault;
      if (trailing.length > 0 && (!error || isTooWide || trailing.length > MAX_TRAILING_LINE_COUNT))
        throw trailing[0].error;
      if (error) continue;
      onRow(row);
      validCount++;
    }
  };
  for await (const chunk of narrowChunks(file.chunks({ reuse: true }))) {
    scan(chunk);
    yield;
  }
  scan(null);
  row.finish();
  if (trailing.length === 0) return;
  if (validCount <= trailing.length) throw trailing[0].error;
  warn(`The file's end, from line ${trailing[0].line}, is cut off or is not data, and was left out.`);
}
