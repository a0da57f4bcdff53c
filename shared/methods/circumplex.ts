// Log band covariances aligned to each person, and a linear model whose predictions are shrunk towards the mean.

import * as z from "zod";
import { extended } from "../core/extended.ts";
import { argMax, clamp, indices, mean, safeRatio, sum, variance } from "../core/numbers.ts";
import { deriveSeed } from "../core/random.ts";
import { conformalHalfWidth } from "../learning/conformal.ts";
import { groupedFolds } from "../learning/folds.ts";
import { createLearner, type LearnerSpec } from "../learning/index.ts";
import { type Examples, type Fitted, subExamples } from "../learning/learner.ts";
import { emptyTable, rowOf, subTable, type Table } from "../learning/table.ts";
import { bandpass, standardSteps } from "../pipelines/recipe-template.ts";
import { trainingPersonVariance } from "./fitting/adaptation.ts";
import { type ColumnSelection, sessionOf } from "./fitting/alignment.ts";
import { columnsWhere } from "./fitting/dataset.ts";
import { INTERVAL_LEVEL } from "./fitting/estimator.ts";
import { hasPeopleRidge, peopleRidge } from "./fitting/people-ridge.ts";
import { squaredLoss } from "./fitting/scores.ts";
import { innerGroups } from "./fitting/splits.ts";
import { baselineOutputs, outputCountOf, rowsOfTrials } from "./fitting/target.ts";
import type { Fit, Training } from "./fitting/training.ts";
import { describeLearner, learnerSpec, trialMeans, windowExamples } from "./fitting/training.ts";
import type { Method, MethodRun } from "./method.ts";

/** On a tie the first wins. Full alignment makes no difference within one session, and helps on a new day. */
const ALIGNMENTS = [1, 0.5, 0];
const FOREST_SHARES = [0, 0.25, 0.5, 0.75];
const BLENDED_FOREST: LearnerSpec = { name: "forest", treeCount: 50, minLeaf: 10 };
const INNER_FOLD_COUNT = 4;
const LEAST_SLOPE = 0.1;
const MOST_WINDOWS = 20_000;
const MOST_WINDOWS_TO_ALIGN = 1000;

/** A learner fitted to all the training windows, and its outputs for each training trial while that was held out. */
type Member = { readonly weight: number; readonly fitted: Fitted; readonly heldOut: Table | null };

const options = z.object({ blend: z.boolean().optional().meta({ label: "Blend with a forest" }) });
type Options = z.output<typeof options>;

export const circumplex: Method<"circumplex", Options> = {
  name: "circumplex",
  label: "Circumplex",
  approach: "Band covariance",
  summary: "A linear model of how the electrodes vary together in each band.",
  recipe: {
    featureSet: "circumplex",
    windowSec: 1,
    highestRateHz: 128,
    steps: (given) => standardSteps(bandpass(0.5, 45), { motion: "lagged", reject: "adaptive" }, given),
  },
  learner: "ridge",
  options,
  adapts: true,
  smoothingSec: 4,
  fit,
  describe: (run) =>
    (run.data.recipe
      ? "Features were the differential entropies and the matrix logarithms of the shrunk covariances in five bands (the log-Euclidean tangent space). "
      : "") +
    "None, half or all of each session's mean was subtracted, as grouped inner folds favoured. " +
    `The learner was ${describeMember(run)}${run.settings.blend ? ", blended with a random forest in the share those folds favoured" : ""}.` +
    (run.target.classes
      ? ""
      : ` Predictions were shrunk towards the mean by their slope in the inner folds, whose errors also set ${100 * INTERVAL_LEVEL}% conformal intervals.`),
};

const describeMember = (run: MethodRun<Options>): string =>
  run.target.classes &&
  run.learner === "ridge" &&
  run.folds.every(({ train }) => hasPeopleRidge(train, run.data.columns.length))
    ? "a ridge-penalised linear discriminant with its penalty chosen by grouped inner folds"
    : describeLearner(learnerSpec(run), run.target);

/** Keeps every nth window of each trial, so that about `windowCount` are left. Neighbouring windows are similar. */
function subsampled(training: Training, windowCount: number): Training {
  const stride = Math.ceil(rowsOfTrials(training.train).length / windowCount);
  const train = training.train.map((one) => ({ ...one, rows: one.rows.filter((_, place) => place % stride === 0) }));
  return { ...training, train };
}

function fit(training: Training<Options>): Fit {
  const { data, train, target, settings } = training;
  const selection = {
    columns: indices(data.columns.length),
    alignment: chooseAlignment(training),
  };
  const fitOne = (spec: LearnerSpec): Member => fitMember(training, selection, spec, MOST_WINDOWS);
  const main = fitOne(learnerSpec(training));
  const members = settings.blend ? blend(training, main, fitOne(BLENDED_FOREST)) : [main];
  const chosen = { alignment: selection.alignment, ...(settings.blend && { forestShare: members[1]?.weight ?? 0 }) };
  const heldOut = mixed(members);
  if (target.classes || !heldOut) {
    const offset = new Array<number>(outputCountOf(target)).fill(0);
    const people = heldOut
      ? { personVariance: trainingPersonVariance(training, (place) => rowOf(heldOut, place)) }
      : {};
    return { estimator: extended(selection, { members, offset, halfWidth: null, ...people }), chosen };
  }
  const [centre] = baselineOutputs(train, target);
  const slope = shrunkSlope(training, heldOut.values);
  const shrunk = (place: number): number => centre + slope * (heldOut.values[place] - centre);
  const errors = train.map(({ value }, place) => Math.abs(value - shrunk(place)));
  const estimator = {
    ...selection,
    members: members.map(({ weight, fitted }) => ({ weight: slope * weight, fitted })),
    offset: [(1 - slope) * centre],
    halfWidth: conformalHalfWidth(errors, innerGroups(train), INTERVAL_LEVEL),
    personVariance: trainingPersonVariance(training, (place) => [shrunk(place)]),
  };
  return { estimator, chosen: { ...chosen, trust: slope } };
}

/** For speed, this uses only the entropies. They are an eighth of the columns, and differ between people as the rest do. */
function chooseAlignment(training: Training): number {
  const { data, train, target } = training;
  const firstSession = sessionOf(data, train[0].rows[0]);
  if (train.every(({ rows }) => sessionOf(data, rows[0]) === firstSession)) return ALIGNMENTS[0];
  const columns = columnsWhere(data.columns, ({ key }) => !data.recipe || key.startsWith("de_"));
  const losses = ALIGNMENTS.map((alignment) => {
    const ridge = peopleRidge(training, { columns, alignment });
    if (ridge) return ridge.heldOutLoss;
    const quiet = { ...training, onProgress: undefined };
    const { heldOut } = fitMember(quiet, { columns, alignment }, { name: "ridge" }, MOST_WINDOWS_TO_ALIGN);
    return heldOut ? squaredLoss(target, train, heldOut) : 0;
  });
  return ALIGNMENTS[argMax(losses.map((loss) => -loss))];
}

/** A ridge of several people is fitted from their moments. Any other learner gets at most about `mostWindows`. */
function fitMember(whole: Training, selection: ColumnSelection, spec: LearnerSpec, mostWindows: number): Member {
  const ridge = spec.name === "ridge" ? peopleRidge(whole, selection) : null;
  if (ridge) return { weight: 1, fitted: ridge.fit(), heldOut: ridge.heldOutTrials() };
  const training = subsampled(whole, mostWindows);
  const { train, seed, onProgress } = training;
  const examples = windowExamples(training, selection);
  const fitted = createLearner(spec).fit(examples, seed, onProgress);
  const windows = fitted.outOfFold ?? predictHeldOut(examples, spec, seed);
  return { weight: 1, fitted, heldOut: windows && trialMeans(windows, train) };
}

/** Null where the training set is too small to be split again. */
function predictHeldOut(examples: Examples, spec: LearnerSpec, seed: number): Table | null {
  const { table, target, groups = [] } = examples;
  const outputs = emptyTable(table.rowCount, target.task === "regression" ? 1 : target.classCount);
  for (const { train, test } of groupedFolds(groups, INNER_FOLD_COUNT, seed, target.values)) {
    if (train.every((row) => target.values[row] === target.values[train[0]])) return null;
    const fitted = createLearner(spec).fit(subExamples(examples, train), deriveSeed(seed, test[0]));
    const predicted = fitted.predict(subTable(table, test));
    for (const [place, row] of test.entries()) outputs.values.set(rowOf(predicted, place), row * outputs.columnCount);
  }
  return outputs;
}

function mixed(members: readonly Member[]): Table | null {
  const parts = members.flatMap(({ weight, heldOut }) => (heldOut ? { weight, ...heldOut } : []));
  if (parts.length < members.length) return null;
  const values = parts[0].values.map((_, at) => sum(parts.map(({ weight, values }) => weight * values[at])));
  return { rowCount: parts[0].rowCount, columnCount: parts[0].columnCount, values };
}

function blend({ target, train }: Training, main: Member, forest: Member): Member[] {
  const blends = FOREST_SHARES.map((share) =>
    [
      { ...main, weight: 1 - share },
      { ...forest, weight: share },
    ].filter(({ weight }) => weight > 0),
  );
  const scores = blends.map(mixed).map((heldOut) => (heldOut ? -squaredLoss(target, train, heldOut) : -Infinity));
  return blends[argMax(scores)];
}

/**
 * The slope of the ratings on their held-out predictions, shrunk by its own uncertainty (James–Stein). It keeps a
 * model that has found nothing close to the mean. It is never 0, so a weak effect can still be tested.
 */
function shrunkSlope({ train }: Training, predicted: ArrayLike<number>): number {
  const ratings = train.map(({ value }) => value);
  const [meanRating, meanPredicted] = [mean(ratings), mean(predicted)];
  const covariance = mean(ratings.map((rating, place) => (rating - meanRating) * (predicted[place] - meanPredicted)));
  const slope = safeRatio(covariance, variance(predicted));
  const explainedShare = safeRatio(slope * covariance, variance(ratings));
  if (slope <= 0 || explainedShare <= 0) return LEAST_SLOPE;
  const tSquared = ((ratings.length - 2) * explainedShare) / Math.max(1 - explainedShare, 1e-12);
  return clamp(slope * (1 - 1 / tSquared), LEAST_SLOPE, 1);
}
