// `--centre person` subtracts each person's own mean features. It uses no labels.
import { rowsByGroup } from "../learning/folds.ts";
import { rowOf } from "../learning/table.ts";
import { RunningMean } from "../methods/fitting/alignment.ts";
import type { Dataset, Trial } from "../methods/fitting/dataset.ts";

/**
 * Offline, the mean is that of all the windows in the person's trials. Under a causal recipe it is that of the
 * session's windows so far, as it would be live.
 */
export function centredByPerson(data: Dataset, trials: readonly Trial[]): Dataset {
  const { table } = data;
  const memory = new SharedArrayBuffer(table.values.byteLength);
  const values = table.values instanceof Float32Array ? new Float32Array(memory) : new Float64Array(memory);
  const subtract = (row: number, { mean }: RunningMean): void =>
    values.set(
      rowOf(table, row).map((value, column) => value - mean[column]),
      row * table.columnCount,
    );
  if (data.recipe?.mode === "causal") {
    for (const { start, end } of data.sessions) {
      const running = new RunningMean(table.columnCount);
      for (let row = start; row < end; row++) {
        running.add(rowOf(table, row));
        subtract(row, running);
      }
    }
  } else {
    for (const own of rowsByGroup(trials.map(({ subject }) => subject)).values()) {
      const rows = own.flatMap((trial) => [...data.trialRows[trial]]);
      const whole = new RunningMean(table.columnCount);
      for (const row of rows) whole.add(rowOf(table, row));
      for (const row of rows) subtract(row, whole);
    }
  }
  return { ...data, table: { ...table, values } };
}
