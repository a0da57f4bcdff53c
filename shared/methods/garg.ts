// Garg, Garg, Anand & Baths (2022), Frontiers in Human Neuroscience 16, 1051463.
import { argMax, indices, mean } from "../core/numbers.ts";
import type { ReportProgress } from "../core/progress.ts";
import { deriveSeed } from "../core/random.ts";
import { curveOver, refold, type ValidationResult, type ValidationRun } from "../evaluation/cross-validation.ts";
import { portions } from "../evaluation/portions.ts";
import type { Evaluation, Ranked } from "../evaluation/results.ts";
import { squaredLoss } from "../evaluation/scoring.ts";
import { fScores, rankOwners, varyingColumns } from "../learning/ranking.ts";
import type { Table } from "../learning/table.ts";
import { GARG_PAPER_FEATURES } from "../signal/features/garg.ts";
import { selectWindows } from "./fitting/alignment.ts";
import { type Dataset, electrodesOf } from "./fitting/dataset.ts";
import { estimate } from "./fitting/estimator.ts";
import { innerSplit, trialFolds } from "./fitting/splits.ts";
import {
  describeLearner,
  type Fit,
  fitLearner,
  learnerSpec,
  type Method,
  type Training,
  trialMeans,
  windowExamples,
} from "./method.ts";

/** The numbers of features tried inside a fold, besides all of them, and the size of the forests that try them. */
const FEATURE_COUNTS = [1, 2, 3, 5, 8, 13, 21];
const SEARCH_TREE_COUNT = 25;

export const garg: Method = {
  learner: "forest",
  featureSets: ["all", "paper"],
  fit(training) {
    if (fitsOnce(training)) return fitBest(training);
    const featureCount = chooseFeatureCount(training);
    return { ...fitBest({ ...training, variant: { featureCount } }), chosen: { featureCount } };
  },
  fitsOnce,
  extrasCost: (run) => (run.settings.topN ? 15 / run.folds.length : 0),
  extras: async (run, result, report) => ({
    rankings: rankings(run.data, result),
    topN: run.settings.topN ? await topCurves(run, report) : undefined,
  }),
  describe: (run) =>
    `Following Garg et al. (2022), ${featureKeys(run).length} features were computed for each electrode or mirrored pair. ` +
    "Columns constant in the training data were dropped, and features and electrodes were ranked by their best column's F statistic on training windows. " +
    (run.settings.topN ? "The number of features kept was chosen on a split inside each training set. " : "") +
    `The learner was ${describeLearner(learnerSpec(run), run.target)}.`,
};

function fitsOnce({ settings, variant, train }: Pick<Training, "settings" | "variant" | "train">): boolean {
  return !settings.topN || Boolean(variant.featureCount || variant.electrodeCount) || train.length < 4;
}

function featureKeys({ data, settings }: Pick<Training, "data" | "settings">): string[] {
  const keys = [...new Set(data.columns.map(({ key }) => key))];
  return settings.featureSet === "paper" ? keys.filter((key) => GARG_PAPER_FEATURES.includes(key)) : keys;
}

/** Asymmetry columns belong to no one electrode. */
const electrodeOwners = (data: Dataset): (string | null)[] =>
  data.columns.map(({ channels }) => (channels.length === 1 ? channels[0] : null));

function fitBest(training: Training): Fit {
  const { data, variant } = training;
  const all = windowExamples(training, { columns: indices(data.columns.length), alignment: 0 });
  const keys = featureKeys(training);
  const columnScores = fScores(all).map((score, column) => (keys.includes(data.columns[column].key) ? score : -1));
  const amongBest = (owners: (string | null)[], count: number | undefined): ((column: number) => boolean) => {
    const best = rankOwners(columnScores, owners).slice(0, count);
    return (column) => count === undefined || best.some(({ owner }) => owner === owners[column]);
  };
  const features = data.columns.map(({ key }) => key);
  const columns = varyingColumns(all.table)
    .filter((column) => columnScores[column] >= 0)
    .filter(amongBest(features, variant.featureCount))
    .filter(amongBest(electrodeOwners(data), variant.electrodeCount));
  const examples = { ...all, table: narrowInPlace(all.table, columns) };
  return { estimator: fitLearner(training, { columns, alignment: 0 }, learnerSpec(training), examples), columnScores };
}

/** Keeps the columns, which must ascend, without a second copy of what may be hundreds of megabytes. */
function narrowInPlace({ values, rowCount, columnCount }: Table, columns: readonly number[]): Table {
  let at = 0;
  for (let row = 0; row < rowCount; row++) {
    for (const column of columns) values[at++] = values[row * columnCount + column];
  }
  return { rowCount, columnCount: columns.length, values: values.subarray(0, at) };
}

/** The paper takes the number that does best on its test set. Here the training trials are split once more. */
function chooseFeatureCount(training: Training): number {
  const { data, train, target, settings, seed } = training;
  const [inner] = trialFolds(train, { split: innerSplit(train), seed: deriveSeed(seed, "top-n"), holdout: true });
  const [fitted, tested] = [inner.train, inner.test].map((places) => Array.from(places, (place) => train[place]));
  const total = featureKeys(training).length;
  if (fitted.every(({ value }) => value === fitted[0].value)) return total;
  const counts = [...FEATURE_COUNTS.filter((count) => count < total), total];
  const treeCount = Math.min(SEARCH_TREE_COUNT, settings.treeCount ?? SEARCH_TREE_COUNT);
  const search = { ...training, train: fitted, settings: { ...settings, treeCount }, onProgress: undefined };
  const scores = counts.map((featureCount) => {
    const { estimator } = fitBest({ ...search, variant: { featureCount } });
    const outputs = estimate(estimator, selectWindows(data, tested, estimator, fitted));
    return -squaredLoss(target, tested, trialMeans(outputs, tested));
  });
  return counts[argMax(scores)];
}

function rankings(data: Dataset, { folds }: ValidationResult): Evaluation["rankings"] {
  const ranked = folds.flatMap(({ columnScores }) => (columnScores ? [columnScores] : []));
  if (ranked.length === 0) return undefined;
  const scores = data.columns.map((_, column) => mean(ranked.map((fold) => fold[column])));
  const rank = (owners: (string | null)[]): Ranked[] =>
    rankOwners(scores, owners).flatMap(({ owner, score }) => (score < 0 ? [] : { name: owner, value: score }));
  return { features: rank(data.columns.map(({ key }) => key)), electrodes: rank(electrodeOwners(data)) };
}

/** On one 80:20 split, as in the paper. The curves describe; nothing is chosen from them. */
async function topCurves(run: ValidationRun, report: ReportProgress): Promise<Evaluation["topN"]> {
  const once = refold(run, { holdout: true });
  const upTo = (count: number): number[] => indices(count).map((index) => index + 1);
  const [ofFeatures, ofElectrodes] = portions(report, [4, 1]);
  const [features, electrodes] = await Promise.all([
    curveOver(upTo(featureKeys(run).length), (featureCount) => ({ ...once, variant: { featureCount } }), ofFeatures),
    curveOver(
      upTo(electrodesOf(run.data.columns).length),
      (electrodeCount) => ({ ...once, variant: { electrodeCount } }),
      ofElectrodes,
    ),
  ]);
  return { features, electrodes };
}
