// The 36 features of Garg et al. (2022), as their names define them. The published code leaves eleven of them
// constant and distorts others; docs/signal.md lists the differences.
import { argMax, mean, safeRatio } from "../../core/numbers.ts";
import { mirrorOf, positionOf } from "../../core/positions.ts";
import { signalVariance } from "../../core/vectors.ts";
import { differentialEntropy, GARG_BANDS } from "../bands.ts";
import { emptySignals, type Signals, shifted } from "../signals.ts";
import { envelope, medianBin, periodogram } from "../spectrum.ts";
import { differenceVariances } from "../statistics.ts";
import { findRuns, type Runs } from "./bursts.ts";
import { falseNeighbourShare } from "./false-neighbours.ts";
import { histogramEntropy } from "./histogram-entropy.ts";
import { findSpikes, type Spikes } from "./spikes.ts";

/** What is measured once on a channel's window. Arrays follow `GARG_BANDS`. */
type Measures = {
  readonly entropy: number;
  readonly bandEntropies: readonly number[];
  readonly bandPowersUv2: readonly number[];
  readonly differentialEntropies: readonly number[];
  readonly mobility: number;
  readonly complexity: number;
  readonly falseNeighbourShare: number;
  readonly medianHz: number;
  readonly strongestHz: number;
  readonly sdUv: number;
  readonly spikes: Spikes;
  readonly bursts: Runs;
  readonly suppressions: Runs;
};

type Feature = {
  readonly name: string;
  /** The feature compares a left electrode with its mirror on the right. */
  readonly paired: boolean;
  readonly value: (own: Measures, right: Measures) => number;
};

const SLOWING_BELOW_HZ = 8;
/** Keeps the ratio of differential entropies finite on a nearly flat channel. */
const MIN_RATIO_ENTROPY = 0.1;

const single = (name: string, value: Feature["value"]): Feature => ({ name, paired: false, value });
const paired = (name: string, band: number, compare: (left: number, right: number) => number): Feature => ({
  name,
  paired: true,
  value: (left, right) => compare(left.differentialEntropies[band], right.differentialEntropies[band]),
});
const entropyRatio = (left: number, right: number): number =>
  Math.max(left, MIN_RATIO_ENTROPY) / Math.max(right, MIN_RATIO_ENTROPY);

const FEATURES: readonly Feature[] = [
  single("shannonEntropy", (own) => own.entropy),
  ...GARG_BANDS.map(({ name }, band) => single(`siq_${name}`, (own) => own.bandEntropies[band])),
  single("hjorthMobility", (own) => own.mobility),
  single("hjorthComplexity", (own) => own.complexity),
  single("falseNearestNeighbours", (own) => own.falseNeighbourShare),
  ...GARG_BANDS.map(({ name }, band) => paired(`dasm_${name}`, band, (left, right) => left - right)),
  ...GARG_BANDS.map(({ name }, band) => paired(`rasm_${name}`, band, entropyRatio)),
  single("medianFrequency", (own) => own.medianHz),
  ...GARG_BANDS.map(({ name }, band) => single(`bandPower_${name}`, (own) => own.bandPowersUv2[band])),
  single("standardDeviation", (own) => own.sdUv),
  single("diffuseSlowing", (own) => (own.strongestHz < SLOWING_BELOW_HZ ? 1 : 0)),
  single("spikes", (own) => own.spikes.wideCount),
  single("sharpSpikes", (own) => own.spikes.sharpCount),
  single("deltaBurstAfterSpike", (own) => own.spikes.deltaBurstUv),
  single("burstCount", (own) => own.bursts.count),
  single("burstLengthMean", (own) => own.bursts.meanSec),
  single("burstLengthSd", (own) => own.bursts.sdSec),
  single("suppressionCount", (own) => own.suppressions.count),
  single("suppressionLengthMean", (own) => own.suppressions.meanSec),
  single("suppressionLengthSd", (own) => own.suppressions.sdSec),
];

export const GARG_FEATURES: readonly string[] = FEATURES.map(({ name }) => name);

/** The 25 that the paper kept. */
export const GARG_PAPER_FEATURES: readonly string[] = GARG_FEATURES.filter(
  (name) => !/^(shannonEntropy|falseNearest|diffuseSlowing|spikes|deltaBurst|burst|suppression)/.test(name),
);

type GargColumn = {
  readonly feature: string;
  /** One electrode, or a left one and its mirror. */
  readonly electrodes: readonly string[];
};

/** The features of one montage at one rate. */
export class GargFeatures {
  /** Feature by feature: 434 for the EPOC's 14 channels. */
  readonly columns: readonly GargColumn[];
  private readonly cells: readonly { feature: Feature; channels: readonly number[] }[];

  constructor(
    channelNames: readonly string[],
    private readonly rateHz: number,
  ) {
    const [singles, pairs] = [channelNames.map((_, channel) => [channel]), mirroredPairs(channelNames)];
    this.cells = FEATURES.flatMap((feature) =>
      (feature.paired ? pairs : singles).map((channels) => ({ feature, channels })),
    );
    this.columns = this.cells.map(({ feature, channels }) => ({
      feature: feature.name,
      electrodes: channels.map((channel) => channelNames[channel]),
    }));
  }

  /** The values of `columns`. `bands` is the same window of what `BandFilters` made of the continuous signal. */
  compute(window: Signals, bands: readonly Signals[]): Float64Array {
    const [centred, spare] = emptySignals(2, window[0].length);
    const measures = window.map((signal, channel) => {
      const banded = bands.map((band) => band[channel]);
      return measure(shifted(signal, mean(signal), centred), banded, this.rateHz, spare);
    });
    const row = new Float64Array(this.cells.length);
    this.cells.forEach(({ feature, channels }, column) => {
      row[column] = feature.value(measures[channels[0]], measures[channels[channels.length - 1]]);
    });
    return row;
  }
}

function mirroredPairs(channelNames: readonly string[]): number[][] {
  return channelNames.flatMap((name, left) => {
    const mirror = mirrorOf(name)?.toLowerCase();
    const right = channelNames.findIndex((other) => other.toLowerCase() === mirror);
    return right >= 0 && (positionOf(name)?.[0] ?? 0) < 0 ? [[left, right]] : [];
  });
}

function measure(centred: Float64Array, bands: Signals, rateHz: number, spare: Float64Array): Measures {
  const varianceUv2 = signalVariance(centred);
  const sdUv = Math.sqrt(varianceUv2);
  const { first, second } = differenceVariances(centred);
  const bandPowersUv2 = bands.map(signalVariance);
  const { bursts, suppressions } = findRuns(envelope(centred, spare), rateHz);
  const { binHz, power } = periodogram(centred, rateHz);
  return {
    entropy: histogramEntropy(centred),
    bandEntropies: bands.map(histogramEntropy),
    bandPowersUv2,
    differentialEntropies: bandPowersUv2.map(differentialEntropy),
    mobility: Math.sqrt(safeRatio(first, varianceUv2)),
    complexity: safeRatio(Math.sqrt(second * varianceUv2), first),
    falseNeighbourShare: falseNeighbourShare(centred, sdUv),
    medianHz: binHz * medianBin(power),
    strongestHz: binHz * (1 + argMax(power.subarray(1))),
    sdUv,
    spikes: findSpikes(centred, bands[0], sdUv, rateHz),
    bursts,
    suppressions,
  };
}
