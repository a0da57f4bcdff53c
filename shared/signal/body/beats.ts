// Finds heartbeats in an ECG or a pulse wave, by Elgendi's two moving averages.
// Elgendi (2013), PLoS ONE 8, e73557 for the ECG; Elgendi et al. (2013), PLoS ONE 8, e76585 for the pulse.
import { argMax, correlation, median, quantile } from "../../core/numbers.ts";
import { zeroPhase } from "../filter.ts";
import { butterworth } from "../filter-design.ts";

export type Beat = {
  /** In samples from the start of the signal, with a fraction. */
  readonly position: number;
  /** The beat and its neighbours have the usual shape, which noise and ventricular beats lack. */
  readonly isClear: boolean;
};

type Detector = {
  /** The usual lengths of a peak and of a whole beat. */
  readonly peakSec: number;
  readonly beatSec: number;
  /** The share of the mean energy by which a peak must stand out. */
  readonly offset: number;
  /** The least correlation with the usual beat (Orphanidou et al. 2015, IEEE J Biomed Health Inform 19, 832). */
  readonly leastLikeness: number;
};

const ECG: Detector = { peakSec: 0.097, beatSec: 0.611, offset: 0.08, leastLikeness: 0.66 };
const PULSE: Detector = { peakSec: 0.111, beatSec: 0.667, offset: 0.02, leastLikeness: 0.86 };

/** Slower signals cannot hold the band in which beats are found. */
export const LEAST_RATE_HZ = { ecg: 50, ppg: 20 };
const SHORTEST_INTERVAL_SEC = 0.25;
/** Thresholds follow this much signal, so that one artefact does not hide the beats far from it. */
const SURROUNDING_SEC = 10;
const NEIGHBOUR_COUNT = 5;
/** P and T waves have less than this share of the energy of the beats around them. */
const LEAST_ENERGY_SHARE = 0.1;
const BEATS_IN_TEMPLATE = 30;

/** The value at `index` with up to `count` others on each side. */
export const around = <Value>(values: readonly Value[], index: number, count: number = NEIGHBOUR_COUNT): Value[] =>
  values.slice(Math.max(0, index - count), index + count + 1);

const bandPassed = (signal: Float64Array, rateHz: number, lowHz: number, highHz: number): Float64Array =>
  zeroPhase(butterworth({ order: 2, rateHz, lowHz, highHz: Math.min(highHz, 0.45 * rateHz) }), signal);

/** The stretches, as first and after-last sample, in which the energy stands above that of a whole beat. */
function bursts(energy: Float64Array, rateHz: number, { peakSec, beatSec, offset }: Detector): [number, number][] {
  const totals = new Float64Array(energy.length + 1);
  for (let index = 0; index < energy.length; index++) totals[index + 1] = totals[index] + energy[index];
  const average = (index: number, reach: number): number => {
    const start = Math.max(0, index - reach);
    const end = Math.min(energy.length, index + reach + 1);
    return (totals[end] - totals[start]) / (end - start);
  };
  const [peak, beat, surrounding] = [peakSec, beatSec, SURROUNDING_SEC].map((sec) => Math.round((sec * rateHz) / 2));
  const found: [number, number][] = [];
  let start = 0;
  for (let index = 0; index < energy.length; index++) {
    if (average(index, peak) > average(index, beat) + offset * average(index, surrounding)) continue;
    // A burst that the signal's start cuts off has no certain peak.
    if (start > 0 && index - start >= Math.floor(peakSec * rateHz)) found.push([start, index]);
    start = index + 1;
  }
  return found;
}

/** The highest sample of each burst. Of two that are too close to be two beats, the higher stays. */
function peaksOf(wave: Float64Array, found: readonly [number, number][], rateHz: number): number[] {
  const peaks: number[] = [];
  for (const [start, end] of found) {
    const peak = start + argMax(wave.subarray(start, end));
    const last = peaks.length - 1;
    if (last < 0 || peak - peaks[last] >= SHORTEST_INTERVAL_SEC * rateHz) peaks.push(peak);
    else if (wave[peak] > wave[peaks[last]]) peaks[last] = peak;
  }
  return peaks;
}

/** The top of the parabola through a peak and its neighbours, so that a slow rate adds little to the variability. */
function refined(wave: Float64Array, peak: number): number {
  const shift = (wave[peak - 1] - wave[peak + 1]) / (2 * (wave[peak - 1] - 2 * wave[peak] + wave[peak + 1]));
  return Math.abs(shift) <= 0.5 ? peak + shift : peak;
}

/** Each beat's correlation with the mean of the beats near it; 0 for a beat that the signal's ends cut off. */
function likenesses(wave: Float64Array, peaks: readonly number[], rateHz: number): number[] {
  const groupCount = Math.max(1, Math.round(peaks.length / BEATS_IN_TEMPLATE));
  const edge = (group: number): number => Math.round((group * peaks.length) / groupCount);
  return Array.from({ length: groupCount }, (_, group) => peaks.slice(edge(group), edge(group + 1))).flatMap((own) => {
    const reach = Math.round(Math.min(rateHz, median(own.slice(1).map((peak, at) => peak - own[at]))) / 2);
    const shapes = own.map((peak) =>
      peak >= reach && peak + reach <= wave.length ? wave.subarray(peak - reach, peak + reach) : null,
    );
    const template = new Float64Array(2 * reach || 0);
    for (const shape of shapes.filter((each) => each !== null)) {
      // Each beat counts alike, so that a large artefact does not become the template.
      const size = Math.sqrt(shape.reduce((total, value) => total + value * value, 0)) || 1;
      for (let index = 0; index < shape.length; index++) template[index] += shape[index] / size;
    }
    return shapes.map((shape) => (shape ? correlation(shape, template) : 0));
  });
}

function judged(wave: Float64Array, peaks: readonly number[], rateHz: number, { leastLikeness }: Detector): Beat[] {
  const likeness = likenesses(wave, peaks, rateHz);
  return peaks.map((peak, index) => ({
    position: refined(wave, peak),
    isClear: likeness[index] >= leastLikeness && quantile(around(likeness, index), 0.3) >= leastLikeness,
  }));
}

/** The R peaks of one lead, in any unit and of either polarity. The signal has no lost samples. */
export function findEcgBeats(signal: Float64Array, rateHz: number): Beat[] {
  const energy = bandPassed(signal, rateHz, 8, 20).map((value) => value * value);
  const candidates = bursts(energy, rateHz, ECG);
  const heights = candidates.map(([start, end]) => energy[start + argMax(energy.subarray(start, end))]);
  const found = candidates.filter((_, at) => heights[at] > LEAST_ENERGY_SHARE * quantile(around(heights, at), 0.7));
  const wave = bandPassed(signal, rateHz, 2, 30);
  const inverted = wave.map((value) => -value);
  const height = (side: Float64Array): number => median(peaksOf(side, found, rateHz).map((peak) => side[peak]));
  const upright = height(wave) >= height(inverted) ? wave : inverted;
  return judged(upright, peaksOf(upright, found, rateHz), rateHz, ECG);
}

/** The systolic peaks of a pulse wave. Raw light falls with each pulse, so the side that rises faster is taken as up. */
export function findPulseBeats(signal: Float64Array, rateHz: number): Beat[] {
  const wave = bandPassed(signal, rateHz, 0.5, 8);
  let risingCount = 0;
  for (let index = 1; index < wave.length; index++) if (wave[index] > wave[index - 1]) risingCount++;
  const upright = risingCount <= wave.length / 2 ? wave : wave.map((value) => -value);
  const energy = upright.map((value) => Math.max(0, value) ** 2);
  return judged(upright, peaksOf(upright, bursts(energy, rateHz, PULSE), rateHz), rateHz, PULSE);
}
