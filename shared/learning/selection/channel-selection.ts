import { correlation, indices, mean, median, safeRatio, sum } from "../../core/numbers.ts";
import { bestFirst } from "../ranking.ts";
import { scaled, standardScaler } from "../scaler.ts";
import { emptyTable, rowOf, subTable, type Table, tableOf } from "../table.ts";
import { affinityPropagation } from "./affinity.ts";
import { laplacianScores } from "./laplacian.ts";

export const KEPT_FEATURE_COUNT = 18;
/** Electrodes this many steps apart or more count in full; nearer ones are similar merely because they are close. */
const FAR_HOPS = 3;

export type ChannelSelection = {
  readonly laplacianScore: Float64Array;
  /** Best first. */
  readonly keptFeatures: readonly number[];
  /** `[epoch][channel]`. */
  readonly exemplarOf: readonly (readonly number[])[];
  readonly consistency: readonly number[];
  readonly keptEpochs: readonly number[];
  /** Higher is better. */
  readonly channelScore: readonly number[];
  readonly channelOrder: readonly number[];
};

/**
 * Ranks the channels of one person's trial without labels: a channel is good if, in the epochs whose clusters last,
 * it clusters with similar channels far across the scalp. Each epoch is a table of channels by features.
 * @see Almarri, Rajasekaran & Huang (2021), PLoS ONE 16, e0253383.
 */
export function selectChannels(epochs: readonly Table[], hops: readonly (readonly number[])[]): ChannelSelection {
  const channels = indices(hops.length);
  const all = tableOf(epochs.flatMap((epoch) => channels.map((channel) => rowOf(epoch, channel))));
  const laplacianScore = laplacianScores(all).scores;
  const keptFeatures = bestFirst(laplacianScore.map((score) => -score)).slice(0, KEPT_FEATURE_COUNT);
  const kept = subTable(all, null, keptFeatures);
  const standardised = scaled(kept, standardScaler(kept));
  const similarities = epochs.map((_, epoch) =>
    correlations(channels.map((channel) => rowOf(standardised, epoch * channels.length + channel))),
  );
  const exemplarOf = similarities.map(affinityPropagation);
  const overlaps = exemplarOf.slice(1).map((owners, epoch) => pairOverlap(exemplarOf[epoch], owners));
  const consistency = epochs.map((_, epoch) =>
    overlaps.length > 0 ? mean(overlaps.slice(Math.max(0, epoch - 1), epoch + 1)) : 0,
  );
  const least = median(consistency) - 1e-12;
  const keptEpochs = indices(epochs.length).filter((epoch) => consistency[epoch] >= least);
  const strength = (epoch: number, channel: number): number =>
    sum(
      rowOf(similarities[epoch], channel).map((similarity, other) =>
        exemplarOf[epoch][other] === exemplarOf[epoch][channel]
          ? Math.max(similarity, 0) * Math.min(hops[channel][other] / FAR_HOPS, 1)
          : 0,
      ),
    );
  const channelScore = channels.map((channel) => mean(keptEpochs.map((epoch) => strength(epoch, channel))));
  const channelOrder = bestFirst(channelScore);
  return { laplacianScore, keptFeatures, exemplarOf, consistency, keptEpochs, channelScore, channelOrder };
}

function correlations(vectors: readonly ArrayLike<number>[]): Table {
  const count = vectors.length;
  const table = emptyTable(count, count);
  for (let a = 0; a < count; a++) {
    for (let b = 0; b <= a; b++) {
      table.values[a * count + b] = correlation(vectors[a], vectors[b]);
      table.values[b * count + a] = table.values[a * count + b];
    }
  }
  return table;
}

/** The Jaccard overlap of the pairs of channels that two clusterings join. */
function pairOverlap(first: readonly number[], second: readonly number[]): number {
  let both = 0;
  let either = 0;
  for (let a = 0; a < first.length; a++) {
    for (let b = 0; b < a; b++) {
      both += Number(first[a] === first[b] && second[a] === second[b]);
      either += Number(first[a] === first[b] || second[a] === second[b]);
    }
  }
  return safeRatio(both, either);
}
