import { indices, mean, quantile } from "../core/numbers.ts";
import { Random } from "../core/random.ts";
import { rowsByGroup } from "./folds.ts";
import type { TargetValues } from "./learner.ts";
import { likeliestClasses } from "./metrics.ts";
import type { Table } from "./table.ts";

/** Predictions for trials that their model never saw, one row a trial. */
export type HeldOut = {
  readonly target: TargetValues;
  readonly predicted: Table;
  /** What its fold's training labels alone suggest: their mean, or their class shares. */
  readonly baseline: Table;
  readonly subjects: ArrayLike<number>;
  readonly folds: ArrayLike<number>;
};

export type Metric = "rmse" | "balancedAccuracy";
export type Interval = readonly [low: number, high: number];

export const metricFor = (target: TargetValues): Metric => (target.task === "regression" ? "rmse" : "balancedAccuracy");

/** Each trial's squared error, or 1 where its class was missed. */
export function trialLosses({ task, values }: TargetValues, outputs: Table): Float64Array {
  return task === "regression"
    ? Float64Array.from(values, (rating, row) => (rating - outputs.values[row]) ** 2)
    : Float64Array.from(likeliestClasses(outputs), (label, row) => Number(label !== values[row]));
}

/** Over `rows`, which may repeat: the RMSE, or 1 − the balanced accuracy. */
export function errorOver(target: TargetValues, losses: Float64Array, rows: readonly number[]): number {
  if (target.task === "regression") return Math.sqrt(rows.reduce((total, row) => total + losses[row], 0) / rows.length);
  const [misses, sizes] = [new Float64Array(target.classCount), new Float64Array(target.classCount)];
  for (const row of rows) {
    misses[target.values[row]] += losses[row];
    sizes[target.values[row]]++;
  }
  return mean(misses.map((count, label) => count / sizes[label]).filter((share) => !Number.isNaN(share)));
}

/** With fewer people, the variance between people cannot be estimated, so a result holds only for those people. */
export const LEAST_PEOPLE = 6;

/** The independent units of a study, each as its rows: people where there are enough of them, otherwise trials. */
export function unitsOf({ subjects }: HeldOut): number[][] {
  const people = [...rowsByGroup(subjects).values()];
  return people.length >= LEAST_PEOPLE ? people : indices(subjects.length).map((row) => [row]);
}

const RESAMPLE_COUNT = 1000;

/** The 95 % percentile interval of a statistic of the rows, when whole units are drawn with replacement. */
export function bootstrapInterval(
  units: readonly (readonly number[])[],
  statistic: (rows: readonly number[]) => number,
  seed: number,
): Interval {
  const random = new Random(seed);
  const values = indices(RESAMPLE_COUNT).map(() => {
    const rows: number[] = [];
    for (let draw = 0; draw < units.length; draw++)
      for (const row of units[random.integer(units.length)]) rows.push(row);
    return statistic(rows);
  });
  return [quantile(values, 0.025), quantile(values, 0.975)];
}
