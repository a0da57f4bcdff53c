import { kernel } from "../../core/kernel.ts";
import { wasmBytes } from "../kernels/neighbours.wasm.ts";

const workspace = kernel<{
  nearestNeighbours(signal: number, pointCount: number, neighbours: number): void;
  countMatches(signal: number, count: number, tolerance: number, near: number, twos: number, threes: number): void;
}>(wasmBytes);

const SPARE_COUNT = 16;

/** A workspace whose first stretch holds the signal, followed by NaN, which is near to nothing. */
function holding(signal: Float64Array, resultBytes: readonly number[]): ReturnType<typeof workspace> {
  const room = signal.length + SPARE_COUNT;
  const space = workspace([8 * room, ...resultBytes.map((bytes) => bytes * room)]);
  new Float64Array(space.buffer, space.addresses[0], room).fill(NaN, signal.length).set(signal);
  return space;
}

/**
 * For each point `(x[i], x[i+1])` that has a third sample, the index of the nearest such point more than one sample
 * away. The result is valid until the next call.
 */
export function nearestNeighbours(signal: Float64Array): Float64Array {
  const pointCount = Math.max(0, signal.length - 2);
  const { functions, buffer, addresses } = holding(signal, [8]);
  functions.nearestNeighbours(addresses[0], pointCount, addresses[1]);
  return new Float64Array(buffer, addresses[1], pointCount);
}

/**
 * For each template of two samples and of three, how many match it within `tolerance`, itself included.
 * The signal has from 3 to 65,536 samples. The result is valid until the next call.
 */
export function countMatches(signal: Float64Array, tolerance: number): { twos: Uint16Array; threes: Uint16Array } {
  const { functions, buffer, addresses } = holding(signal, [2, 2, 2]);
  const [input, near, twos, threes] = addresses;
  functions.countMatches(input, signal.length, tolerance, near, twos, threes);
  return {
    twos: new Uint16Array(buffer, twos, signal.length - 1),
    threes: new Uint16Array(buffer, threes, signal.length - 2),
  };
}
