// The 54 features of Almarri et al. (2021). Their list matches the mne-features library, whose definitions these follow.
import { indices, safeRatio, sum, variance } from "../../core/numbers.ts";
import { dot } from "../../core/vectors.ts";
import { shifted } from "../signals.ts";
import { binsWithin, medianBin, type Spectrum, welch } from "../spectrum.ts";
import { entropyBits, fitLine, moments, peakToPeak, sampleVariance } from "../statistics.ts";
import { waveletTransform } from "../wavelet.ts";
import { slopeEnergyMeter } from "./band-energy.ts";
import { higuchiDimension, hurstExponent, katzDimension, lineLength } from "./fractal.ts";
import { templateEntropies } from "./template-entropy.ts";

export const ALMARRI_RATE_HZ = 128;

const POWER_EDGES_HZ = [0.5, 4, 8, 12, 30, 64];
/** The paper's top edge, half the sample rate, cannot be a filter's edge. */
const ENERGY_EDGES_HZ = [0.5, 4, 8, 12, 30, 40];
/** Within the band-pass of the preprocessing, so that its roll-off is not fitted. */
const SLOPE_BAND_HZ = [0.5, 40] as const;
const WAVELET_LEVEL_COUNT = 6;
const MAX_LAG = 50;

const numbered = (stem: string, count: number): string[] => indices(count).map((index) => `${stem}${index + 1}`);

/** The paper's tags. */
export const ALMARRI_FEATURES: readonly string[] = [
  ..."mean var std skw kurts entrpA entrpS entrpSp hjorthM hjorthC ptp higuchi katz zcross lnlen decorr".split(" "),
  ..."hurst spec_frq hjorthMsp hjorthCsp".split(" "),
  ...numbered("spc_slp", 4),
  ...numbered("enrg_bnd", 5),
  ...numbered("powfreq", 5),
  ...numbered("wvlet", WAVELET_LEVEL_COUNT),
  ...numbered("tk", 2 * (WAVELET_LEVEL_COUNT + 1)),
];

const slopeEnergies = slopeEnergyMeter(ENERGY_EDGES_HZ, ALMARRI_RATE_HZ);

/** `ALMARRI_FEATURES` of one channel's epoch, which must be at 128 Hz and at least half a second long. */
export function almarriFeatures(epoch: Float64Array): Float64Array {
  const { mean, skewness, kurtosis } = moments(epoch);
  const varianceUv2 = sampleVariance(epoch);
  const entropies = templateEntropies(epoch, Math.sqrt(varianceUv2));
  const spectrum = welch(epoch, { rateHz: ALMARRI_RATE_HZ, segmentLength: 256, window: "hamming" });
  const totalPower = sum(spectrum.power);
  const wavelets = waveletTransform(epoch, WAVELET_LEVEL_COUNT);
  return Float64Array.from([
    mean,
    varianceUv2,
    Math.sqrt(varianceUv2),
    skewness,
    kurtosis,
    entropies.approximate,
    entropies.sample,
    entropyBits(spectrum.power.subarray(1), totalPower),
    ...hjorthFromZero(epoch),
    peakToPeak(epoch),
    higuchiDimension(epoch),
    katzDimension(epoch),
    zeroCrossingCount(epoch),
    lineLength(epoch) / (epoch.length - 1),
    decorrelationLag(shifted(epoch, mean)) / ALMARRI_RATE_HZ,
    hurstExponent(epoch),
    spectrum.binHz * medianBin(spectrum.power),
    ...spectralMoments(spectrum),
    ...spectralSlope(spectrum),
    ...slopeEnergies(epoch),
    ...POWER_EDGES_HZ.slice(1).map((highHz, band) =>
      safeRatio(sum(binsWithin(spectrum, POWER_EDGES_HZ[band], highHz).power), totalPower),
    ),
    ...wavelets
      .slice(1)
      .reverse()
      .map((detail) => dot(detail, detail)),
    ...wavelets.flatMap(teagerKaiser),
  ]);
}

/** Hjorth's mobility and complexity as the library has them: a 0 goes in front of the signal before each difference. */
function hjorthFromZero(signal: Float64Array): [mobility: number, complexity: number] {
  const padded = new Float64Array(signal.length + 1);
  padded.set(signal, 1);
  // Measures `padded`, and leaves its differences in it, again behind a 0.
  const nextMobility = (): number => {
    const before = sampleVariance(padded);
    for (let index = signal.length; index > 0; index--) padded[index] -= padded[index - 1];
    return Math.sqrt(safeRatio(sampleVariance(padded.subarray(1)), before));
  };
  const mobility = nextMobility();
  return [mobility, safeRatio(nextMobility(), mobility)];
}

/** Neighbours of opposite sign, plus one for each run of exact zeros. */
function zeroCrossingCount(signal: Float64Array): number {
  let count = signal[0] === 0 ? 1 : 0;
  for (let index = 1; index < signal.length; index++) {
    const previous = signal[index - 1];
    if (signal[index] === 0 ? previous !== 0 : signal[index] * previous < 0) count++;
  }
  return count;
}

/** The first lag at which the circular autocorrelation is not positive; one past the last if there is none. */
function decorrelationLag(centred: Float64Array): number {
  const { length } = centred;
  for (let lag = 1; lag <= MAX_LAG; lag++) {
    let total = 0;
    for (let index = lag; index < length; index++) total += centred[index] * centred[index - lag];
    for (let index = 0; index < lag; index++) total += centred[index] * centred[length - lag + index];
    if (total <= 0) return lag;
  }
  return MAX_LAG + 1;
}

/** `ΣP·f²` and `ΣP·f⁴`, which the library calls spectral mobility and complexity. */
function spectralMoments({ binHz, power }: Spectrum): [second: number, fourth: number] {
  let second = 0;
  let fourth = 0;
  for (let bin = 0; bin < power.length; bin++) {
    const squareHz = bin * binHz * bin * binHz;
    second += power[bin] * squareHz;
    fourth += power[bin] * squareHz * squareHz;
  }
  return [second, fourth];
}

/** The line through the spectrum on logarithmic axes. */
function spectralSlope(spectrum: Spectrum): [intercept: number, slope: number, residual: number, r2: number] {
  const { firstBin, power } = binsWithin(spectrum, ...SLOPE_BAND_HZ);
  const logPower = power.map((density) => Math.log10(Math.max(density, 1e-30)));
  const logFrequency = power.map((_, bin) => Math.log10((firstBin + bin) * spectrum.binHz));
  const { intercept, slope, meanSquaredResidual } = fitLine(logFrequency, logPower);
  const spread = variance(logPower);
  return [intercept, slope, meanSquaredResidual, safeRatio(spread - meanSquaredResidual, spread)];
}

/** The mean and deviation of the Teager–Kaiser energy `c[i]² − c[i−1]·c[i+1]`. */
function teagerKaiser(coefficients: Float64Array): [mean: number, sd: number] {
  const count = coefficients.length - 2;
  let total = 0;
  let squares = 0;
  for (let index = 1; index <= count; index++) {
    const energy = coefficients[index] * coefficients[index] - coefficients[index - 1] * coefficients[index + 1];
    total += energy;
    squares += energy * energy;
  }
  return [total / count, Math.sqrt(Math.max(0, squares - (total * total) / count) / (count - 1))];
}
