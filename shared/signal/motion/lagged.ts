// Ridge regression of the EEG on the motion sensors' axes at many lags. An electrode is corrected only if the fit
// predicts seconds that it was not fitted on, and only while the head moves. docs/motion.md gives the results.
import { indices, sum } from "../../core/numbers.ts";
import { addScaled, dot } from "../../core/vectors.ts";
import { rowsOf, type Square, sizeOf, solvePositive, times, timesTransposed } from "../matrix.ts";
import { pack, type Signals, sampleCountOf, type Weights } from "../signals.ts";
import { STILL } from "./stillness.ts";
import type { HeadMotion } from "./terms.ts";

/**
 * Negative lags look ahead, because a headset's motion samples can arrive later than the EEG that they disturbed.
 * Where the motion is not known yet, its last value stands in.
 */
const LAGS_SEC = indices(17).map((step) => (step - 8) * (3 / 128));
/** As a share of each regressor's energy. */
const PENALTY = 0.03;
export const FOLD_COUNT = 5;
/** The share of held-out variance that the motion must explain. */
const LEAST_EXPLAINED_SHARE = 0.25;
const MOVEMENT_SPAN_SEC = 1;
const FADE_SEC = 0.1;

/** The sensors' axes, and the speed of turning in any direction. Their units do not matter to the fit. */
export function axesOf({ acceleration, turning }: HeadMotion): Signals {
  const speed = turning[0]?.map((_, at) => Math.sqrt(turning.reduce((total, axis) => total + axis[at] ** 2, 0)));
  return [...acceleration, ...turning, ...(speed ? [speed] : [])];
}

/** Every axis at every lag, for the samples from `start` up to `end`. */
export function laggedAxes(axes: Signals, start: number, end: number, rateHz: number): Signals {
  const last = sampleCountOf(axes) - 1;
  return axes.flatMap((axis) =>
    LAGS_SEC.map((lagSec) => {
      const first = start - Math.round(lagSec * rateHz);
      const lagged = new Float64Array(end - start);
      for (let at = 0; at < lagged.length; at++) lagged[at] = axis[Math.max(0, Math.min(last, first + at))];
      return lagged;
    }),
  );
}

/** The mean of the `2 · reach + 1` samples around each sample, or of those that exist. */
function runningMean(signal: Float64Array, reach: number): Float64Array {
  const sums = new Float64Array(signal.length + 1);
  for (let at = 0; at < signal.length; at++) sums[at + 1] = sums[at] + signal[at];
  return signal.map((_, at) => {
    const [from, to] = [Math.max(0, at - reach), Math.min(signal.length, at + reach + 1)];
    return (sums[to] - sums[from]) / (to - from);
  });
}

/** For each sample, 1 if the head moves within half a second of it and 0 if not, with short ramps between. */
export function movementGate({ acceleration, turning, turningInCounts }: HeadMotion, rateHz: number): Float64Array {
  const reach = Math.round((MOVEMENT_SPAN_SEC * rateHz) / 2);
  const moving = new Float64Array(sampleCountOf([...acceleration, ...turning]));
  for (const [axes, limit] of [
    [acceleration, STILL.accelerationG],
    [turningInCounts ? [] : turning, STILL.turningRadPerSec],
  ] as const) {
    const variances = new Float64Array(moving.length);
    for (const axis of axes) {
      const squares = axis.map((value) => value * value);
      const squaredMeans = runningMean(axis, reach).map((value) => value * value);
      addScaled(variances, runningMean(squares, reach), 1);
      addScaled(variances, squaredMeans, -1);
    }
    for (let at = 0; at < moving.length; at++) if (variances[at] > limit * limit) moving[at] = 1;
  }
  return runningMean(moving, Math.round((FADE_SEC * rateHz) / 2));
}

/** Sums of products between regressors and EEG channels, kept apart for each fold of the cross-validation. */
export class LaggedFit {
  private readonly folds: Square[] = [];
  private regressorCount = 0;

  /** Adds the samples that `gate` lets through. Neighbouring seconds should share a fold. */
  add(fold: number, regressors: Signals, eeg: Signals, gate: Float64Array): void {
    const gated = pack([...regressors, ...eeg]);
    for (let start = 0; start < gated.length; start += gate.length) {
      for (let at = 0; at < gate.length; at++) gated[start + at] *= gate[at];
    }
    const products = timesTransposed(gated, gated, regressors.length + eeg.length);
    if (this.folds[fold]) addScaled(products, this.folds[fold], 1);
    this.folds[fold] = products;
    this.regressorCount = regressors.length;
  }

  /** Makes everything added so far count less. */
  fade(keptShare: number): void {
    for (const products of this.folds) if (products) addScaled(products, products, keptShare - 1);
  }

  /** `[channel][regressor]`, with zeros for a channel that the motion does not predict; null if it predicts none. */
  weights(): Weights | null {
    const folds = this.folds.filter(Boolean);
    if (folds.length < 2) return null;
    const all = new Float64Array(folds[0].length);
    for (const products of folds) addScaled(all, products, 1);
    const count = this.regressorCount;
    const explained = folds.map((heldOut) => {
      const others = all.slice();
      addScaled(others, heldOut, -1);
      const weights = this.solve(others);
      const { gram, cross } = this.blocksOf(heldOut);
      const [crossRows, fitted] = [rowsOf(cross, count), rowsOf(times(weights, gram, count), count)];
      return rowsOf(weights, count).map((own, channel) => 2 * dot(own, crossRows[channel]) - dot(own, fitted[channel]));
    });
    const predicted = explained[0].map((_, channel) => {
      const energy = all[(this.regressorCount + channel) * (sizeOf(all) + 1)];
      return sum(explained.map((fold) => fold[channel])) > LEAST_EXPLAINED_SHARE * energy;
    });
    if (!predicted.includes(true)) return null;
    return rowsOf(this.solve(all), count).map((weights, channel) => (predicted[channel] ? weights : weights.fill(0)));
  }

  /** The regressors' products with each other, and each channel's products with them. */
  private blocksOf(products: Square): { gram: Square; cross: Float64Array } {
    const count = this.regressorCount;
    const rows = pack(rowsOf(products, sizeOf(products)).map((row) => row.subarray(0, count)));
    return { gram: rows.subarray(0, count * count), cross: rows.subarray(count * count) };
  }

  /** One row of weights for each channel. */
  private solve(products: Square): Float64Array {
    const { gram, cross } = this.blocksOf(products);
    for (let at = 0; at < gram.length; at += this.regressorCount + 1) gram[at] = (1 + PENALTY) * gram[at] + 1e-9;
    return solvePositive(gram, cross);
  }
}
