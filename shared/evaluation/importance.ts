// Permutation importance of electrodes and bands, which works for every learner. In held-out windows, their columns
// take the values of a random training window, and the change in the outputs is measured.
import { indices, sum } from "../core/numbers.ts";
import { Random } from "../core/random.ts";
import { rowOf, subTable, type Table } from "../learning/table.ts";
import { selectWindows } from "../methods/fitting/alignment.ts";
import { columnsWhere, electrodesOf } from "../methods/fitting/dataset.ts";
import { type Estimator, estimate } from "../methods/fitting/estimator.ts";
import type { Ranked } from "../methods/fitting/scores.ts";
import type { Training } from "../methods/fitting/training.ts";
import type { Evaluation } from "./results.ts";

/** The mean squared change in the outputs, by name. */
export type Importance = Readonly<Record<"electrodes" | "bands", readonly Ranked[]>>;

const MOST_ROWS = 100;

export function permutationImportance(
  training: Training,
  estimator: Estimator,
  heldOut: Table,
  seed: number,
): Importance {
  const { data, train } = training;
  const random = new Random(seed);
  const sample = subTable(heldOut, random.shuffled(indices(heldOut.rowCount)).slice(0, MOST_ROWS));
  const donorTrials = indices(sample.rowCount).map(() => train[random.integer(train.length)]);
  const donors = selectWindows(
    data,
    donorTrials.map((one) => ({ ...one, rows: Int32Array.of(one.rows[random.integer(one.rows.length)]) })),
    estimator,
    train,
  );
  const donorRows = indices(sample.rowCount).map((row) => rowOf(donors, row));
  const before = estimate(estimator, sample).values;
  const used = estimator.columns.map((column) => data.columns[column]);

  function importanceOf(name: string, places: readonly number[]): Ranked {
    if (places.length === 0) return { name, value: 0 };
    const scrambled = subTable(sample, null);
    for (const [row, donor] of donorRows.entries()) {
      for (const place of places) scrambled.values[row * sample.columnCount + place] = donor[place];
    }
    const moves = estimate(estimator, scrambled).values.map((after, at) => (after - before[at]) ** 2);
    return { name, value: sum(moves) / sample.rowCount };
  }

  const bands = [...new Set(data.columns.flatMap(({ band }) => band ?? []))];
  return {
    electrodes: electrodesOf(data.columns).map((name) =>
      importanceOf(
        name,
        columnsWhere(used, ({ channels }) => channels.includes(name)),
      ),
    ),
    bands: bands.map((name) =>
      importanceOf(
        name,
        columnsWhere(used, ({ band }) => band === name),
      ),
    ),
  };
}

/** Sums the folds and gives shares of the total. The list is empty if the outputs never changed. */
export function poolImportance(folds: readonly Importance[]): Evaluation["reliance"] {
  const pool = (kind: keyof Importance): Ranked[] => {
    const totals = folds[0][kind].map((_, place) => sum(folds.map((fold) => fold[kind][place].value)));
    if (sum(totals) === 0) return [];
    const shares = totals.map((total, place) => ({ name: folds[0][kind][place].name, value: total / sum(totals) }));
    return shares.sort((a, b) => b.value - a.value);
  };
  return { electrodes: pool("electrodes"), bands: pool("bands") };
}
