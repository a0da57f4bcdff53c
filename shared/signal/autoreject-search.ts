// The cross-validation of autoreject: the mean of the kept training epochs should resemble the median of the held-out
// ones, which artefacts hardly move.
import { indices, mean } from "../core/numbers.ts";
import { addScaled, emptySignals } from "./signals.ts";

export const FOLD_COUNT = 5;

/** Folds are consecutive stretches of the recording. */
export const foldsOf = (epochCount: number): number[] =>
  indices(epochCount).map((epoch) => Math.floor((FOLD_COUNT * epoch) / epochCount));

/** For each fold, the sample-by-sample median of its traces. */
export function foldMedians(traces: readonly Float64Array[], folds: readonly number[]): Float64Array[] {
  const medians = emptySignals(FOLD_COUNT, traces[0].length);
  medians.forEach((median, fold) => {
    const members = traces.filter((_, index) => folds[index] === fold);
    const column = new Float64Array(members.length);
    for (let sample = 0; sample < median.length; sample++) {
      for (let member = 0; member < members.length; member++) column[member] = members[member][sample];
      median[sample] = medianInPlace(column);
    }
  });
  return medians;
}

/** Hoare's selection, which takes linear time and reorders `values`. */
function medianInPlace(values: Float64Array): number {
  const middle = values.length >> 1;
  for (let low = 0, high = values.length - 1; low < high; ) {
    const pivot = values[middle];
    let left = low;
    let right = high;
    while (left <= right) {
      while (values[left] < pivot) left++;
      while (values[right] > pivot) right--;
      if (left > right) break;
      const held = values[left];
      values[left++] = values[right];
      values[right--] = held;
    }
    if (right < middle) low = left;
    if (left > middle) high = right;
  }
  if (values.length % 2 === 1) return values[middle];
  let below = values[0];
  for (let index = 1; index < middle; index++) if (values[index] > below) below = values[index];
  return (below + values[middle]) / 2;
}

/** The error of one channel as traces join the kept set, one at a time. */
export class KeptSet {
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
      addScaled(this.sums[other], trace, 1);
      this.counts[other] += count;
    }
  }

  /** The mean squared gap between a fold's training mean and its median; infinite if nothing is kept. */
  squaredError(fold: number): number {
    if (this.counts[fold] === 0) return Infinity;
    const [sums, median, scale] = [this.sums[fold], this.medians[fold], 1 / this.counts[fold]];
    let total = 0;
    for (let sample = 0; sample < sums.length; sample++) {
      const gap = sums[sample] * scale - median[sample];
      total += gap * gap;
    }
    return total / sums.length;
  }
}

/** The mean over folds of the root mean squared gap over all channels. */
export function crossValidationError(channels: readonly KeptSet[]): number {
  let total = 0;
  for (let fold = 0; fold < FOLD_COUNT; fold++) {
    total += Math.sqrt(mean(channels.map((channel) => channel.squaredError(fold))));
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
