import { addScaled, dot, sumWithin } from "../core/vectors.ts";
import { cached } from "./cached.ts";
import { fourierOf } from "./fourier.ts";

/** One-sided power density, in µV²/Hz. Bin k lies at `k · binHz`. */
export type Spectrum = { readonly binHz: number; readonly power: Float64Array };

type WelchSettings = {
  readonly rateHz: number;
  /** In samples; cut to the signal's length. */
  readonly segmentLength: number;
  readonly overlap?: number;
  readonly window: keyof typeof WINDOWS;
};

type Window = { readonly weights: Float64Array; readonly energy: number };

const cosineWindow = (level: number): ((length: number) => Window) =>
  cached((length: number) => {
    const weights = Float64Array.from(
      { length },
      (_, at) => level - (1 - level) * Math.cos((2 * Math.PI * at) / length),
    );
    return { weights, energy: dot(weights, weights) };
  });

export const WINDOWS = { boxcar: cosineWindow(1), hann: cosineWindow(0.5), hamming: cosineWindow(0.54) };

/** The spectrum of a whole signal less its mean, as SciPy's `periodogram`. It is valid until the next transform. */
export function periodogram(
  signal: Float64Array,
  rateHz: number,
  window: keyof typeof WINDOWS = "boxcar",
): Spectrum & { readonly varianceUv2: number } {
  const { length } = signal;
  const { weights, energy } = WINDOWS[window](length);
  const { power, variance } = fourierOf(length).taperedPower(signal, weights, 2 / (rateHz * energy));
  // These two have no mirror image among the negative frequencies.
  power[0] /= 2;
  if (length % 2 === 0) power[length / 2] /= 2;
  return { binHz: rateHz / length, power, varianceUv2: variance };
}

/** The mean of its segments' periodograms, as SciPy's `welch`. Samples left over at the end are not used. */
export function welch(signal: Float64Array, { rateHz, segmentLength, overlap = 0, window }: WelchSettings): Spectrum {
  const length = Math.min(segmentLength, signal.length);
  const step = Math.max(1, length - overlap);
  const segmentCount = Math.floor((signal.length - length) / step) + 1;
  const power = new Float64Array(Math.floor(length / 2) + 1);
  for (let start = 0; start + length <= signal.length; start += step) {
    addScaled(power, periodogram(signal.subarray(start, start + length), rateHz, window).power, 1 / segmentCount);
  }
  return { binHz: rateHz / length, power };
}

/** The power in µV² over `lowHz ≤ f < highHz`, so that neighbouring bands share no bin. */
export const bandPower = ({ binHz, power }: Spectrum, lowHz: number, highHz: number): number =>
  binHz * sumWithin(power, Math.ceil(lowHz / binHz - 1e-9), Math.ceil(highHz / binHz - 1e-9));

/** The bins with `lowHz ≤ f ≤ highHz`, and the index of the first. */
export function binsWithin(
  { binHz, power }: Spectrum,
  lowHz: number,
  highHz: number,
): { firstBin: number; power: Float64Array } {
  const firstBin = Math.ceil(lowHz / binHz - 1e-9);
  return { firstBin, power: power.subarray(firstBin, Math.floor(highHz / binHz + 1e-9) + 1) };
}

/** The lowest bin at which the running sum of power reaches half the total. */
export function medianBin(power: Float64Array): number {
  const half = sumWithin(power) / 2;
  let bin = 0;
  for (let total = power[0]; total < half && bin < power.length - 1; total += power[bin]) bin++;
  return bin;
}

/** The modulus of the analytic signal, written to `result`. */
export function envelope(signal: Float64Array, result: Float64Array = new Float64Array(signal.length)): Float64Array {
  const { length } = signal;
  const fourier = fourierOf(length);
  const bins = fourier.forward(signal);
  for (let index = 2; index < 2 * Math.ceil(length / 2); index++) bins[index] *= 2;
  const analytic = fourier.inverse(bins.fill(0, 2 * Math.floor(length / 2) + 2));
  for (let index = 0; index < length; index++) {
    result[index] = Math.sqrt(
      analytic[2 * index] * analytic[2 * index] + analytic[2 * index + 1] * analytic[2 * index + 1],
    );
  }
  return result;
}
