import { indices } from "../../../shared/core/numbers.ts";
import { Random } from "../../../shared/core/random.ts";
import type { Examples } from "../../../shared/learning/learner.ts";
import { type Table, tableOf } from "../../../shared/learning/table.ts";

export const ratings = (rows: number[][], values: number[]): Examples => ({
  table: tableOf(rows),
  target: { task: "regression", values },
});

export const classes = (rows: number[][], values: number[], classCount = Math.max(...values) + 1): Examples => ({
  table: tableOf(rows),
  target: { task: "classification", values, classCount },
});

export const noise = (rowCount: number, columnCount: number, random: Random) =>
  indices(rowCount).map(() => indices(columnCount).map(() => random.normal()));

/** Six columns on very different scales, of which only column 2 tells the target. */
export function planted(classCount: number | null, rowCount: number, seed: number): Examples {
  const random = new Random(seed);
  const values = indices(rowCount).map((row) => (classCount ? row % classCount : 1 + 8 * random.uniform()));
  const rows = noise(rowCount, 6, random).map((row, index) =>
    row.map((value, column) => 4200 + 10 ** (column - 2) * (value + (column === 2 ? 6 * values[index] : 0))),
  );
  return classCount ? classes(rows, values, classCount) : ratings(rows, values);
}

export const logOdds = ({ values, rowCount }: Table) =>
  indices(rowCount).map((row) => Math.log(values[2 * row + 1] / values[2 * row]));
