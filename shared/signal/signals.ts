import { indices } from "../core/numbers.ts";
import { sumWithin } from "../core/vectors.ts";
import { rowsOf, timesRows } from "./matrix.ts";

/** Signals of equal length, one for each channel. Functions never change the signals they are given. */
export type Signals = readonly Float64Array[];

/** A spatial filter: one row of weights for each output, one weight for each input. */
export type Weights = readonly ArrayLike<number>[];

export const sampleCountOf = (signals: Signals): number => signals[0]?.length ?? 0;

/** Views, not copies, of the samples from `start` up to `end`. */
export const sliceSignals = (signals: Signals, start: number, end: number): Signals =>
  signals.map((signal) => signal.subarray(start, end));

/** Zeroed signals that share one buffer, which is much cheaper than a buffer for each. */
export function emptySignals(channelCount: number, sampleCount: number): Float64Array[] {
  const values = new Float64Array(channelCount * sampleCount);
  const signals: Float64Array[] = [];
  for (let channel = 0; channel < channelCount; channel++) {
    signals.push(values.subarray(channel * sampleCount, (channel + 1) * sampleCount));
  }
  return signals;
}

/** Like `emptySignals`, but gives the same signals again, uncleared, for as long as the same size is asked for. */
export function reusedSignals(): typeof emptySignals {
  let signals: Float64Array[] = [];
  return (channelCount, sampleCount) => {
    if (signals.length !== channelCount || sampleCountOf(signals) !== sampleCount)
      signals = emptySignals(channelCount, sampleCount);
    return signals;
  };
}

/** The product `weights × signals`. An input whose weights are all 0 is not read, so it may hold anything. */
export function mix(weights: Weights, signals: Signals): Float64Array[] {
  const sampleCount = sampleCountOf(signals);
  const used = indices(signals.length).filter((input) => weights.some((row) => row[input] !== 0));
  if (used.length === 0 || sampleCount === 0) return emptySignals(weights.length, sampleCount);
  const factors: number[] = [];
  for (const row of weights) for (const input of used) factors.push(row[input]);
  return rowsOf(
    timesRows(
      factors,
      used.map((input) => signals[input]),
    ),
    sampleCount,
  );
}

/** `signal − offset`, written to `result`. */
export function shifted(
  signal: Float64Array,
  offset: number,
  result: Float64Array = new Float64Array(signal.length),
): Float64Array {
  for (let index = 0; index < signal.length; index++) result[index] = signal[index] - offset;
  return result;
}

/** The signals one after another in one array. */
export function pack(signals: Signals): Float64Array {
  const sampleCount = sampleCountOf(signals);
  const packed = new Float64Array(signals.length * sampleCount);
  for (let channel = 0; channel < signals.length; channel++) packed.set(signals[channel], channel * sampleCount);
  return packed;
}

/** The signals less their means, one after another in one array. */
export function packCentred(signals: Signals): Float64Array {
  const sampleCount = sampleCountOf(signals);
  const packed = new Float64Array(signals.length * sampleCount);
  for (let channel = 0; channel < signals.length; channel++) {
    const signal = signals[channel];
    const level = sumWithin(signal) / sampleCount;
    for (let index = 0, at = channel * sampleCount; index < sampleCount; index++) packed[at++] = signal[index] - level;
  }
  return packed;
}
