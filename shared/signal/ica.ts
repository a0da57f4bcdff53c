import { indices, mean } from "../core/numbers.ts";
import { Random } from "../core/random.ts";
import { covariance } from "./covariance.ts";
import { mapEigenvalues, symmetricEigen } from "./eigen.ts";
import { rowsOf, type Square, sizeOf, timesTransposed, transposed } from "./matrix.ts";
import { dot, mix, type Signals, sampleCountOf, shifted } from "./signals.ts";

/** Sources have variance 1; their order and signs are arbitrary. */
export type Ica = {
  readonly means: readonly number[];
  /** `[source][channel]`: sources are this times the demeaned channels. */
  readonly unmixing: readonly (readonly number[])[];
  /** `[channel][source]`: a column is that source's scalp map, in µV. */
  readonly mixing: readonly (readonly number[])[];
  readonly sources: Signals;
  /** Reaching the limit is normal on a few seconds of EEG. */
  readonly roundCount: number;
};

export type IcaSettings = { readonly seed: number; readonly maxRoundCount?: number; readonly tolerance?: number };

/** Directions with less of the largest variance than this are rounding noise. */
const MIN_VARIANCE_SHARE = 1e-6;
const MIN_VARIANCE_UV2 = 1e-12;

/**
 * Parallel FastICA with the log-cosh contrast. It finds as many sources as the signals have dimensions: 13 for 14
 * channels after an average reference, one fewer for each interpolated channel, and none for a flat or broken block.
 *
 * @see Hyvärinen (1999), IEEE Transactions on Neural Networks 10, 626–634.
 */
export function fastIca(signals: Signals, { seed, maxRoundCount = 200, tolerance = 1e-4 }: IcaSettings): Ica {
  const means = signals.map(mean);
  const { whitening, colouring } = principalAxes(signals);
  const white = mix(
    whitening,
    signals.map((signal, channel) => shifted(signal, means[channel])),
  );
  const size = white.length;
  if (size === 0) return { means, unmixing: [], mixing: signals.map(() => []), sources: [], roundCount: 0 };

  const random = new Random(seed);
  let rotation = orthonormalised(Float64Array.from({ length: size * size }, () => random.normal()));
  let roundCount = 0;
  for (let change = Infinity; change >= tolerance && roundCount < maxRoundCount; roundCount++) {
    const next = icaRound(rotation, white);
    change = largestTurn(rotation, next);
    rotation = next;
  }
  const rows = rowsOf(rotation, size);
  const maps = mix(rows, colouring);
  return {
    means,
    unmixing: mix(rows, whitening).map((row) => Array.from(row)),
    mixing: signals.map((_, channel) => maps.map((map) => map[channel])),
    sources: mix(rows, white),
    roundCount,
  };
}

/** `(WWᵀ)^(−1/2)·W`: the nearest matrix with orthonormal rows. */
export function orthonormalised(matrix: Square): Square {
  const inverseRoot = mapEigenvalues(
    timesTransposed(matrix, matrix),
    (value) => 1 / Math.sqrt(Math.max(value, 1e-300)),
  );
  return timesTransposed(inverseRoot, transposed(matrix));
}

/** One fixed-point step on whitened signals Z: with `G = tanh(WZ)`, `W ← GZᵀ/N − diag(mean(1 − G²))·W`. */
export function icaRound(rotation: Square, white: Signals): Square {
  const [size, sampleCount] = [white.length, sampleCountOf(white)];
  const next = new Float64Array(size * size);
  mix(rowsOf(rotation, size), white).forEach((source, row) => {
    const squashed = source.map(Math.tanh);
    const slope = 1 - dot(squashed, squashed) / sampleCount;
    for (let column = 0; column < size; column++) {
      next[row * size + column] = dot(squashed, white[column]) / sampleCount - slope * rotation[row * size + column];
    }
  });
  return orthonormalised(next);
}

/** The principal axes, strongest first, divided by their standard deviations and multiplied by them. */
function principalAxes(signals: Signals): { whitening: Signals; colouring: Signals } {
  const { values, vectors } = symmetricEigen(covariance(signals));
  const floor = Math.max(MIN_VARIANCE_SHARE * Math.max(...values), MIN_VARIANCE_UV2);
  const axes = rowsOf(vectors, signals.length);
  const kept = indices(values.length)
    .filter((axis) => values[axis] > floor)
    .sort((a, b) => values[b] - values[a]);
  return {
    whitening: kept.map((axis) => axes[axis].map((weight) => weight / Math.sqrt(values[axis]))),
    colouring: kept.map((axis) => axes[axis].map((weight) => weight * Math.sqrt(values[axis]))),
  };
}

/** The largest `1 − |cos|` of the angle that any row turned through. */
function largestTurn(before: Square, after: Square): number {
  const size = sizeOf(before);
  let largest = 0;
  for (let start = 0; start < before.length; start += size) {
    let cosine = 0;
    for (let at = start; at < start + size; at++) cosine += before[at] * after[at];
    largest = Math.max(largest, Math.abs(1 - Math.abs(cosine)));
  }
  return largest;
}
