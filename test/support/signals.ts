import { Random } from "../../shared/core/random.ts";
import { mix, type Signals, sampleCountOf, sliceSignals } from "../../shared/signal/signals.ts";

export const toSignals = (rows: ArrayLike<number>[]) => rows.map((row) => Float64Array.from(row));

export function noiseSignals(channelCount: number, sampleCount: number, seed: number, sdUv = 10) {
  const random = new Random(seed);
  return Array.from({ length: channelCount }, () =>
    Float64Array.from({ length: sampleCount }, () => sdUv * random.normal()),
  );
}

export const sine = (frequencyHz: number, rateHz: number, sampleCount: number, amplitude = 1) =>
  Float64Array.from(
    { length: sampleCount },
    (_, at) => amplitude * Math.sin((2 * Math.PI * frequencyHz * at) / rateHz),
  );

export const averageReferenced = (signals: Signals) =>
  mix(
    signals.map((_, row) => signals.map((_, column) => Number(row === column) - 1 / signals.length)),
    signals,
  );

/** The root mean square of `a − b` over all channels, or of `a` alone. */
export function rmsOf(a: Signals, b?: Signals) {
  let total = 0;
  for (const [channel, signal] of a.entries()) {
    for (let at = 0; at < signal.length; at++) total += (signal[at] - (b?.[channel][at] ?? 0)) ** 2;
  }
  return Math.sqrt(total / (a.length * sampleCountOf(a)));
}

/** Feeds signals to a stage in blocks whose sizes cycle through `sizes`, and joins what comes out. */
export function inBlocks(signals: Signals, sizes: number[], push: (block: Signals) => Signals) {
  const outputs: Signals[] = [];
  for (let start = 0; start < sampleCountOf(signals); ) {
    const end = start + sizes[outputs.length % sizes.length];
    outputs.push(push(sliceSignals(signals, start, end)));
    start = end;
  }
  return outputs[0].map((_, channel) => Float64Array.from(outputs.flatMap((block) => [...block[channel]])));
}
