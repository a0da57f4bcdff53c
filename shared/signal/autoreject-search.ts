// The cross-validation of autoreject: the mean of the kept training epochs should resemble the median of the held-out
// ones, which artefacts hardly move.
import { kernel } from "../core/kernel.ts";
import { indices } from "../core/numbers.ts";
import { addScaled } from "../core/vectors.ts";
import { wasmBytes } from "./kernels/autoreject.wasm.ts";
import { emptySignals } from "./signals.ts";

const FOLD_COUNT = 5;

const workspace = kernel<{
  sortColumns(table: number, rowCount: number, rowBytes: number): void;
  addAndCompare(sums: number, trace: number, scale: number, median: number, rowBytes: number): number;
  peakToPeak(row: number, rowBytes: number): number;
}>(wasmBytes);

/** One channel of every epoch. */
export type Traces = readonly Float64Array[];

/** The peak-to-peak size of each of some traces of equal length; NaN if any sample is. */
export function sizesOf(traces: Traces): number[] {
  const length = traces[0]?.length ?? 0;
  const stride = 4 * Math.ceil(length / 4);
  const { functions, buffer, addresses } = workspace([8 * stride]);
  const row = new Float64Array(buffer, addresses[0], stride);
  return traces.map((trace) => {
    row.set(trace);
    for (let at = length; at < stride; at++) row[at] = trace[0];
    return functions.peakToPeak(addresses[0], 8 * stride);
  });
}

/** Folds are consecutive stretches of the recording. */
export const foldsOf = (epochCount: number): number[] =>
  indices(epochCount).map((epoch) => Math.floor((FOLD_COUNT * epoch) / epochCount));

/** For each fold, the sample-by-sample median of its traces. */
export function foldMedians(traces: Traces, folds: readonly number[]): Traces {
  const medians = emptySignals(FOLD_COUNT, traces[0].length);
  for (const [fold, median] of medians.entries())
    writeMedian(
      traces.filter((_, index) => folds[index] === fold),
      median,
    );
  return medians;
}

/** The kernels take samples in pairs. */
const strideOf = ({ length }: Float64Array): number => length + (length % 2);

function writeMedian(traces: Traces, median: Float64Array): void {
  const stride = strideOf(median);
  const { functions, buffer, addresses } = workspace([8 * stride * traces.length]);
  const table = new Float64Array(buffer, addresses[0], stride * traces.length);
  for (let row = 0; row < traces.length; row++) table.set(traces[row], row * stride);
  functions.sortColumns(addresses[0], traces.length, 8 * stride);
  const [below, above] = [((traces.length - 1) >> 1) * stride, (traces.length >> 1) * stride];
  for (let sample = 0; sample < median.length; sample++)
    median[sample] = (table[below + sample] + table[above + sample]) / 2;
}

type ErrorCurve = { readonly sizes: readonly number[]; readonly errorsUv: readonly number[] };

/**
 * The error of keeping the epochs up to each observed size: the mean over folds of the root mean squared gap to
 * `medians`, and infinite while some fold has nothing to train on. With the epochs sorted by size each candidate only
 * adds to running sums, so the whole curve takes linear time.
 */
export function errorCurve(
  channels: readonly Traces[],
  medians: readonly Traces[],
  sizes: readonly number[],
  folds: readonly number[],
): ErrorCurve {
  const order = indices(sizes.length).sort((a, b) => sizes[a] - sizes[b]);
  const squares = new Float64Array(order.length * FOLD_COUNT);
  for (const [channel, traces] of channels.entries()) {
    addScaled(squares, runningSquaredErrors(traces, medians[channel], order, folds), 1 / channels.length);
  }
  const lastOfTheirSize = indices(order.length).filter((rank) => sizes[order[rank]] !== sizes[order[rank + 1]]);
  return {
    sizes: lastOfTheirSize.map((rank) => sizes[order[rank]]),
    errorsUv: lastOfTheirSize.map((rank) => {
      let total = 0;
      for (let fold = 0; fold < FOLD_COUNT; fold++) total += Math.sqrt(squares[rank * FOLD_COUNT + fold]);
      return total / FOLD_COUNT;
    }),
  };
}

/** `[rank][fold]`: the mean squared gap between a fold's median and the mean of the other folds' traces so far. */
function runningSquaredErrors(
  traces: Traces,
  medians: Traces,
  order: readonly number[],
  folds: readonly number[],
): Float64Array {
  const rowBytes = 8 * strideOf(medians[0]);
  const { functions, buffer, addresses } = workspace([FOLD_COUNT * rowBytes, FOLD_COUNT * rowBytes, rowBytes]);
  const [sumsAt, mediansAt, traceAt] = addresses;
  const memory = new Float64Array(buffer).fill(0, sumsAt / 8, (traceAt + rowBytes) / 8);
  for (const [fold, median] of medians.entries()) memory.set(median, (mediansAt + fold * rowBytes) / 8);

  const counts = new Int32Array(FOLD_COUNT);
  const current = new Float64Array(FOLD_COUNT).fill(Infinity);
  const errors = new Float64Array(order.length * FOLD_COUNT);
  for (let rank = 0; rank < order.length; rank++) {
    memory.set(traces[order[rank]], traceAt / 8);
    for (let fold = 0, row = 0; fold < FOLD_COUNT; fold++, row += rowBytes) {
      if (fold === folds[order[rank]]) continue;
      const total = functions.addAndCompare(sumsAt + row, traceAt, 1 / ++counts[fold], mediansAt + row, rowBytes);
      current[fold] = total / medians[fold].length;
    }
    errors.set(current, rank * FOLD_COUNT);
  }
  return errors;
}
