// Results go to standard output; warnings and progress go to standard error.
import { STOP_SIGNALS } from "../platform/partial-files.ts";

/** Prints one result: a line of JSON with `--json`, else the readable text. */
export function printResult(options: { readonly json?: boolean }, result: unknown, asText: () => string): void {
  process.stdout.write(`${options.json ? JSON.stringify(result) : asText()}\n`);
}

export function warn(message: string): void {
  clearProgress();
  process.stderr.write(`Warning: ${message}\n`);
}

const BAR_WIDTH = 24;

/** Draws a bar on a terminal, and nothing into a pipe or log. */
export function showProgress(label: string, doneShare: number): void {
  if (!process.stderr.isTTY) return;
  const bar = "█".repeat(Math.round(doneShare * BAR_WIDTH)).padEnd(BAR_WIDTH, "░");
  process.stderr.write(`\r\x1b[K${bar} ${Math.round(doneShare * 100)}% ${label}`);
}

export function clearProgress(): void {
  if (process.stderr.isTTY) process.stderr.write("\r\x1b[K");
}

/** Rows of text with their columns aligned. */
export function textTable(rows: readonly (readonly string[])[]): string {
  const widths: number[] = [];
  for (const row of rows)
    for (const [column, cell] of row.entries()) widths[column] = Math.max(widths[column] ?? 0, cell.length);
  return rows
    .map((row) =>
      row
        .map((cell, column) => cell.padEnd(widths[column]))
        .join("  ")
        .trimEnd(),
    )
    .join("\n");
}

/** Aborts on Ctrl-C or a request to terminate, so that a command can finish its files. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  for (const signal of STOP_SIGNALS) process.once(signal, () => controller.abort());
  return controller.signal;
}
