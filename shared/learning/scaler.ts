import * as z from "zod";
import { emptyTable, type Table } from "./table.ts";

/** `(value − centre) · factor` for each column. A column that was constant has factor 0. */
export const scalerSchema = z
  .object({ centre: z.array(z.number()), factor: z.array(z.number()) })
  .refine(({ centre, factor }) => centre.length === factor.length, "centre and factor differ in length");
export type Scaler = z.infer<typeof scalerSchema>;

export function columnRanges({ values, rowCount, columnCount }: Table): { least: Float64Array; most: Float64Array } {
  const least = new Float64Array(columnCount).fill(Infinity);
  const most = new Float64Array(columnCount).fill(-Infinity);
  for (let row = 0, at = 0; row < rowCount; row++) {
    for (let column = 0; column < columnCount; column++, at++) {
      if (values[at] < least[column]) least[column] = values[at];
      if (values[at] > most[column]) most[column] = values[at];
    }
  }
  return { least, most };
}

/** To mean 0 and standard deviation 1 (dividing by N). */
export function standardScaler({ values, rowCount, columnCount }: Table): Scaler {
  // Summing differences from the first row makes a constant column's spread exactly 0.
  const offsets = new Float64Array(columnCount);
  for (let row = 0, at = 0; row < rowCount; row++) {
    for (let column = 0; column < columnCount; column++, at++) offsets[column] += values[at] - values[column];
  }
  const centre = offsets.map((offset, column) => values[column] + offset / rowCount);
  const squares = new Float64Array(columnCount);
  for (let row = 0, at = 0; row < rowCount; row++) {
    for (let column = 0; column < columnCount; column++, at++) {
      const deviation = values[at] - centre[column];
      squares[column] += deviation * deviation;
    }
  }
  return { centre: [...centre], factor: Array.from(squares, (total) => (total > 0 ? Math.sqrt(rowCount / total) : 0)) };
}

/** The least value of each column to −1 and the greatest to 1. */
export function rangeScaler(table: Table): Scaler {
  const { least, most } = columnRanges(table);
  return {
    centre: Array.from(least, (low, column) => (low + most[column]) / 2),
    factor: Array.from(least, (low, column) => (most[column] > low ? 2 / (most[column] - low) : 0)),
  };
}

export function scaled({ values, rowCount, columnCount }: Table, { centre, factor }: Scaler): Table {
  const result = emptyTable(rowCount, columnCount);
  const target = result.values;
  for (let row = 0, at = 0; row < rowCount; row++) {
    for (let column = 0; column < columnCount; column++, at++)
      target[at] = (values[at] - centre[column]) * factor[column];
  }
  return result;
}

/** Changes nothing. */
export const unitScaler = (columnCount: number): Scaler => ({
  centre: new Array(columnCount).fill(0),
  factor: new Array(columnCount).fill(1),
});
