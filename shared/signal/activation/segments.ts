import { indices, mean, median } from "../../core/numbers.ts";
import { addScaled, dot } from "../../core/vectors.ts";
import { BANDS } from "../bands.ts";
import { cached } from "../cached.ts";
import { fourierOf } from "../fourier.ts";
import { productsOfRows, type Square } from "../matrix.ts";
import { reusedSignals, type Signals, sampleCountOf } from "../signals.ts";

const [DELTA, THETA, ALPHA, BETA, GAMMA] = BANDS;

/** Delta is left out because it is mostly eye movement, and gamma because it is mostly muscle. */
const ACTIVATION_BANDS = [THETA, ALPHA, BETA];

/** A segment counts less once its power passes these multiples of the power at rest. */
const MOST_TIMES_REST = { delta: 5, gamma: 3 };

/** The spectrum of one second of EEG, in µV². */
export type Segment = {
  /** The covariance between the electrodes in theta, alpha and beta. */
  readonly covariances: readonly Square[];
  readonly deltaUv2: readonly number[];
  readonly gammaUv2: readonly number[];
};

/** Each electrode's median power at rest. */
export type UsualPower = Pick<Segment, "deltaUv2" | "gammaUv2">;

/** By length. `detrended` is room to work in. */
const shapesOf = cached((count: number) => {
  const ramp = Float64Array.from({ length: count }, (_, at) => at - (count - 1) / 2);
  const scale = Math.sqrt(16 / 3) / count;
  const hann = ramp.map((_, at) => scale * Math.sin((Math.PI * at) / count) ** 2);
  return { ramp, hann, detrended: new Float64Array(count) };
});

const roomForSpectra = reusedSignals();

/** `signals` must be one second long, so that bin k lies at k Hz. They need no filtering. */
export function segmentOf(signals: Signals): Segment {
  const count = sampleCountOf(signals);
  const { ramp, hann, detrended } = shapesOf(count);
  const spectra = roomForSpectra(signals.length, count);
  const rampSquares = dot(ramp, ramp);
  for (const [channel, signal] of signals.entries()) {
    detrended.set(signal);
    addScaled(detrended, ramp, -dot(signal, ramp) / rampSquares);
    spectra[channel].set(fourierOf(count).tapered(detrended, hann).subarray(0, count));
  }
  const binsOf = ({ lowHz, highHz }: (typeof BANDS)[number]): Signals =>
    spectra.map((bins) => bins.subarray(2 * lowHz, 2 * highHz));
  return {
    covariances: ACTIVATION_BANDS.map((band) => productsOfRows(binsOf(band))),
    deltaUv2: binsOf(DELTA).map((bins) => dot(bins, bins)),
    gammaUv2: binsOf(GAMMA).map((bins) => dot(bins, bins)),
  };
}

export function usualPower(segments: readonly Segment[]): UsualPower {
  const medians = (band: keyof UsualPower): number[] =>
    segments[0][band].map((_, channel) => median(segments.map((segment) => segment[band][channel])));
  return { deltaUv2: medians("deltaUv2"), gammaUv2: medians("gammaUv2") };
}

/** The mean covariances of some segments. Segments with a blink or a burst of muscle in `channels` count less. */
export function meanCovariances(
  segments: readonly Segment[],
  usual: UsualPower,
  channels: readonly number[] = indices(usual.deltaUv2.length),
): Square[] {
  const timesRest = (powers: readonly number[], usualPowers: readonly number[]): number =>
    mean(channels.map((channel) => powers[channel] / Math.max(usualPowers[channel], 1e-6)));
  const weights = segments.map((segment) => {
    const [delta, gamma] = [timesRest(segment.deltaUv2, usual.deltaUv2), timesRest(segment.gammaUv2, usual.gammaUv2)];
    return Math.max(1, delta / MOST_TIMES_REST.delta, gamma / MOST_TIMES_REST.gamma) ** -2;
  });
  const total = mean(weights) * weights.length;
  return segments[0].covariances.map((first, band) => {
    const result = new Float64Array(first.length);
    for (const [at, { covariances }] of segments.entries()) addScaled(result, covariances[band], weights[at] / total);
    return result;
  });
}
