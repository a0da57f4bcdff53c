// Measures of roughness, with the conventions of the mne-features library.
import { indices, safeRatio } from "../../core/numbers.ts";
import { cached } from "../cached.ts";
import { fitLine } from "../statistics.ts";

const HIGUCHI_MAX_STEP = 10;
const HIGUCHI_LOG_SCALES = Float64Array.from({ length: HIGUCHI_MAX_STEP }, (_, index) => -Math.log(index + 1));

/** Higuchi (1988). As in the library, the last step of each coarse curve is left out. 0 for a flat signal. */
export function higuchiDimension(signal: Float64Array): number {
  const { length } = signal;
  const logLengths = new Float64Array(HIGUCHI_MAX_STEP);
  for (let step = 1; step <= HIGUCHI_MAX_STEP; step++) {
    let curveLengths = 0;
    for (let start = 0; start < step; start++) {
      let total = 0;
      for (let at = start + step; at + step < length; at += step) total += Math.abs(signal[at] - signal[at - step]);
      curveLengths += (total * (length - 1)) / (step * step * Math.floor((length - start - 1) / step));
    }
    logLengths[step - 1] = Math.log(curveLengths / step);
  }
  return logLengths.every(Number.isFinite) ? fitLine(HIGUCHI_LOG_SCALES, logLengths).slope : 0;
}

/** The sum of the sizes of all steps. */
export function lineLength(signal: Float64Array): number {
  let total = 0;
  for (let index = 1; index < signal.length; index++) total += Math.abs(signal[index] - signal[index - 1]);
  return total;
}

/** Katz (1988). */
export function katzDimension(signal: Float64Array): number {
  const stepCount = signal.length - 1;
  let farthest = 0;
  for (let index = 1; index <= stepCount; index++) farthest = Math.max(farthest, Math.abs(signal[index] - signal[0]));
  return farthest > 0 ? safeRatio(Math.log(stepCount), Math.log((stepCount * farthest) / lineLength(signal))) : 0;
}

const HURST_SCALE_COUNT = 20;
const HURST_MIN_EXPONENT = 4;
/** Rounding makes the library's longest block one short at these lengths (5 s and 10 s at 128 Hz). */
const HURST_ROUNDED_DOWN = [640, 1280];

export function hurstBlockLengths(sampleCount: number): number[] {
  const step = (Math.log2(sampleCount / 2) - HURST_MIN_EXPONENT) / (HURST_SCALE_COUNT - 1);
  const shorter = indices(HURST_SCALE_COUNT - 1).map((index) => Math.floor(2 ** (HURST_MIN_EXPONENT + index * step)));
  const longest = Math.floor(sampleCount / 2) - (HURST_ROUNDED_DOWN.includes(sampleCount) ? 1 : 0);
  return [...new Set([...shorter, longest])];
}

const hurstScalesFor = cached((sampleCount: number) => {
  const lengths = Float64Array.from(hurstBlockLengths(sampleCount));
  return { lengths, logLengths: lengths.map(Math.log), expected: lengths.map(expectedRescaledRange) };
});

/** The rescaled-range exponent, corrected so that white noise gives about 0.5. 0 for a flat signal. */
export function hurstExponent(signal: Float64Array): number {
  const { lengths, logLengths, expected } = hurstScalesFor(signal.length);
  const heights = lengths.map(
    (length, scale) => Math.log(meanRescaledRange(signal, length | 0) / expected[scale]) + logLengths[scale] / 2,
  );
  return heights.every(Number.isFinite) ? fitLine(logLengths, heights).slope : 0;
}

/** Over every prefix of every block: the range of the walk about the block's mean, over the prefix's deviation. */
function meanRescaledRange(signal: Float64Array, blockLength: number): number {
  let total = 0;
  let count = 0;
  for (let start = 0; start + blockLength <= signal.length; start += blockLength) {
    // Measuring from the first sample makes a flat prefix's variance exactly 0.
    const origin = signal[start];
    let level = 0;
    for (let at = start; at < start + blockLength; at++) level += signal[at] - origin;
    level /= blockLength;
    let low = -level;
    let high = -level;
    let sum = 0;
    let squares = 0;
    for (let size = 2; size <= blockLength; size++) {
      const value = signal[start + size - 1] - origin;
      sum += value;
      squares += value * value;
      const walk = sum - size * level;
      if (walk < low) low = walk;
      if (walk > high) high = walk;
      const scatter = size * squares - sum * sum;
      if (!(scatter > 0)) continue;
      total += (high - low) * Math.sqrt((size * (size - 1)) / scatter);
      count++;
    }
  }
  return total / count;
}

/** The expected rescaled range of white noise (Anis & Lloyd 1976, with Peters' factor). */
function expectedRescaledRange(length: number): number {
  const peters = (length - 0.5) / length;
  // Γ((n − 1)/2) / Γ(n/2), by its recurrence from n = 2.
  let gammaRatio = Math.sqrt(Math.PI);
  for (let n = 2; n < length; n++) gammaRatio = 2 / ((n - 1) * gammaRatio);
  const lead = length <= 340 ? gammaRatio / Math.sqrt(Math.PI) : peters / Math.sqrt((Math.PI * length) / 2);
  let total = 0;
  for (let index = 1; index < length; index++) total += Math.sqrt((length - index) / index);
  return lead * peters * total;
}
