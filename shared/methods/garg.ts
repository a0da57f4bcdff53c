// Garg, Garg, Anand & Baths (2022), Frontiers in Human Neuroscience 16, 1051463.

import * as z from "zod";
import { argMax, indices, mean } from "../core/numbers.ts";
import { deriveSeed } from "../core/random.ts";
import { learnerNamed } from "../learning/index.ts";
import { fScores, rankOwners, varyingColumns } from "../learning/ranking.ts";
import type { Table } from "../learning/table.ts";
import { bandpass, standardSteps } from "../pipelines/recipe-template.ts";
import { GARG_PAPER_FEATURES } from "../signal/features/garg.ts";
import { selectWindows } from "./fitting/alignment.ts";
import { type Dataset, electrodesOf } from "./fitting/dataset.ts";
import { estimate } from "./fitting/estimator.ts";
import type { CurvePoint, Ranked } from "./fitting/scores.ts";
import { squaredLoss } from "./fitting/scores.ts";
import { innerSplit, makeFolds, trialFolds } from "./fitting/splits.ts";
import type { Fit, Training, Variant } from "./fitting/training.ts";
import { describeLearner, fitLearner, learnerSpec, trialMeans, windowExamples } from "./fitting/training.ts";
import type { CrossValidated, Evaluator, Figure, MethodRun } from "./method.ts";
import { curveOver, type Method } from "./method.ts";

/** The numbers of features tried inside a fold, besides all of them, and the size of the forests that try them. */
const FEATURE_COUNTS = [1, 2, 3, 5, 8, 13, 21];
const SEARCH_TREE_COUNT = 25;

const options = z.object({
  featureSet: z
    .enum(["all", "paper"])
    .optional()
    .meta({ label: "Feature set", choiceLabels: { all: "All 36", paper: "The paper's 25" } }),
  topN: z.boolean().optional().meta({
    label: "Top-N features and electrodes",
    help: "Choose the number of features inside each fold, and draw both top-N curves.",
  }),
});
type Options = z.output<typeof options>;

type ByFeatureAndElectrode<Item> = { readonly features: readonly Item[]; readonly electrodes: readonly Item[] };
type Extras = {
  /** F scores on training rows, averaged over the folds. */
  readonly rankings?: ByFeatureAndElectrode<Ranked>;
  readonly topN?: ByFeatureAndElectrode<CurvePoint>;
};

export const garg: Method<"garg", Options, Extras> = {
  name: "garg",
  label: "Garg 2022",
  approach: "Ranked features",
  summary: "Ranks 36 kinds of feature, and gives the best to a random forest.",
  recipe: {
    featureSet: "garg",
    windowSec: 1,
    highestRateHz: 128,
    steps: (given) => standardSteps(bandpass(0.1, 40), { motion: "absolute", reject: "local" }, given),
  },
  learner: "forest",
  options,
  curveSettings: { topN: false },
  hasIncrementalCurve: true,
  personalSettings: { treeCount: 50, minLeafSize: 5 },
  fit(training) {
    if (fitsOnce(training)) return fitTopRanked(training);
    const featureCount = chooseFeatureCount(training);
    return { ...fitTopRanked({ ...training, variant: { featureCount } }), chosen: { featureCount } };
  },
  fitsOnce,
  fitCost: ({ learner, variant }) =>
    (learnerNamed(learner).isSlow ? 7 : 1) * (Object.keys(variant).length > 0 ? 0.3 : 1),
  extraFitCount: ({ topN }) => (topN ? 15 : 0),
  extras: async (run, result, evaluator) => ({
    rankings: rankings(run.data, result),
    topN: run.settings.topN ? await topCurves(run, evaluator) : undefined,
  }),
  figures,
  describe: (run) =>
    `Following Garg et al. (2022), ${featureKeys(run).length} features were computed for each electrode or mirrored pair. ` +
    "Columns constant in the training data were dropped, and features and electrodes were ranked by their best column's F statistic on training windows. " +
    (run.settings.topN ? "The number of features kept was chosen on a split inside each training set. " : "") +
    `The learner was ${describeLearner(learnerSpec(run), run.target)}.`,
};

function fitsOnce({ settings, variant, train }: Pick<Training<Options>, "settings" | "variant" | "train">): boolean {
  return !settings.topN || Boolean(variant.featureCount || variant.electrodeCount) || train.length < 4;
}

function featureKeys({ data, settings }: Pick<Training<Options>, "data" | "settings">): string[] {
  const keys = [...new Set(data.columns.map(({ key }) => key))];
  return settings.featureSet === "paper" ? keys.filter((key) => GARG_PAPER_FEATURES.includes(key)) : keys;
}

/** Asymmetry columns belong to no one electrode. */
const electrodeOwners = (data: Dataset): (string | null)[] =>
  data.columns.map(({ channels }) => (channels.length === 1 ? channels[0] : null));

function fitTopRanked(training: Training<Options>): Fit {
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

/** Keeps the given columns, which must ascend. It works in place, since the table may be hundreds of megabytes. */
function narrowInPlace({ values, rowCount, columnCount }: Table, columns: readonly number[]): Table {
  let at = 0;
  for (let row = 0; row < rowCount; row++) {
    for (const column of columns) values[at++] = values[row * columnCount + column];
  }
  return { rowCount, columnCount: columns.length, values: values.subarray(0, at) };
}

/** The paper takes the number that does best on its test set. Here the training trials are split once more. */
function chooseFeatureCount(training: Training<Options>): number {
  const { data, train, target, settings, seed } = training;
  const [inner] = trialFolds(train, { split: innerSplit(train), seed: deriveSeed(seed, "top-n"), holdout: true });
  const [fitted, tested] = [inner.train, inner.test].map((places) => Array.from(places, (place) => train[place]));
  const total = featureKeys(training).length;
  if (fitted.every(({ value }) => value === fitted[0].value)) return total;
  const counts = [...FEATURE_COUNTS.filter((count) => count < total), total];
  const treeCount = Math.min(SEARCH_TREE_COUNT, settings.treeCount ?? SEARCH_TREE_COUNT);
  const search = { ...training, train: fitted, settings: { ...settings, treeCount }, onProgress: undefined };
  const scores = counts.map((featureCount) => {
    const { estimator } = fitTopRanked({ ...search, variant: { featureCount } });
    const outputs = estimate(estimator, selectWindows(data, tested, estimator, fitted));
    return -squaredLoss(target, tested, trialMeans(outputs, tested));
  });
  return counts[argMax(scores)];
}

function rankings(data: Dataset, { folds }: CrossValidated): Extras["rankings"] {
  const ranked = folds.flatMap(({ columnScores }) => (columnScores ? [columnScores] : []));
  if (ranked.length === 0) return undefined;
  const scores = data.columns.map((_, column) => mean(ranked.map((fold) => fold[column])));
  const rank = (owners: (string | null)[]): Ranked[] =>
    rankOwners(scores, owners).flatMap(({ owner, score }) => (score < 0 ? [] : { name: owner, value: score }));
  return { features: rank(data.columns.map(({ key }) => key)), electrodes: rank(electrodeOwners(data)) };
}

/** On one 80:20 split, as in the paper. The curves only describe the data: nothing is chosen from them. */
async function topCurves(run: MethodRun<Options>, evaluator: Evaluator<Options>): Promise<Extras["topN"]> {
  const folds = makeFolds(run.labelled, run.data, { ...run.plan, holdout: true });
  const curve = (count: number, variantAt: (x: number) => Variant): Promise<CurvePoint[]> =>
    curveOver(
      indices(count).map((index) => index + 1),
      (x) => ({ folds, variant: variantAt(x) }),
      run,
      evaluator,
    );
  const [features, electrodes] = await Promise.all([
    curve(featureKeys(run).length, (featureCount) => ({ featureCount })),
    curve(electrodesOf(run.data.columns).length, (electrodeCount) => ({ electrodeCount })),
  ]);
  return { features, electrodes };
}

function figures({ rankings, topN }: Extras): Figure[] {
  const section = "Features";
  const ranking = {
    section,
    kind: "bars",
    axis: "F score",
    caption: "Each is ranked by the F score of its best column in the training data.",
  } as const;
  const curve = { section, kind: "curve", caption: "One 80:20 split, ranked on its training part." } as const;
  return [
    {
      ...ranking,
      title: "Feature ranking",
      data: rankings?.features,
      csv: { name: "feature-ranking", heading: "Feature" },
      line: "Best features",
    },
    {
      ...ranking,
      title: "Electrode ranking",
      data: rankings?.electrodes,
      csv: { name: "electrode-ranking", heading: "Electrode" },
      line: "Best electrodes",
    },
    {
      ...ranking,
      kind: "scalp",
      title: "Electrode ranking on the scalp",
      caption: "Area shows the F score.",
      data: rankings?.electrodes,
    },
    {
      ...curve,
      title: "Top features",
      axis: "Features used",
      data: topN?.features,
      csv: { name: "top-features", heading: "Features" },
      line: "By number of features",
    },
    {
      ...curve,
      title: "Top electrodes",
      axis: "Electrodes used",
      data: topN?.electrodes,
      csv: { name: "top-electrodes", heading: "Electrodes" },
      line: "By number of electrodes",
    },
  ];
}
