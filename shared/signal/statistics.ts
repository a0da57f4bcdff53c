import { mean, safeRatio, variance } from "../core/numbers.ts";

/** Largest minus smallest sample; NaN if any sample is NaN. */
export function peakToPeak(signal: Float64Array): number {
  let low = Infinity;
  let high = -Infinity;
  let total = 0;
  for (let index = 0; index < signal.length; index++) {
    const value = signal[index];
    if (value < low) low = value;
    if (value > high) high = value;
    total += value;
  }
  return Number.isNaN(total) ? NaN : high - low;
}

export type Moments = {
  readonly mean: number;
  /** Divided by N. */
  readonly variance: number;
  readonly skewness: number;
  /** 3 for a Gaussian. */
  readonly kurtosis: number;
};

export function moments(signal: Float64Array): Moments {
  const centre = mean(signal);
  let squares = 0;
  let cubes = 0;
  let fourths = 0;
  for (let index = 0; index < signal.length; index++) {
    const deviation = signal[index] - centre;
    const square = deviation * deviation;
    squares += square;
    cubes += square * deviation;
    fourths += square * square;
  }
  const spread = squares / signal.length;
  const skewness = safeRatio(cubes / signal.length, spread * Math.sqrt(spread));
  return { mean: centre, variance: spread, skewness, kurtosis: safeRatio(fourths / signal.length, spread * spread) };
}

/** The variances of a signal's first and second differences, each divided by its own length. */
export function differenceVariances(signal: Float64Array): { first: number; second: number } {
  const last = signal.length - 1;
  if (last < 2) return { first: 0, second: 0 };
  // The sum of a run of differences is the difference of its ends.
  const firstMean = (signal[last] - signal[0]) / last;
  const secondMean = (signal[last] - signal[last - 1] - (signal[1] - signal[0])) / (last - 1);
  let previous = signal[1] - signal[0];
  let first = (previous - firstMean) * (previous - firstMean);
  let second = 0;
  for (let index = 2; index <= last; index++) {
    const step = signal[index] - signal[index - 1];
    const bend = step - previous - secondMean;
    first += (step - firstMean) * (step - firstMean);
    second += bend * bend;
    previous = step;
  }
  return { first: first / last, second: second / (last - 1) };
}

/** `−Σ p·log₂p` in bits, with `p = weight / total`. */
export function entropyBits(weights: Float64Array, total: number): number {
  let nats = 0;
  for (let index = 0; index < weights.length; index++) {
    const share = weights[index] / total;
    if (share > 0) nats -= share * Math.log(share);
  }
  return nats / Math.LN2;
}

export type Line = { readonly intercept: number; readonly slope: number; readonly meanSquaredResidual: number };

/** The least-squares line of y on x. */
export function fitLine(x: Float64Array, y: Float64Array): Line {
  const [meanX, meanY] = [mean(x), mean(y)];
  let cross = 0;
  let squaresX = 0;
  let squaresY = 0;
  for (let index = 0; index < x.length; index++) {
    cross += (x[index] - meanX) * (y[index] - meanY);
    squaresX += (x[index] - meanX) * (x[index] - meanX);
    squaresY += (y[index] - meanY) * (y[index] - meanY);
  }
  const slope = safeRatio(cross, squaresX);
  return { intercept: meanY - slope * meanX, slope, meanSquaredResidual: (squaresY - slope * cross) / x.length };
}

/** Divides by N − 1. */
export const sampleVariance = (values: Float64Array): number =>
  (variance(values) * values.length) / (values.length - 1);
