// The 12 features of Asiri et al. (2022). Where the paper gives no formula, docs/signal.md states ours.
import { argMax, mean, safeRatio, sum } from "../../core/numbers.ts";
import { binsWithin, medianBin, periodogram } from "../spectrum.ts";
import { differenceVariances, entropyBits, moments } from "../statistics.ts";
import { waveletTransform } from "../wavelet.ts";

const TIME = ["latencyToAmplitude", "peakToPeakSlope", "power", "mean", "kurtosis", "mobility", "complexity"];
const FREQUENCY = ["spectralMedian", "spectralVariance", "spectralMode"];
const WAVELET = ["waveletEntropy", "alree"];

export const ASIRI_FEATURES: readonly string[] = [...TIME, ...FREQUENCY, ...WAVELET];

/** The paper's sets 1 to 4. */
export const ASIRI_SETS = { hybrid: ASIRI_FEATURES, time: TIME, frequency: FREQUENCY, wavelet: WAVELET } as const;

const LOW_HZ = 1;
const HIGH_HZ = 100;
const WAVELET_BAND_COUNT = 5;

/** `ASIRI_FEATURES` of one channel's cleaned segment. */
export const asiriFeatures = (segment: Float64Array, rateHz: number): Float64Array =>
  Float64Array.of(
    ...timeFeatures(segment, rateHz),
    ...frequencyFeatures(segment, rateHz),
    ...waveletFeatures(segment, rateHz),
  );

function timeFeatures(segment: Float64Array, rateHz: number): number[] {
  const [top, bottom] = [argMax(segment), argMax(segment.map((value) => -value))];
  const { mean: level, variance, kurtosis } = moments(segment);
  const { first, second } = differenceVariances(segment);
  // As the paper prints them: without Hjorth's square roots.
  const mobility = safeRatio(first, variance);
  const complexity = safeRatio(safeRatio(second, first), mobility);
  const latencyToAmplitude = safeRatio(top / rateHz, segment[top]);
  const slope = safeRatio(segment[top] - segment[bottom], (top - bottom) / rateHz);
  return [latencyToAmplitude, slope, variance + level * level, level, kurtosis, mobility, complexity];
}

/** The median, variance and mode of frequency, taking the periodogram as its distribution. */
function frequencyFeatures(segment: Float64Array, rateHz: number): number[] {
  const spectrum = periodogram(segment, rateHz);
  const { firstBin, power } = binsWithin(spectrum, LOW_HZ, HIGH_HZ);
  const frequencyHz = (bin: number): number => (firstBin + bin) * spectrum.binHz;
  const expected = (of: (hz: number) => number): number =>
    safeRatio(sum(power.map((weight, bin) => weight * of(frequencyHz(bin)))), sum(power));
  const meanHz = expected((hz) => hz);
  return [frequencyHz(medianBin(power)), expected((hz) => (hz - meanHz) ** 2), frequencyHz(argMax(power))];
}

/**
 * Wavelet features of the bands 0–4, 4–8, 8–16, 16–32 and 32–64 Hz.
 * ALREE is the absolute logarithm of a band's share of energy.
 */
function waveletFeatures(segment: Float64Array, rateHz: number): number[] {
  const bands = waveletTransform(segment, Math.round(Math.log2(rateHz / 8))).slice(0, WAVELET_BAND_COUNT);
  const squares = bands.map((band) => band.map((coefficient) => coefficient * coefficient));
  const energies = squares.map(sum);
  const total = sum(energies);
  const alree = energies.map((energy) => Math.abs(Math.log10(Math.max(safeRatio(energy, total), 1e-12))));
  return [sum(squares.map((band) => entropyBits(band, total))), mean(alree)];
}
