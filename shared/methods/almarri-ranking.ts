// Almarri's label-free ranking of one trial's electrodes and features, and its average over trials.
import { indices, mean } from "../core/numbers.ts";
import { rowsByGroup } from "../learning/folds.ts";
import { bestFirst } from "../learning/ranking.ts";
import { selectChannels } from "../learning/selection/channel-selection.ts";
import { scalpHops } from "../learning/selection/scalp-graph.ts";
import { rowOf, tableOf } from "../learning/table.ts";
import { type Dataset, electrodesOf } from "./fitting/dataset.ts";
import type { TrialLabel } from "./fitting/target.ts";

export const USUAL_CHANNEL_COUNT = 6;

const featuresOf = ({ columns }: Dataset): string[] => [...new Set(columns.map(({ key }) => key))];

/** Each item's place, from 0, when the highest score comes first. */
function ranksOf(scores: ArrayLike<number>): number[] {
  const order = bestFirst(scores);
  return indices(order.length).map((item) => order.indexOf(item));
}

/** The ranks of the electrodes, then those of the features. */
export function rankTrial(data: Dataset, rows: Int32Array): number[][] {
  const columnsByChannel = [...rowsByGroup(data.columns.map(({ channels }) => channels[0])).values()];
  const epochs = Array.from(rows, (row) => {
    const values = rowOf(data.table, row);
    return tableOf(columnsByChannel.map((columns) => columns.map((column) => values[column])));
  });
  const { channelScore, laplacianScore } = selectChannels(epochs, scalpHops(electrodesOf(data.columns)));
  return [ranksOf(channelScore), ranksOf(laplacianScore.map((score) => -Math.min(score, Number.MAX_VALUE)))];
}

/** Best first, by mean rank with every person counting equally. Empty for a feature table. */
export function bestByRank(data: Dataset, trials: readonly TrialLabel[]): { channels: string[]; features: string[] } {
  const { trialRanks } = data;
  if (!trialRanks) return { channels: [], features: [] };
  const people = [...rowsByGroup(trials.map(({ subject }) => subject)).values()];
  const ordered = (names: string[], part: number): string[] => {
    const meanRanks = names.map((_, item) =>
      mean(people.map((places) => mean(places.map((place) => trialRanks[trials[place].trial][part][item])))),
    );
    return bestFirst(meanRanks.map((rank) => -rank)).map((item) => names[item]);
  };
  return { channels: ordered(electrodesOf(data.columns), 0), features: ordered(featuresOf(data), 1) };
}
