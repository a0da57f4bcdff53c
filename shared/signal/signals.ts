import { mean } from "../core/numbers.ts";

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

/** `target += weight · source`. */
export function addScaled(target: Float64Array, source: Float64Array, weight: number): void {
  for (let index = 0; index < target.length; index++) target[index] += weight * source[index];
}

function addTwoScaled(target: Float64Array, a: Float64Array, weightA: number, b: Float64Array, weightB: number): void {
  for (let index = 0; index < target.length; index++) target[index] += weightA * a[index] + weightB * b[index];
}

export function dot(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let index = 0; index < a.length; index++) total += a[index] * b[index];
  return total;
}

/** The product `weights × signals`. An input whose weight is 0 is not read, so it may hold anything. */
export function mix(weights: Weights, signals: Signals): Float64Array[] {
  const mixed = emptySignals(weights.length, sampleCountOf(signals));
  for (let output = 0; output < weights.length; output++) {
    const [row, target] = [weights[output], mixed[output]];
    // Two inputs are added in each pass, which halves the reading and writing of the output.
    let waiting = -1;
    for (let input = 0; input < signals.length; input++) {
      if (row[input] === 0) continue;
      if (waiting >= 0) addTwoScaled(target, signals[waiting], row[waiting], signals[input], row[input]);
      waiting = waiting >= 0 ? -1 : input;
    }
    if (waiting >= 0) addScaled(target, signals[waiting], row[waiting]);
  }
  return mixed;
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

/** The signals less their means, one after another in one array. */
export function packCentred(signals: Signals): Float64Array {
  const sampleCount = sampleCountOf(signals);
  const packed = new Float64Array(signals.length * sampleCount);
  for (let channel = 0; channel < signals.length; channel++) {
    const signal = signals[channel];
    const level = mean(signal);
    for (let index = 0, at = channel * sampleCount; index < sampleCount; index++) packed[at++] = signal[index] - level;
  }
  return packed;
}
