// Tests of held-out predictions. Each test's gain, interval and p-value come from one comparison, so the interval
// lies above 0 exactly when p is below `SIGNIFICANCE`.
import { clamp, indices, mean, safeRatio, sum } from "../core/numbers.ts";
import { criticalT, studentTails } from "../statistics/distributions.ts";
import { gainOverShuffling } from "./association.ts";
import { rowsByGroup } from "./folds.ts";
import {
  type HeldOut,
  type Interval,
  type LossGain,
  type Metric,
  metricFor,
  overlapFactor,
  trialLosses,
  trialWeights,
  unitsOf,
} from "./held-out.ts";
import { tableOf } from "./table.ts";
import { type ChanceFigures, verdictInWords } from "./verdict-words.ts";

export type { HeldOut };

export const SIGNIFICANCE = 0.05;

/** A result that removes this share of the baseline's loss, and is not significant, needs more data. */
const LARGE_GAIN_SHARE = 1 / 3;
/** Smaller differences of the mean loss are rounding error. */
const ROUNDING = 1e-12;

/** Either of two methods may turn out to be ahead. */
const SIDE_COUNT = 2;

/** Where `tryCount` tests are made, each p-value is multiplied by it and each interval widened to match (Bonferroni). */
type Tries = { readonly tryCount?: number };

/** One-sided: it goes with the lower end of the interval. */
function pValueOf({ value, standardError, df }: LossGain, tryCount: number): number {
  if (df < 1 || (standardError <= ROUNDING && value <= ROUNDING)) return 1;
  const tail = standardError > 0 ? studentTails(value / standardError, df) / 2 : 0;
  return Math.min(1, tryCount * (value > 0 ? tail : 1 - tail));
}

const marginOf = ({ standardError, df }: LossGain, tryCount: number): number =>
  df < 1 ? Number.POSITIVE_INFINITY : standardError * criticalT((2 * SIGNIFICANCE) / tryCount, df);

/** The mean of the trials' `leads`, with the standard error that the independent units give. */
function meanLead(held: HeldOut, leads: Float64Array): LossGain {
  const [units, weights] = [unitsOf(held), trialWeights(held.target)];
  const value = mean(leads);
  const squares = units.map((rows) => sum(rows.map((row) => leads[row] - value * weights[row])) ** 2);
  const df = units.length - 1;
  return { value, standardError: Math.sqrt(safeRatio(sum(squares) * units.length, df)) / leads.length, df };
}

/** Turns a fall between two mean losses, or an end of its interval, into one of the RMSE or the balanced accuracy. */
function inMetric(metric: Metric, referenceLoss: number, loss: number): (fall: number) => number {
  const scale = metric === "rmse" ? safeRatio(1, Math.sqrt(referenceLoss) + Math.sqrt(loss)) : 1;
  const most = metric === "rmse" ? Math.sqrt(Math.max(referenceLoss, loss)) : 1;
  return (fall) => (Math.abs(fall) <= ROUNDING ? 0 : clamp(scale * fall, -most, most));
}

/** For classes, the expected losses of guessing at random, which any constant guess equals on average. */
function baselineLosses({ target, baseline }: HeldOut): Float64Array {
  if (target.task === "regression") return trialLosses(target, baseline);
  const missShare = 1 - 1 / rowsByGroup(target.values).size;
  return trialWeights(target).map((weight) => weight * missShare);
}

function chanceFigures(held: HeldOut, tryCount: number): Omit<ChanceFigures, "tooFew"> {
  const [losses, guessed] = [trialLosses(held.target, held.predicted), baselineLosses(held)];
  const loss = mean(losses);
  const overBaseline = meanLead(
    held,
    guessed.map((each, row) => each - losses[row]),
  );
  const overShuffling = gainOverShuffling(held);
  const recognisesPeople =
    overShuffling !== null &&
    rowsByGroup(held.subjects).size > 1 &&
    (pValueOf(overBaseline, 1) < SIGNIFICANCE || overBaseline.value >= LARGE_GAIN_SHARE * mean(guessed)) &&
    overShuffling[0].value < overBaseline.value / 2;
  const holds = (gain: LossGain): boolean => pValueOf(gain, tryCount) < SIGNIFICANCE;
  const beatsOnlyShuffling = overShuffling?.every(holds) && overBaseline.value > ROUNDING && !holds(overBaseline);
  const isOverShuffling = overShuffling !== null && (recognisesPeople || beatsOnlyShuffling);
  // A gain is no surer than its weakest part, and one over the baseline must hold against shuffled labels too.
  const parts = isOverShuffling ? overShuffling : [overBaseline, ...(overShuffling ?? [])];
  const { value } = parts[0];
  const margins = parts.map((part) => marginOf(part, tryCount));
  const low = Math.min(...parts.map((part, place) => part.value - margins[place]), overShuffling ? value : 0);
  const metric = metricFor(held.target);
  const referenceLoss = loss + value;
  const convert = inMetric(metric, referenceLoss, loss);
  const scoreOf = (meanLoss: number): number => (metric === "rmse" ? Math.sqrt(meanLoss) : 1 - meanLoss);
  const mostGain = metric === "rmse" ? scoreOf(referenceLoss) : referenceLoss;
  return {
    metric,
    score: scoreOf(loss),
    reference: scoreOf(referenceLoss),
    baseline: scoreOf(mean(guessed)),
    gain: convert(value),
    gainShare: safeRatio(value, referenceLoss),
    interval: [convert(low), Math.min(mostGain, convert(value + Math.max(...margins)))],
    pValue: overShuffling ? Math.max(...parts.map((part) => pValueOf(part, tryCount))) : 1,
    recognisesPeople: recognisesPeople || !overShuffling,
    against: isOverShuffling ? "shuffled-labels" : "baseline",
    isTestable: overShuffling !== null,
    trialCount: losses.length,
    blockCount: held.blocks && rowsByGroup(held.blocks).size,
    tryCount,
  };
}

/** The same trials with predictions that are never wrong. */
function perfect(held: HeldOut): HeldOut {
  const { target } = held;
  const outputsOf = (value: number): number[] =>
    target.task === "regression" ? [value] : indices(target.classCount).map((label) => Number(label === value));
  return { ...held, predicted: tableOf(Array.from(target.values, outputsOf)) };
}

type ChanceResult = Pick<ChanceFigures, "pValue" | "against" | "gain" | "interval" | "tooFew" | "recognisesPeople"> & {
  readonly verdict: "chance" | "above-chance";
  readonly summary: string;
};

/** Above chance means that the predictions score better than the baseline, and significantly better than with the labels shuffled. */
export function testAgainstChance(held: HeldOut, { tryCount = 1 }: Tries = {}): ChanceResult {
  const figures = chanceFigures(held, tryCount);
  const { pValue, against, gain, interval, recognisesPeople } = figures;
  const isAbove = pValue < SIGNIFICANCE;
  const tooFew =
    !isAbove &&
    figures.isTestable &&
    (figures.gainShare >= LARGE_GAIN_SHARE || chanceFigures(perfect(held), tryCount).pValue >= SIGNIFICANCE);
  const summary = verdictInWords({ ...figures, tooFew }, isAbove);
  return {
    verdict: isAbove ? "above-chance" : "chance",
    pValue,
    against,
    gain,
    interval,
    tooFew,
    recognisesPeople,
    summary,
  };
}

export type Comparison = {
  readonly metric: Metric;
  /** Positive where the first is better, with its 95 % interval. */
  readonly difference: number;
  readonly interval: Interval;
  /** Two-sided. */
  readonly pValue: number;
};

/** Two methods' predictions for the same trials in the same order, by a paired t test corrected for overlapping folds. */
export function compare(first: HeldOut, second: HeldOut, { tryCount = 1 }: Tries = {}): Comparison {
  const { target } = first;
  const [firstLosses, secondLosses] = [trialLosses(target, first.predicted), trialLosses(target, second.predicted)];
  const leads = secondLosses.map((loss, row) => loss - firstLosses[row]);
  const { value, standardError, df } = meanLead(first, leads);
  // Equal leads in a few units have no spread, yet arise by luck, so the error is at least that of flipping coins.
  const byCoin = target.task === "regression" ? 0 : Math.sqrt(sum(leads.map((lead) => lead ** 2))) / leads.length;
  const error = Math.sqrt(overlapFactor(first)) * Math.max(standardError, byCoin);
  const size = { value: Math.abs(value), standardError: error, df };
  const [metric, margin] = [metricFor(target), marginOf(size, SIDE_COUNT * tryCount)];
  const convert = inMetric(metric, mean(secondLosses), mean(firstLosses));
  return {
    metric,
    difference: convert(value),
    interval: [convert(value - margin), convert(value + margin)],
    pValue: pValueOf(size, SIDE_COUNT * tryCount),
  };
}
