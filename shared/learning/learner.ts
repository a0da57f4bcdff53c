import { UserError } from "../core/errors.ts";
import type { JsonObject } from "../core/json.ts";
import { subTable, type Table } from "./table.ts";

/** One value a row: a rating, or a class index in 0…classCount − 1. A class may be absent from the rows. */
export type TargetValues =
  | { readonly task: "regression"; readonly values: ArrayLike<number> }
  | { readonly task: "classification"; readonly values: ArrayLike<number>; readonly classCount: number };

export type Examples = {
  readonly table: Table;
  readonly target: TargetValues;
  /** Rows with the same number (a person, a trial) stay together in any validation inside the fit. */
  readonly groups?: ArrayLike<number>;
};

export interface Predicts {
  readonly columnCount: number;
  /** 1 for ratings, else the number of classes. */
  readonly outputCount: number;
  /** One row for each row given: the estimate alone, or the probability of each class. */
  predict(table: Table): Table;
}

export interface Fitted extends Predicts {
  /** How much each column counts, summing to 1 (or all 0); null where the model cannot say. */
  readonly importance: Float64Array | null;
  /** Where the fit validated itself (ridge, given several penalties): each training row as its inner fold predicted it. */
  readonly outOfFold?: Table;
  /** Read back by `loadFitted`. It includes any scaling. */
  toJSON(): JsonObject;
}

/** Settings without learned state. Every learner takes either task and scales its own inputs. */
export interface Learner {
  fit(examples: Examples, seed: number, onProgress?: (doneShare: number) => void): Fitted;
}

export const outputCountOf = (target: TargetValues): number => (target.task === "regression" ? 1 : target.classCount);

export const valuesAt = (values: ArrayLike<number>, rows: ArrayLike<number>): Float64Array =>
  Float64Array.from(rows, (row) => values[row]);

export const subExamples = (
  { table, target, groups }: Examples,
  rows: ArrayLike<number>,
  columns: ArrayLike<number> | null = null,
): Examples => ({
  table: subTable(table, rows, columns),
  target: { ...target, values: valuesAt(target.values, rows) },
  groups: groups && valuesAt(groups, rows),
});

export function classSizes(classes: ArrayLike<number>, classCount: number): Int32Array {
  const sizes = new Int32Array(classCount);
  for (let row = 0; row < classes.length; row++) sizes[classes[row]]++;
  return sizes;
}

/** Row weights with a mean of 1 that give every class present the same total. */
export function balancedWeights(classes: ArrayLike<number>, classCount: number): Float64Array {
  const sizes = classSizes(classes, classCount);
  const presentCount = sizes.filter((size) => size > 0).length;
  return Float64Array.from(classes, (label) => classes.length / (presentCount * sizes[label]));
}

/** Scales to a sum of 1, unless everything is 0. */
export function toShares(amounts: Float64Array): Float64Array {
  const total = amounts.reduce((a, b) => a + b, 0);
  return total > 0 ? amounts.map((amount) => amount / total) : amounts;
}

/** Refuses what no learner can be fitted to. */
export function checkExamples({ table, target }: Examples): void {
  if (target.values.length !== table.rowCount) throw new RangeError("The target needs one value for each row");
  if (table.rowCount < 2) {
    throw new UserError("too-few-rows", {
      problem: `Training needs at least 2 usable windows, and there ${table.rowCount === 1 ? "is 1" : "are none"}.`,
      remedy: "Add trials, or check that their signal is not being rejected.",
    });
  }
  if (table.columnCount === 0) {
    throw new UserError("no-features", {
      problem: "No feature varies in the training data.",
      remedy: "Check that the channels are not flat.",
    });
  }
  if (!allFinite(table.values) || !allFinite(target.values)) {
    throw new UserError("not-finite", {
      problem: "The training data hold a missing or infinite value.",
      remedy: "Remove those rows, or fill in their values.",
    });
  }
  if (target.task === "classification" && classSizes(target.values, target.classCount).includes(table.rowCount)) {
    throw new UserError("one-class", {
      problem: "Every training trial has the same class, so there is nothing to tell apart.",
      remedy: "Add trials of another class, from more than one person if the split is by person.",
    });
  }
}

function allFinite(values: ArrayLike<number>): boolean {
  for (let index = 0; index < values.length; index++) if (!Number.isFinite(values[index])) return false;
  return true;
}
