// The rows that a study's table marks as not to be analysed.
import { counted } from "../../../shared/core/figures.ts";
import { isMissing } from "../../../shared/formats/text/numbers.ts";
import type { Row } from "../../../shared/formats/text/rows.ts";
import { columnKey, quoted, type Table } from "../../../shared/formats/text/table.ts";
import { listed } from "../../../shared/study/doubts.ts";
import { badRow, isNamedLabel } from "./labels.ts";

const EXCLUDING = /^(is|to)?(excl(uded?|usion)?|reject(ed)?|discard(ed)?|omit(ted)?|drop(ped)?)(trial|reason|yn)?$/;
const INCLUDING = /^(is|to)?(incl(uded?)?|keep|usable)(trial|yn)?$/;
const YES = /^(1([.,]0+)?|y|yes|t|true|x|ja|oui|wahr|vrai|✓|✔)$/i;
const NO = /^(0([.,]0+)?|n|no|f|false|nein|non|falsch|faux)$/i;
const KEPT = /^(ok|keep|kept|included?|good)$/i;

export type ExcludedRows = {
  readonly columns: readonly number[];
  readonly reasons: ReadonlyMap<Row, string>;
  readonly warnings: readonly string[];
};

/** Under `excluded`, any text but a plain no is a reason. Under `include`, every row must say yes or no. */
export function excludedRows(table: Table, targets: readonly string[]): ExcludedRows {
  const named = (pattern: RegExp): number[] =>
    table.columns.flatMap((name, column) =>
      pattern.test(columnKey(name)) && !isNamedLabel(name, targets) ? column : [],
    );
  const [excluding, including] = [named(EXCLUDING), named(INCLUDING)];
  const reasons = new Map<Row, string>();
  for (const row of table.rows) {
    for (const column of including) {
      const cell = row.cells[column];
      if (NO.test(cell)) reasons.set(row, "marked as excluded");
      else if (!YES.test(cell) && !KEPT.test(cell))
        throw badRow(
          table,
          row,
          `has ${quoted(cell)} under ${quoted(table.columns[column])}`,
          "Write yes or no there.",
        );
    }
    for (const cell of excluding.map((column) => row.cells[column])) {
      if (!isMissing(cell) && !NO.test(cell) && !KEPT.test(cell))
        reasons.set(row, YES.test(cell) ? "marked as excluded" : cell);
    }
  }
  const lines = listed([...reasons.keys()].map(({ line }) => String(line)));
  const [are, were] = reasons.size === 1 ? ["is", "was left out (line"] : ["are", "were left out (lines"];
  return {
    columns: [...excluding, ...including],
    reasons,
    warnings:
      reasons.size > 0 ? [`${counted(reasons.size, "trial")} ${are} marked as excluded, and ${were} ${lines}).`] : [],
  };
}
