import { decimal } from "../core/figures.ts";
import { indices, mean, sum, variance } from "../core/numbers.ts";
import { studentTails } from "../statistics/distributions.ts";
import { associationPValue } from "./association.ts";
import {
  bootstrapInterval,
  errorOver,
  type HeldOut,
  type Interval,
  type Metric,
  metricFor,
  trialLosses,
  unitsOf,
} from "./held-out.ts";
import { balancedWeights } from "./learner.ts";

export type { HeldOut };

export const SIGNIFICANCE = 0.05;

type ChanceResult = {
  readonly verdict: "chance" | "above-chance";
  readonly pValue: number;
  readonly metric: Metric;
  /** By how much the metric is better than the baseline's, with its 95 % interval. */
  readonly gain: number;
  readonly interval: Interval;
  readonly summary: string;
};

/**
 * Above chance means both that the predictions follow the labels beyond noise and that they beat the baseline.
 * Where the best of `tryCount` models is kept, its p-value is multiplied by that count (Bonferroni).
 */
export function testAgainstChance(held: HeldOut, seed: number, tryCount: number = 1): ChanceResult {
  const { target } = held;
  const [losses, baselineLosses] = [trialLosses(target, held.predicted), trialLosses(target, held.baseline)];
  const gainOver = (rows: readonly number[]): number => {
    // The training majority can score below guessing when its own trials are left out, which would flatter the model.
    const byGuessing =
      target.task === "regression" ? Infinity : 1 - 1 / new Set(rows.map((row) => target.values[row])).size;
    return Math.min(byGuessing, errorOver(target, baselineLosses, rows)) - errorOver(target, losses, rows);
  };
  const alone = associationPValue(held);
  const pValue = alone === null ? null : Math.min(1, tryCount * alone);
  const gain = gainOver(indices(losses.length));
  const figures = {
    verdict: pValue !== null && pValue < SIGNIFICANCE && gain > 0 ? "above-chance" : "chance",
    pValue: pValue ?? 1,
    metric: metricFor(target),
    gain,
    interval: bootstrapInterval(unitsOf(held), gainOver, seed),
  } as const;
  const tries =
    tryCount > 1
      ? ` ${tryCount} models were tried: p allows for that, but the best one's score is a little flattering.`
      : "";
  return { ...figures, summary: pValue === null ? UNTESTABLE : inWords(figures, losses.length) + tries };
}

const UNTESTABLE =
  "No better than chance can be shown: most people have a single label, so a model that has seen their other trials " +
  "need only recognise them. Split by subject.";

const formatPValue = (pValue: number): string => (pValue < 0.001 ? "p < 0.001" : `p = ${pValue.toFixed(3)}`);

function inWords(
  { verdict, pValue, metric, gain, interval }: Omit<ChanceResult, "summary">,
  trialCount: number,
): string {
  const amount = (value: number): string => (metric === "rmse" ? decimal(value) : decimal(100 * value, 1));
  const size = amount(Math.abs(gain));
  const relation = (gap: string): string => (Number(size) === 0 ? "about the same as" : `${size} ${gap}`);
  const difference =
    metric === "rmse"
      ? `the error (RMSE) is ${relation(gain > 0 ? "below" : "above")} that of guessing the mean`
      : `balanced accuracy is ${relation(gain > 0 ? "points above" : "points below")} that of guessing`;
  const evidence = `over ${trialCount} held-out trials ${difference} (95% interval of the gain ${amount(interval[0])} to ${amount(interval[1])}; ${formatPValue(pValue)})`;
  if (verdict === "above-chance") {
    return `Better than chance: ${evidence}.${interval[0] > 0 ? "" : " The gain may be too small to be of use."}`;
  }
  const caveat =
    pValue < SIGNIFICANCE ? " The predictions do follow the labels, but too loosely to beat the baseline." : "";
  return `No better than chance: ${evidence}.${caveat}`;
}

export type Comparison = {
  readonly metric: Metric;
  /** Positive where the first is better, with its 95 % interval. */
  readonly difference: number;
  readonly interval: Interval;
  /** Two-sided. */
  readonly pValue: number;
};

/** Two methods' predictions for the same trials in the same order, by a paired t test of each unit's summed losses. */
export function compare(first: HeldOut, second: HeldOut, seed: number): Comparison {
  const { target } = first;
  const [firstLosses, secondLosses] = [trialLosses(target, first.predicted), trialLosses(target, second.predicted)];
  const differenceOver = (rows: readonly number[]): number =>
    errorOver(target, secondLosses, rows) - errorOver(target, firstLosses, rows);
  const weights = target.task === "classification" ? balancedWeights(target.values, target.classCount) : null;
  const units = unitsOf(first);
  const leads = units.map((rows) =>
    sum(rows.map((row) => (weights?.[row] ?? 1) * (secondLosses[row] - firstLosses[row]))),
  );
  const degrees = leads.length - 1;
  const t = mean(leads) / Math.sqrt(variance(leads) / degrees);
  return {
    metric: metricFor(target),
    difference: differenceOver(indices(firstLosses.length)),
    interval: bootstrapInterval(units, differenceOver, seed),
    pValue: Number.isNaN(t) ? 1 : studentTails(t, degrees),
  };
}
