import { FilterBank } from "./filter-bank.ts";
import { butterworth } from "./filter-design.ts";
import type { Signals } from "./signals.ts";

/** The usual bands. Delta starts above the drift of wet electrodes. */
export const BANDS = [
  { name: "delta", lowHz: 1, highHz: 4 },
  { name: "theta", lowHz: 4, highHz: 8 },
  { name: "alpha", lowHz: 8, highHz: 13 },
  { name: "beta", lowHz: 13, highHz: 30 },
  { name: "gamma", lowHz: 30, highHz: 45 },
] as const;

/** The bands of Garg et al. (2022). */
export const GARG_BANDS = [
  { name: "delta", lowHz: 0.5, highHz: 4 },
  { name: "theta", lowHz: 4, highHz: 8 },
  { name: "alpha", lowHz: 8, highHz: 12 },
  { name: "beta", lowHz: 12, highHz: 30 },
  { name: "gamma", lowHz: 30, highHz: 45 },
] as const;

const BAND_FILTER_ORDER = 7;

/**
 * Splits a continuous signal into bands, causally. Garg's, the default, lag by about 0.4 s below 12 Hz and 0.1 s above.
 * Filtering each window afresh instead would lose about 40% of theta and alpha power.
 */
export class BandFilters {
  private readonly banks: readonly FilterBank[];

  constructor(
    rateHz: number,
    channelCount: number,
    bands: readonly { lowHz: number; highHz: number }[] = GARG_BANDS,
    order = BAND_FILTER_ORDER,
  ) {
    this.banks = bands.map(
      ({ lowHz, highHz }) => new FilterBank(butterworth({ order, rateHz, lowHz, highHz }), channelCount),
    );
  }

  /** The next samples of every channel, for each band. For `spare`, see `FilterBank`. */
  push(signals: Signals, spare: readonly Signals[] = []): Signals[] {
    return this.banks.map((bank, band) => bank.push(signals, spare[band]));
  }
}

/** The differential entropy of a Gaussian signal with this variance, in nats (Duan, Zhu & Lu 2013). */
export const differentialEntropy = (varianceUv2: number): number =>
  0.5 * Math.log(2 * Math.PI * Math.E * Math.max(varianceUv2, 1e-12));
