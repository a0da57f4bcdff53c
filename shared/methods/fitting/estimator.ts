import { clamp } from "../../core/numbers.ts";
import type { Scale } from "../../core/ratings.ts";
import type { Fitted, Predicts } from "../../learning/learner.ts";
import { emptyTable, type Table } from "../../learning/table.ts";
import type { ColumnSelection } from "./alignment.ts";

/** Everything fitted for one target: the columns, how strongly they are aligned, and the learners that take them. */
export type Estimator<Member extends Predicts = Fitted> = ColumnSelection & {
  /** The output is `offset` plus the weighted outputs of the members. Without members it is the baseline. */
  readonly members: readonly { readonly weight: number; readonly fitted: Member }[];
  readonly offset: readonly number[];
  /** The range of the training ratings. Outputs are clamped to it, so that one outlying window cannot dominate a trial. */
  readonly range?: Scale;
  /** Half the width of the calibrated interval. */
  readonly halfWidth: number | null;
  /** The between-person variance of the training errors. A model that has it adapts to ratings in real time. */
  readonly personVariance?: number;
};

/** The share of held-out trials that an interval is meant to hold. */
export const INTERVAL_LEVEL = 0.8;

/** One row of outputs for each row of `inputs`. */
export function estimate({ members, offset, range }: Estimator<Predicts>, inputs: Table): Table {
  const outputs = emptyTable(inputs.rowCount, offset.length);
  const { values } = outputs;
  for (let at = 0; at < values.length; at++) values[at] = offset[at % offset.length];
  for (const { weight, fitted } of members) {
    const predicted = fitted.predict(inputs).values;
    for (let at = 0; at < values.length; at++) values[at] += weight * predicted[at];
  }
  if (range) for (let at = 0; at < values.length; at++) values[at] = clamp(values[at], range[0], range[1]);
  return outputs;
}

/** A causal exponential average without start-up bias. Its weights decay with time, also during a gap. */
export class Smoother {
  private average = new Float64Array(0);
  private weight = 0;
  private lastSec = Number.NEGATIVE_INFINITY;
  private readonly timeConstantSec: number;

  constructor(timeConstantSec: number) {
    this.timeConstantSec = timeConstantSec;
  }

  push(values: ArrayLike<number>, timeSec: number): Float64Array {
    const elapsedSec = Math.max(0, timeSec - this.lastSec);
    const kept = this.timeConstantSec > 0 ? this.weight * Math.exp(-elapsedSec / this.timeConstantSec) : 0;
    const before = this.average;
    this.weight = kept + 1;
    this.lastSec = timeSec;
    this.average = Float64Array.from(values, (value, at) =>
      kept > 0 ? (kept * before[at] + value) / this.weight : value,
    );
    return this.average;
  }
}
