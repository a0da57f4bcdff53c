// Autoreject: Jas, Engemann, Bekhti, Raimondo & Gramfort (2017), NeuroImage 159, 417–429.
// Unlike its library, this tries every threshold instead of sampling some, and sets none below a floor.
import { argMax, indices } from "../core/numbers.ts";
import { errorCurve, foldMedians, foldsOf, sizesOf, type Traces } from "./autoreject-search.ts";
import { mix, type Signals } from "./signals.ts";
import type { Interpolator } from "./spline.ts";
import { peakToPeak } from "./statistics.ts";

export type Rejection = {
  /** A channel is bad in an epoch if its peak-to-peak size is above its threshold. */
  readonly thresholdsUv: readonly number[];
  /** How many of the worst bad channels are interpolated (the paper's ρ). */
  readonly repairCount: number;
  /** An epoch with this many bad channels is dropped. */
  readonly dropAt: number;
};

/** 0 good, 1 bad, 2 bad and interpolated. */
type ChannelLabel = 0 | 1 | 2;

export type LabelledEpoch = { readonly signals: Signals; readonly labels: ChannelLabel[]; readonly dropped: boolean };

/** Without a strong evoked response the search goes so low that 10–25% of clean signal would be "repaired". */
const FLOOR_UV = 100;
const DEFAULT_THRESHOLD_UV = 150;
const MIN_EPOCH_COUNT = 20;
const REPAIR_COUNTS = [1, 2, 4];
const DROP_COUNTS = [2, 3, 5, 6, 7];

/** The settings used when there are too few epochs to search for better ones. */
export const defaultRejection = (channelCount: number): Rejection => ({
  thresholdsUv: new Array(channelCount).fill(DEFAULT_THRESHOLD_UV),
  repairCount: 2,
  dropAt: 5,
});

/** The largest peak-to-peak size of any channel. */
export const epochSizeUv = (epoch: Signals): number => Math.max(...sizesOf(epoch));

/** The size above which whole epochs are rejected. Epochs must be of equal length. */
export function fitGlobalThreshold(allEpochs: readonly Signals[], floorUv = FLOOR_UV): number {
  const epochs = finiteEpochs(allEpochs);
  if (epochs.length < MIN_EPOCH_COUNT) return DEFAULT_THRESHOLD_UV;
  return bestThreshold(byChannel(epochs), epochs.map(epochSizeUv), foldsOf(epochs.length), floorUv);
}

/** Learns a threshold for each channel, and how many bad channels to repair or tolerate. */
export function fitRejection(allEpochs: readonly Signals[], interpolator: Interpolator, floorUv = FLOOR_UV): Rejection {
  const epochs = finiteEpochs(allEpochs);
  if (epochs.length < MIN_EPOCH_COUNT) return defaultRejection(allEpochs[0]?.length ?? 0);
  const folds = foldsOf(epochs.length);
  // Interpolated copies show what a channel would look like when good, even if it never is.
  const fromOthers = epochs[0].map((_, channel) => interpolator.weights([channel])[0]);
  const copies = byChannel(epochs.map((epoch) => mix(fromOthers, epoch)));
  const thresholdsUv = byChannel(epochs).map((own, channel) => {
    const traces = [...own, ...copies[channel]];
    return bestThreshold([traces], sizesOf(traces), [...folds, ...folds], floorUv);
  });
  const grid = repairGrid(epochs, thresholdsUv, interpolator);
  const { repairCount, dropAt } = grid[argMax(grid.map(({ errorUv }) => -errorUv))];
  return { thresholdsUv, repairCount, dropAt };
}

/**
 * Labels an epoch's channels and repairs the worst. It is dropped if too many are bad, if any is bad and there is no
 * interpolator, if none is good, or if one that is not finite would remain. A dropped epoch's signals come back as they were.
 */
export function applyRejection(epoch: Signals, rejection: Rejection, interpolator?: Interpolator): LabelledEpoch {
  const bad = badChannels(epoch, rejection.thresholdsUv);
  const worst = interpolator ? worstOf(bad, rejection.repairCount) : [];
  const labels = epoch.map((_, channel): ChannelLabel => (worst.includes(channel) ? 2 : bad.includes(channel) ? 1 : 0));
  const brokenRemains = bad.some((channel) => !worst.includes(channel) && !Number.isFinite(peakToPeak(epoch[channel])));
  const dropped = brokenRemains || bad.length >= (interpolator ? Math.min(rejection.dropAt, epoch.length) : 1);
  return { signals: interpolator && !dropped ? interpolator.repair(epoch, worst) : epoch, labels, dropped };
}

type GridPoint = { readonly repairCount: number; readonly dropAt: number; readonly errorUv: number };

/** The cross-validation error of each pair of settings, gentlest repair first. */
export function repairGrid(
  epochs: readonly Signals[],
  thresholdsUv: readonly number[],
  interpolator: Interpolator,
): GridPoint[] {
  const folds = foldsOf(epochs.length);
  const medians = byChannel(epochs).map((traces) => foldMedians(traces, folds));
  const bad = epochs.map((epoch) => badChannels(epoch, thresholdsUv));
  const badCounts = bad.map((channels) => channels.length);

  return REPAIR_COUNTS.flatMap((repairCount) => {
    const repaired = epochs.map((epoch, index) =>
      badCounts[index] < epoch.length ? interpolator.repair(epoch, worstOf(bad[index], repairCount)) : epoch,
    );
    const { sizes, errorsUv } = errorCurve(byChannel(repaired), medians, badCounts, folds);
    return DROP_COUNTS.filter((dropAt) => dropAt > repairCount).map((dropAt) => {
      const lastKept = sizes.findLastIndex((badCount) => badCount < Math.min(dropAt, thresholdsUv.length));
      return { repairCount, dropAt, errorUv: errorsUv[lastKept] ?? Infinity };
    });
  });
}

const finiteEpochs = (epochs: readonly Signals[]): Signals[] =>
  epochs.filter((epoch) => Number.isFinite(epochSizeUv(epoch)));

const byChannel = (epochs: readonly Signals[]): Traces[] =>
  epochs[0].map((_, channel) => epochs.map((epoch) => epoch[channel]));

function bestThreshold(channels: Traces[], sizesUv: number[], folds: number[], floorUv: number): number {
  if (sizesUv.every((sizeUv) => sizeUv <= floorUv)) return floorUv;
  const medians = channels.map((traces) => foldMedians(traces, folds));
  const { sizes, errorsUv } = errorCurve(channels, medians, sizesUv, folds);
  return Math.max(floorUv, sizes[argMax(errorsUv.map((errorUv) => -errorUv))]);
}

/** Largest first. A channel that is not finite is the worst of all. */
function badChannels(epoch: Signals, thresholdsUv: readonly number[]): number[] {
  const sizesUv = sizesOf(epoch).map((sizeUv) => (Number.isFinite(sizeUv) ? sizeUv : Number.MAX_VALUE));
  return indices(epoch.length)
    .filter((channel) => sizesUv[channel] > thresholdsUv[channel])
    .sort((a, b) => sizesUv[b] - sizesUv[a]);
}

const worstOf = (bad: readonly number[], count: number): number[] => bad.slice(0, count).sort((a, b) => a - b);
