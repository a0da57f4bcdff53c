// The cross-validation of autoreject: the mean of the kept training epochs should resemble the median of the held-out
// ones, which artefacts hardly move.
import { kernel } from "../core/kernel.ts";
import { indices, mean } from "../core/numbers.ts";
import { wasmBytes } from "./kernels/sort.wasm.ts";
import { emptySignals } from "./signals.ts";

export const FOLD_COUNT = 5;

const workspace = kernel<{ sortColumns(table: number, rowCount: number, rowBytes: number): void }>(wasmBytes);

/** Folds are consecutive stretches of the recording. */
export const foldsOf = (epochCount: number): number[] =>
  indices(epochCount).map((epoch) => Math.floor((FOLD_COUNT * epoch) / epochCount));

/** For each fold, the sample-by-sample median of its traces. */
export const foldMedians = (traces: readonly Float64Array[], folds: readonly number[]): Float64Array[] =>
  indices(FOLD_COUNT).map((fold) => medianTrace(traces.filter((_, index) => folds[index] === fold)));

function medianTrace(traces: readonly Float64Array[]): Float64Array {
  const median = new Float64Array(traces[0].length);
  const stride = median.length + (median.length % 2);
  const { functions, buffer, addresses } = workspace([8 * stride * traces.length]);
  const table = new Float64Array(buffer, addresses[0], stride * traces.length);
  for (let row = 0; row < traces.length; row++) table.set(traces[row], row * stride);
  functions.sortColumns(addresses[0], traces.length, 8 * stride);
  const [below, above] = [((traces.length - 1) >> 1) * stride, (traces.length >> 1) * stride];
  for (let sample = 0; sample < median.length; sample++)
    median[sample] = (table[below + sample] + table[above + sample]) / 2;
  return median;
}

/** The error of one channel as traces join the kept set, one at a time. */
export class KeptSet {
  /** For each fold, the mean squared gap between its training mean and its median; infinite while nothing is kept. */
  readonly squaredErrors = new Float64Array(FOLD_COUNT).fill(Infinity);
  /** For each fold, the sum of the kept traces of all other folds. */
  private readonly sums: Float64Array[];
  private readonly counts = new Int32Array(FOLD_COUNT);

  constructor(private readonly medians: readonly Float64Array[]) {
    this.sums = emptySignals(FOLD_COUNT, medians[0].length);
  }

  /** Adds a trace of this fold, or the sum of `count` of them. */
  add(trace: Float64Array, fold: number, count = 1): void {
    for (let other = 0; other < FOLD_COUNT; other++) {
      if (other === fold) continue;
      this.counts[other] += count;
      this.squaredErrors[other] = addAndCompare(this.sums[other], trace, 1 / this.counts[other], this.medians[other]);
    }
  }
}

function addAndCompare(sums: Float64Array, trace: Float64Array, scale: number, median: Float64Array): number {
  let total = 0;
  for (let sample = 0; sample < sums.length; sample++) {
    const sum = sums[sample] + trace[sample];
    const gap = sum * scale - median[sample];
    sums[sample] = sum;
    total += gap * gap;
  }
  return total / sums.length;
}

/** The mean over folds of the root mean squared gap over all channels. */
export function crossValidationError(channels: readonly KeptSet[]): number {
  let total = 0;
  for (let fold = 0; fold < FOLD_COUNT; fold++) {
    total += Math.sqrt(mean(channels.map((channel) => channel.squaredErrors[fold])));
  }
  return total / FOLD_COUNT;
}

export type ThresholdCurve = { readonly candidatesUv: readonly number[]; readonly errorsUv: readonly number[] };

/**
 * Tries every observed size as the largest to keep. `traces` is `[channel][epoch]`.
 * With the epochs sorted by size each candidate adds one epoch to running sums, so the whole search is linear.
 */
export function thresholdCurve(
  traces: readonly (readonly Float64Array[])[],
  sizesUv: readonly number[],
  folds: readonly number[],
): ThresholdCurve {
  const kept = traces.map((channel) => new KeptSet(foldMedians(channel, folds)));
  const order = indices(sizesUv.length).sort((a, b) => sizesUv[a] - sizesUv[b]);
  const [candidatesUv, errorsUv]: number[][] = [[], []];
  order.forEach((epoch, rank) => {
    for (let channel = 0; channel < kept.length; channel++) kept[channel].add(traces[channel][epoch], folds[epoch]);
    if (sizesUv[order[rank + 1]] === sizesUv[epoch]) return;
    candidatesUv.push(sizesUv[epoch]);
    errorsUv.push(crossValidationError(kept));
  });
  return { candidatesUv, errorsUv };
}
