// Power over time and frequency by Morlet wavelets, as MNE's `tfr_array_morlet` with `zero_mean=True`.
import { indices } from "../core/numbers.ts";
import { times } from "./matrix.ts";
import type { Signals } from "./signals.ts";

/** A wavelet is cut off at this many SDs of its envelope. */
const REACH_SD = 5;

export type Wavelet = { readonly frequencyHz: number; readonly cycleCount: number };

/** The half of each wavelet from its middle on. The real part is even and the imaginary part is odd. */
export type MorletBank = {
  /** The samples that are read on each side of a time point. */
  readonly reachCount: number;
  /** A row of `reachCount + 1` weights for each wavelet. */
  readonly real: Float64Array;
  readonly imaginary: Float64Array;
};

const envelopeSdSec = ({ frequencyHz, cycleCount }: Wavelet): number => cycleCount / (2 * Math.PI * frequencyHz);

/** How far the longest of the wavelets reads on each side of a time point. */
const morletReachSec = (wavelets: readonly Wavelet[]): number => REACH_SD * Math.max(...wavelets.map(envelopeSdSec));

export function morletBank(wavelets: readonly Wavelet[], rateHz: number): MorletBank {
  const length = Math.ceil(morletReachSec(wavelets) * rateHz);
  const [real, imaginary] = [0, 1].map(() => new Float64Array(wavelets.length * length));
  for (const [row, wavelet] of wavelets.entries()) {
    const sdSec = envelopeSdSec(wavelet);
    const offset = Math.exp(-2 * (Math.PI * wavelet.frequencyHz * sdSec) ** 2);
    let energy = 0;
    const weights = indices(Math.ceil(REACH_SD * sdSec * rateHz)).map((lag) => {
      const angle = (2 * Math.PI * wavelet.frequencyHz * lag) / rateHz;
      const envelope = Math.exp(-((lag / rateHz / sdSec) ** 2) / 2);
      const [re, im] = [(Math.cos(angle) - offset) * envelope, Math.sin(angle) * envelope];
      energy += (lag === 0 ? 1 : 2) * (re * re + im * im);
      return [re, im];
    });
    const scale = Math.sqrt(2 / energy);
    for (const [lag, [re, im]] of weights.entries()) {
      real[row * length + lag] = re * scale;
      imaginary[row * length + lag] = im * scale;
    }
  }
  return { reachCount: length - 1, real, imaginary };
}

/**
 * The power at the samples `centres`, channel by channel and then wavelet by wavelet.
 * Every centre must lie `reachCount` samples or more from both ends of the signals.
 */
export function morletPower(signals: Signals, centres: readonly number[], bank: MorletBank): Float64Array {
  const [length, timeCount] = [bank.reachCount + 1, centres.length];
  const waveletCount = bank.real.length / length;
  const columnCount = signals.length * timeCount;
  const [sums, differences] = [0, 1].map(() => new Float64Array(length * columnCount));
  for (let channel = 0; channel < signals.length; channel++) {
    const signal = signals[channel];
    for (let time = 0; time < timeCount; time++) {
      const centre = centres[time];
      let at = channel * timeCount + time;
      sums[at] = signal[centre];
      for (let lag = 1; lag < length; lag++) {
        at += columnCount;
        sums[at] = signal[centre + lag] + signal[centre - lag];
        differences[at] = signal[centre + lag] - signal[centre - lag];
      }
    }
  }
  const [real, imaginary] = [times(bank.real, sums, length), times(bank.imaginary, differences, length)];
  const power = new Float64Array(real.length);
  for (let wavelet = 0, from = 0; wavelet < waveletCount; wavelet++) {
    for (let channel = 0; channel < signals.length; channel++) {
      const to = (channel * waveletCount + wavelet) * timeCount;
      for (let time = 0; time < timeCount; time++, from++) power[to + time] = real[from] ** 2 + imaginary[from] ** 2;
    }
  }
  return power;
}
