// How much better held-out predictions are than the same predictions with the labels shuffled.
import { indices, mean, safeRatio, sum, variance } from "../core/numbers.ts";
import { rowsByGroup } from "./folds.ts";
import {
  blocksOf,
  type HeldOut,
  LEAST_PEOPLE,
  type LossGain,
  overlapFactor,
  trialWeights,
  unitsOf,
} from "./held-out.ts";
import { likeliestClasses } from "./metrics.ts";
import { dot } from "./products.ts";

/** Single trials are shuffled with a known variance, and with this many degrees of freedom t is normal. */
const NORMAL_DF = 10_000;

/** For each output, one value a trial. */
type Series = readonly (readonly number[])[];

/** The summed product of truths and predictions, and its variance when the truths are shuffled. */
type Agreement = { readonly total: number; readonly shuffledVariance: number };

/**
 * The fall in the mean loss against shuffled labels, once for each source of variance. Null where the design cannot
 * show it.
 *
 * - Labels are shuffled within each person, so recognising the person does not help. Where most people have a single
 *   label, people are compared with each other instead, which means something only if each was held out whole.
 * - Blocks are shuffled whole, so slow drift does not help.
 * - With enough people, the variance between them counts too, so one person's effect cannot carry the group.
 */
export function gainOverShuffling(held: HeldOut): LossGain[] | null {
  const people = [...rowsByGroup(held.subjects).values()];
  const [truths, predictions] = seriesOf(held);
  const varies = (rows: number[], values: ArrayLike<number>): boolean =>
    rows.some((row) => values[row] !== values[rows[0]]);
  const agreementIn = (rows: number[], blocks: ArrayLike<number>): Agreement => {
    const of = (series: Series): Series => series.map((values) => deviations(rows.map((row) => values[row])));
    return agreement(of(truths), of(predictions), [...rowsByGroup(rows.map((row) => blocks[row])).values()]);
  };
  const trialCount = held.subjects.length;
  const varied = people.filter((rows) => varies(rows, held.target.values));
  const isWithinPeople = 2 * varied.length >= people.length;
  if (!isWithinPeople && people.some((rows) => varies(rows, held.folds))) return null;
  const blocks = blocksOf(held);
  const parts = isWithinPeople
    ? varied.map((rows) => agreementIn(rows, blocks))
    : [agreementIn(indices(trialCount), held.subjects)];
  const totals = parts.map(({ total }) => total);
  const gain = (totalVariance: number, df: number): LossGain => ({
    value: sum(totals) / trialCount,
    standardError: Math.sqrt(totalVariance) / trialCount,
    df,
  });
  const overlap = overlapFactor(held);
  // Reducing a noisy linear score to its class keeps 2/π of the variance that overlapping folds add.
  const shuffledOverlap = held.target.task === "regression" ? overlap : 1 + ((overlap - 1) * 2) / Math.PI;
  const unitCount = (isWithinPeople ? unitsOf(held) : people).length;
  const shuffled = gain(
    shuffledOverlap * sum(parts.map(({ shuffledVariance }) => shuffledVariance)),
    unitCount < trialCount || !isWithinPeople ? unitCount - 1 : NORMAL_DF,
  );
  if (parts.length < LEAST_PEOPLE) return [shuffled];
  return [shuffled, gain((overlap * variance(totals) * parts.length ** 2) / (parts.length - 1), parts.length - 1)];
}

/**
 * Truths and predictions whose product is the part of the loss that shuffling changes. A training mean is negatively
 * correlated with the held-out ratings, so it is subtracted from the predicted ratings.
 */
function seriesOf({ target, predicted, baseline }: HeldOut): [truths: Series, predictions: Series] {
  const values = Array.from(target.values);
  if (target.task === "regression")
    return [[values], [values.map((_, row) => 2 * (predicted.values[row] - baseline.values[row]))]];
  const [weights, labels] = [trialWeights(target), likeliestClasses(predicted)];
  const classes = indices(target.classCount);
  return [
    classes.map((each) => values.map((label, row) => (label === each ? weights[row] : 0))),
    classes.map((each) => labels.map((label) => Number(label === each))),
  ];
}

/** Deviations from the mean, which are exactly 0 for a constant. */
function deviations(values: readonly number[]): number[] {
  const centre = mean(values.map((value) => value - values[0]));
  return values.map((value) => value - values[0] - centre);
}

/** The blocks' means are shuffled among the blocks, and what is left of each trial among the trials. */
function agreement(truths: Series, predictions: Series, blocks: readonly number[][]): Agreement {
  const meanOf = (values: readonly number[], rows: number[]): number => mean(rows.map((row) => values[row]));
  const between = (series: Series): Series =>
    series.map((values) => blocks.map((rows) => Math.sqrt(rows.length) * meanOf(values, rows)));
  const within = (series: Series): Series =>
    series.map((values) => blocks.flatMap((rows) => deviations(rows.map((row) => values[row]))));
  return {
    total: sum(truths.map((values, output) => dot(values, predictions[output]))),
    shuffledVariance:
      shuffledVariance(between(truths), between(predictions), blocks.length - 1) +
      shuffledVariance(within(truths), within(predictions), truths[0].length - blocks.length),
  };
}

/** The exact variance over all permutations (Hoeffding 1951), so nothing is drawn at random. */
function shuffledVariance(truths: Series, predictions: Series, df: number): number {
  const outputs = indices(truths.length);
  const scatter = outputs.flatMap((k) =>
    outputs.map((l) => dot(truths[k], truths[l]) * dot(predictions[k], predictions[l])),
  );
  return Math.max(0, safeRatio(sum(scatter), df));
}
