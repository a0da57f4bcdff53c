// Detects signal that is unlike the training data, from the share of its features outside their training range.
import * as z from "zod";
import { indices, quantile } from "../core/numbers.ts";
import { columnOf, rowOf, subTable } from "../learning/table.ts";
import { columnsWhere, type Dataset } from "../methods/fitting/dataset.ts";

export const familiaritySchema = z
  .object({
    columns: z.array(z.int().min(0)),
    low: z.array(z.number()),
    high: z.array(z.number()),
    /** A larger share of columns out of range is unfamiliar. */
    limit: z.number().min(0).max(1),
  })
  .refine(({ columns, low, high }) => low.length === columns.length && high.length === columns.length);

type Familiarity = z.output<typeof familiaritySchema>;

const MOST_ROWS = 4000;
const TAIL_SHARE = 0.01;
const MARGIN_SHARE = 0.1;
const LEAST_LIMIT = 0.2;

/** Uses unaligned features, as alignment would hide a wrong gain, and leaves out pairs, whose gains cancel. */
export function fitFamiliarity(data: Pick<Dataset, "table" | "columns">, rows: Int32Array): Familiarity {
  const stride = Math.ceil(rows.length / MOST_ROWS);
  const sample = subTable(
    data.table,
    rows.filter((_, place) => place % stride === 0),
  );
  const columns = columnsWhere(data.columns, ({ channels }) => channels.length < 2);
  const ranges = columns.map((column) => {
    const values = columnOf(sample, column);
    const [low, high] = [quantile(values, TAIL_SHARE), quantile(values, 1 - TAIL_SHARE)];
    return [low - MARGIN_SHARE * (high - low), high + MARGIN_SHARE * (high - low)];
  });
  const fitted = { columns, low: ranges.map(([low]) => low), high: ranges.map(([, high]) => high), limit: 1 };
  const shares = indices(sample.rowCount).map((row) => outOfRangeShare(fitted, rowOf(sample, row)));
  return { ...fitted, limit: Math.max(LEAST_LIMIT, quantile(shares, 1 - TAIL_SHARE)) };
}

export function outOfRangeShare({ columns, low, high }: Familiarity, features: ArrayLike<number>): number {
  const outside = columns.filter((column, place) => features[column] < low[place] || features[column] > high[place]);
  return outside.length / Math.max(1, columns.length);
}
