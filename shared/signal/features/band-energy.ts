import { addScaled } from "../../core/vectors.ts";
import { cached } from "../cached.ts";
import { pointReflected } from "../filter.ts";
import { lowPassTaps } from "../fir.ts";
import { fastFourierOf, nextPowerOfTwo } from "../fourier.ts";

/** A band-pass with the default design of MNE's `create_filter`: the difference of two Hamming-windowed low-passes. */
export function bandPassTaps(lowHz: number, highHz: number, rateHz: number): Float64Array {
  const lowPass = (cutoffHz: number, transitionHz: number): Float64Array =>
    lowPassTaps(
      Math.round((3.3 * rateHz) / transitionHz) | 1,
      (2 * cutoffHz) / rateHz,
      (position) => 0.54 + 0.46 * Math.cos(Math.PI * position),
    );
  const belowHz = Math.min(Math.max(lowHz / 4, 2), lowHz);
  const aboveHz = Math.min(Math.max(highHz / 4, 2), rateHz / 2 - highHz);
  const [upper, lower] = [lowPass(highHz + aboveHz / 2, aboveHz), lowPass(lowHz - belowHz / 2, belowHz)];
  const taps = new Float64Array(Math.max(upper.length, lower.length));
  const middleOf = ({ length }: Float64Array): Float64Array =>
    taps.subarray((taps.length - length) / 2, (taps.length + length) / 2);
  addScaled(middleOf(upper), upper, 1);
  addScaled(middleOf(lower), lower, -1);
  return taps;
}

/**
 * Makes a function that gives the energy of a signal's slope in each band between `edgesHz`.
 * It filters through the Fourier transform, two bands at a time: one in the real part and one in the imaginary.
 */
export function slopeEnergyMeter(edgesHz: readonly number[], rateHz: number): (signal: Float64Array) => number[] {
  const planFor = cached((sampleCount: number) => {
    const filters = edgesHz.slice(1).map((highHz, band) => bandPassTaps(edgesHz[band], highHz, rateHz));
    return planConvolution(filters, sampleCount);
  });
  return (signal) => {
    const { padCount, size, gainPairs, bins } = planFor(signal.length);
    const fourier = fastFourierOf(size);
    bins.set(fourier.forward(pointReflected(centralSlope(signal), padCount)));
    const energies = gainPairs.flatMap((gains) => partEnergies(fourier.inverse(bins, gains), padCount, signal.length));
    return energies.slice(0, edgesHz.length - 1);
  };
}

type Plan = {
  readonly padCount: number;
  readonly size: number;
  readonly gainPairs: readonly Float64Array[];
  readonly bins: Float64Array;
};

function planConvolution(filters: readonly Float64Array[], sampleCount: number): Plan {
  const reach = Math.max(...filters.map((taps) => (taps.length - 1) / 2));
  const padCount = Math.min(sampleCount - 1, reach);
  const size = nextPowerOfTwo(sampleCount + padCount + reach);
  const gainPairs = Array.from({ length: Math.ceil(filters.length / 2) }, () => new Float64Array(2 * size));
  filters.forEach((taps, band) => {
    // Centred on sample 0, symmetric taps have a real transform.
    const wrapped = new Float64Array(size);
    for (let index = 0; index < taps.length; index++)
      wrapped[(index - (taps.length - 1) / 2 + size) % size] += taps[index];
    const gains = fastFourierOf(size).forward(wrapped);
    for (let bin = 0; bin < size; bin++) gainPairs[band >> 1][2 * bin + (band % 2)] = gains[2 * bin];
  });
  return { padCount, size, gainPairs, bins: new Float64Array(2 * size) };
}

/** `x[i+1] − x[i−1]`, with the edge samples repeated. */
function centralSlope(signal: Float64Array): Float64Array {
  const last = signal.length - 1;
  const slope = new Float64Array(signal.length);
  for (let index = 0; index <= last; index++) {
    slope[index] = signal[Math.min(index + 1, last)] - signal[Math.max(index - 1, 0)];
  }
  return slope;
}

function partEnergies(complexes: Float64Array, start: number, count: number): [real: number, imaginary: number] {
  let real = 0;
  let imaginary = 0;
  for (let at = 2 * start; at < 2 * (start + count); at += 2) {
    real += complexes[at] * complexes[at];
    imaginary += complexes[at + 1] * complexes[at + 1];
  }
  return [real, imaginary];
}
