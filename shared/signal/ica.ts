import { kernel } from "../core/kernel.ts";
import { indices, mean } from "../core/numbers.ts";
import { Random } from "../core/random.ts";
import { covariance } from "./covariance.ts";
import { mapEigenvalues, symmetricEigen } from "./eigen.ts";
import { wasmBytes } from "./kernels/ica.wasm.ts";
import { rowsOf, type Square, sizeOf, times, timesTransposed } from "./matrix.ts";
import { packCentred, type Signals, sampleCountOf } from "./signals.ts";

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

type IcaSettings = { readonly seed: number; readonly maxRoundCount?: number; readonly tolerance?: number };

/** Directions with less of the largest variance than this are rounding noise. */
const MIN_VARIANCE_SHARE = 1e-6;
const MIN_VARIANCE_UV2 = 1e-12;

const TILE_ROW_BYTES = 1024;

const workspace = kernel<{
  setSize(size: number, rowBytes: number): void;
  improve(
    bitCount: number,
    rotation: number,
    matrices: number,
    tiles: number,
    sampleCount: number,
    squashed: number,
    scratch: number,
  ): void;
}>(wasmBytes);

/**
 * Parallel FastICA with the log-cosh contrast. It finds as many sources as the signals have dimensions: 13 for 14
 * channels after an average reference, one fewer for each interpolated channel, and none for a flat or broken block.
 * For speed, rounds are computed in 32 bits. The last one is computed in 64.
 *
 * @see Hyvärinen (1999), IEEE Transactions on Neural Networks 10, 626–634.
 */
export function fastIca(signals: Signals, { seed, maxRoundCount = 200, tolerance = 1e-4 }: IcaSettings): Ica {
  const means = signals.map(mean);
  const { whitening, colouring } = principalAxes(signals);
  const size = whitening.length / signals.length;
  if (!(size > 0)) return { means, unmixing: [], mixing: signals.map(() => []), sources: [], roundCount: 0 };

  const white = times(whitening, packCentred(signals), signals.length);
  const improve = icaRounds(white, size, 32);
  const random = new Random(seed);
  const rotation = orthonormalised(Float64Array.from({ length: size * size }, () => random.normal()));
  const next = rotation.slice();
  let roundCount = 1;
  for (; roundCount < maxRoundCount && largestTurn(rotation, improve(next)) >= tolerance; roundCount++)
    rotation.set(next);
  icaRounds(white, size, 64)(rotation);
  const maps = rowsOf(times(rotation, colouring, size), signals.length);
  return {
    means,
    unmixing: rowsOf(times(rotation, whitening, size), signals.length).map((row) => Array.from(row)),
    mixing: signals.map((_, channel) => maps.map((map) => map[channel])),
    sources: rowsOf(times(rotation, white, size), sampleCountOf(signals)),
    roundCount,
  };
}

/** `(WWᵀ)^(−1/2)·W`: the nearest matrix with orthonormal rows. */
export function orthonormalised(matrix: Square): Square {
  const size = sizeOf(matrix);
  const gram = timesTransposed(matrix, matrix, size);
  return times(
    mapEigenvalues(gram, (value) => 1 / Math.sqrt(Math.max(value, 1e-300))),
    matrix,
    size,
  );
}

/**
 * The fixed-point step on `size` whitened signals Z: with `G = tanh(WZ)`, `W ← GZᵀ/N − diag(mean(1 − G²))·W`, made
 * orthonormal. It overwrites W and returns it, and is valid until the next call of this function.
 */
export function icaRounds(white: Float64Array, size: number, bitCount: 32 | 64): (rotation: Square) => Square {
  const sampleCount = white.length / size;
  const Numbers = bitCount === 32 ? Float32Array : Float64Array;
  const byteCount = Numbers.BYTES_PER_ELEMENT;
  const [rowCount, rowBytes] = [size + (size % 2), 64 * Math.ceil((size * byteCount) / 64)];
  const tileSampleCount = TILE_ROW_BYTES / byteCount;
  const [matrixBytes, tileBytes] = [rowCount * rowBytes, rowCount * TILE_ROW_BYTES];
  const tilesBytes = tileBytes * Math.ceil(sampleCount / tileSampleCount);
  const { functions, buffer, addresses } = workspace([matrixBytes, 3 * matrixBytes, tileBytes, tileBytes, tilesBytes]);
  const [rotationAt, matricesAt, scratchAt, squashedAt, tilesAt] = addresses;
  new Uint8Array(buffer).fill(0, rotationAt, tilesAt + tilesBytes);
  const [padded, tiles] = [new Numbers(buffer, rotationAt), new Numbers(buffer, tilesAt)];
  for (const [row, signal] of rowsOf(white, sampleCount).entries()) {
    for (let start = 0; start < sampleCount; start += tileSampleCount) {
      tiles.set(signal.subarray(start, start + tileSampleCount), start * rowCount + row * tileSampleCount);
    }
  }
  functions.setSize(size, rowBytes);
  return (rotation) => {
    copySquare(size, rotation, size, padded, rowBytes / byteCount);
    functions.improve(bitCount, rotationAt, matricesAt, tilesAt, sampleCount, squashedAt, scratchAt);
    copySquare(size, padded, rowBytes / byteCount, rotation, size);
    return rotation;
  };
}

type Floats = Float32Array | Float64Array;

function copySquare(size: number, from: Floats, fromStride: number, to: Floats, toStride: number): void {
  for (let row = 0; row < size; row++) {
    for (let column = 0; column < size; column++) to[row * toStride + column] = from[row * fromStride + column];
  }
}

/** The principal axes, strongest first, divided by their standard deviations and multiplied by them. */
function principalAxes(signals: Signals): { whitening: Float64Array; colouring: Float64Array } {
  const { values, vectors } = symmetricEigen(covariance(signals));
  const floor = Math.max(MIN_VARIANCE_SHARE * Math.max(...values), MIN_VARIANCE_UV2);
  const axes = rowsOf(vectors, signals.length);
  const kept = indices(values.length)
    .filter((axis) => values[axis] > floor)
    .sort((a, b) => values[b] - values[a]);
  const scaled = (power: number): Float64Array =>
    Float64Array.from(kept.flatMap((axis) => Array.from(axes[axis], (weight) => weight * values[axis] ** power)));
  return { whitening: scaled(-0.5), colouring: scaled(0.5) };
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
