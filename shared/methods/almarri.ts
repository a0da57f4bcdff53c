// Almarri, Rajasekaran & Huang (2021), PLoS ONE 16, e0253383.

import { argMax, indices } from "../core/numbers.ts";
import { deriveSeed } from "../core/random.ts";
import { createLearner, type LearnerSpec } from "../learning/index.ts";
import { type Examples, subExamples } from "../learning/learner.ts";
import { classificationScore, likeliestClasses } from "../learning/metrics.ts";
import { bestFirst } from "../learning/ranking.ts";
import { KEPT_FEATURE_COUNT } from "../learning/selection/channel-selection.ts";
import { mutualInformation } from "../learning/selection/mutual-information.ts";
import { subTable } from "../learning/table.ts";
import { bandpass, notches } from "../pipelines/recipe-template.ts";
import type { AlmarriExtras, AlmarriOptions } from "./almarri-extras.ts";
import { almarriExtras, almarriFigures, almarriOptions } from "./almarri-extras.ts";
import { bestByRank, rankTrial, USUAL_CHANNEL_COUNT } from "./almarri-ranking.ts";
import { selectWindows } from "./fitting/alignment.ts";
import { type Dataset, electrodesOf } from "./fitting/dataset.ts";
import { innerGroups, innerSplit, trialFolds } from "./fitting/splits.ts";
import { type LabelledTrial, targetValues } from "./fitting/target.ts";
import type { Fit, Training } from "./fitting/training.ts";
import { describeLearner, fitLearner, learnerSpec, trialMeans } from "./fitting/training.ts";
import type { Method } from "./method.ts";

type GridPoint = {
  readonly channelCount: number;
  readonly columnCount: number;
  readonly c?: number;
  /** Absent for the linear kernel, and for 1 / the column count. */
  readonly gamma?: number;
};

// Each list starts with the paper's usual value, which wins a tie. Keeping every electrode is our addition: the
// ranking sees no labels and favours electrodes that resemble many others, so it drops an effect that is local.
const CHANNEL_COUNTS = [USUAL_CHANNEL_COUNT, 4, 8, 10, Number.POSITIVE_INFINITY];
const COLUMN_COUNTS = [20, 10, 40];
const CS = [1, 0.025, 0.5, 10, 100];
const GAMMAS = [undefined, 0.001, 2, 10, 50, 100];
const INNER_FOLD_COUNT = 5;

export const almarri: Method<"almarri", AlmarriOptions, AlmarriExtras> = {
  name: "almarri",
  label: "Almarri 2021",
  approach: "Best electrodes",
  summary: "Picks electrodes, then predicts a class with a support vector machine.",
  recipe: {
    featureSet: "almarri",
    windowSec: 2,
    highestRateHz: 128,
    steps: ({ mainsHz = 50, rateHz }) => [
      ...notches([mainsHz], rateHz),
      bandpass(0.5, 40),
      { kind: "repair" },
      { kind: "blinks" },
    ],
  },
  learner: "svm",
  options: almarriOptions,
  classifies: true,
  fewestElectrodes: 4,
  poolsTrials: true,
  smoothingSec: 10,
  rankTrial,
  fit,
  // With a fixed number of electrodes, a fit skips the grid search.
  fitCost: ({ variant }) => (variant.electrodeCount ? 0.015 : 1),
  extraFitCount: ({ compare }, foldCount) => (compare ? 4 : 0.1) * foldCount,
  extras: almarriExtras,
  figures: almarriFigures,
  describe: (run) =>
    "Following Almarri et al. (2021), " +
    (run.data.trialRanks
      ? "54 features were computed for each electrode. Within each trial and without labels, features were ranked by Laplacian score and electrodes by affinity-propagation clusters weighted by scalp distance; " +
        `the ranks were averaged over the training trials to keep ${KEPT_FEATURE_COUNT} features and k electrodes. Then `
      : "") +
    `each trial became the mean of its epochs, and the m columns of highest mutual information went to ${describeLearner(learnerSpec(run), run.target)}. ` +
    `Grouped inner folds chose k (4, 6, 8, 10, all), m (10, 20, 40)${run.learner === almarri.learner ? " and C (0.025 to 100)" : ""}.`,
};

function fit(training: Training): Fit {
  const { data, train, target, variant, seed } = training;
  const all = { columns: indices(data.columns.length), alignment: 0 };
  const values = train.map(({ value }) => value);
  const examples = {
    table: trialMeans(selectWindows(data, train, all, train), train),
    target: targetValues(target, values),
    groups: innerGroups(train),
  };
  const choice = variant.electrodeCount
    ? { channelCount: variant.electrodeCount, columnCount: COLUMN_COUNTS[0] }
    : gridSearch(training, examples);
  const columns = columnRanker(data, train, examples, choice.channelCount, seed)(choice);
  const selected = subExamples(examples, indices(train.length), columns);
  return {
    estimator: fitLearner(training, { columns, alignment: 0 }, specFor(training, choice), selected),
    chosen: choice,
  };
}

function specFor(training: Training, { c, gamma }: GridPoint): LearnerSpec {
  return learnerSpec(training, { name: "svm", c, gamma });
}

/** Gives the columns for any choice of up to `mostChannels`, from one pass of mutual information. */
function columnRanker(
  data: Dataset,
  train: readonly LabelledTrial[],
  examples: Examples,
  mostChannels: number,
  seed: number,
): (choice: GridPoint) => number[] {
  const { channels, features } = bestByRank(data, train);
  const isAmong = (column: number, channelCount: number): boolean => {
    const { key, channels: own } = data.columns[column];
    const place = channels.indexOf(own[0]);
    return !data.trialRanks || (place < channelCount && features.indexOf(key) < KEPT_FEATURE_COUNT);
  };
  const candidates = indices(data.columns.length).filter((column) => isAmong(column, mostChannels));
  const information = mutualInformation(subTable(examples.table, null, candidates), examples.target.values, seed);
  const order = bestFirst(information);
  return ({ channelCount, columnCount }) => {
    const allowed = order.filter((place) => isAmong(candidates[place], channelCount));
    const informative = allowed.filter((place) => information[place] > 0);
    return (informative.length > 0 ? informative : allowed).slice(0, columnCount).map((place) => candidates[place]);
  };
}

function grid({ data, learner, settings }: Training): GridPoint[] {
  const electrodeCount = Math.max(1, electrodesOf(data.columns).length);
  const channelCounts = new Set(CHANNEL_COUNTS.map((count) => Math.min(count, electrodeCount)));
  const gammas = settings.kernel === "rbf" ? GAMMAS : [undefined];
  const svms =
    learner === almarri.learner ? CS.flatMap((c) => gammas.map((gamma) => (gamma ? { c, gamma } : { c }))) : [{}];
  return [...channelCounts].flatMap((channelCount) =>
    COLUMN_COUNTS.flatMap((columnCount) => svms.map((svm) => ({ channelCount, columnCount, ...svm }))),
  );
}

/** Repeats the whole selection in inner folds, and takes the choice of best balanced accuracy. */
function gridSearch(training: Training, examples: Examples): GridPoint {
  const { data, train, target, seed, onProgress } = training;
  const choices = grid(training);
  const plan = { split: innerSplit(train), seed: deriveSeed(seed, "inner"), foldCount: INNER_FOLD_COUNT };
  const folds = trialFolds(train, plan).filter((fold) => new Set(fold.train.map((at) => train[at].value)).size > 1);
  if (folds.length === 0) return choices[0];
  const predicted = choices.map((): number[] => []);
  for (const [index, fold] of folds.entries()) {
    const inner = subExamples(examples, fold.train);
    const usable = Array.from(fold.train, (place) => train[place]);
    const columnsFor = columnRanker(data, usable, inner, Math.max(...CHANNEL_COUNTS), seed);
    for (const [place, choice] of choices.entries()) {
      const columns = columnsFor(choice);
      const fitted = createLearner(specFor(training, choice)).fit(subExamples(examples, fold.train, columns), seed);
      predicted[place].push(...likeliestClasses(fitted.predict(subTable(examples.table, fold.test, columns))));
    }
    onProgress?.((index + 1) / (folds.length + 1));
  }
  const truth = folds.flatMap(({ test }) => Array.from(test, (place) => train[place].value));
  const scores = predicted.map((own) => classificationScore(truth, own, target.classes?.length ?? 0).balancedAccuracy);
  return choices[argMax(scores)];
}
