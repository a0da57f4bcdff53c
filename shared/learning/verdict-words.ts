import { decimal, percent } from "../core/figures.ts";
import type { Interval, Metric } from "./held-out.ts";

/** Shuffled labels replace the baseline where the lead over it comes from recognising people, or is the only thing in doubt. */
export type Reference = "baseline" | "shuffled-labels";

export type ChanceFigures = {
  readonly metric: Metric;
  readonly score: number;
  readonly against: Reference;
  /** The score that `gain` is measured from. */
  readonly reference: number;
  readonly baseline: number;
  readonly gain: number;
  /** The share of the reference's loss that the model removes. */
  readonly gainShare: number;
  /** The 90 % interval of the gain, which matches a one-sided test at 5 %. */
  readonly interval: Interval;
  readonly pValue: number;
  /** The result is not significant, and either the gain is large or not even perfect predictions would be. */
  readonly tooFew: boolean;
  /** Most of the gain over the baseline comes from telling people apart. */
  readonly recognisesPeople: boolean;
  readonly isTestable: boolean;
  readonly trialCount: number;
  /** Undefined where the trials are independent. */
  readonly blockCount?: number;
  readonly tryCount: number;
};

const UNTESTABLE =
  "No better than chance can be shown: most people have a single label, so a model that has seen their other trials " +
  "gains by recognising people. Split by subject.";

const pValueText = (pValue: number): string => (pValue < 0.001 ? "p < 0.001" : `p = ${pValue.toFixed(3)}`);

export function verdictInWords(figures: ChanceFigures, isAbove: boolean): string {
  const { metric, interval, tooFew, recognisesPeople, trialCount, blockCount, tryCount } = figures;
  if (!figures.isTestable) return UNTESTABLE;
  const isRmse = metric === "rmse";
  const score = (value: number): string => (isRmse ? decimal(value) : percent(value));
  const amount = (value: number): string => (isRmse ? decimal(value) : decimal(100 * value, 1));
  const finding = isAbove ? "Better than chance" : tooFew ? "Too few to tell" : "No better than chance";
  const trials = `${trialCount} test trials${blockCount === undefined ? "" : ` in ${blockCount} blocks`}`;
  const guessing = isRmse ? "guessing the mean" : "guessing";
  const isOverShuffling = figures.against === "shuffled-labels";
  const reference = isOverShuffling ? "with each person's labels shuffled" : `by ${guessing}`;
  const evidence = `gain ${amount(figures.gain)}${isRmse ? "" : " points"}, 90% interval ${amount(interval[0])} to ${amount(interval[1])}; one-sided ${pValueText(figures.pValue)}`;
  return [
    `${finding}: over ${trials}, ${isRmse ? "the error (RMSE, lower is better)" : "balanced accuracy"} is ${score(figures.score)}, against ${score(figures.reference)} ${reference} (${evidence}).`,
    recognisesPeople &&
      `The advantage over ${guessing} (${score(figures.baseline)}) comes ${isAbove ? "mostly " : ""}from recognising people, and does not count.`,
    isOverShuffling &&
      !recognisesPeople &&
      `The advantage over ${guessing} (${score(figures.baseline)}) may be too small to be of use.`,
    tooFew && `Record more ${blockCount === undefined ? "trials" : "blocks"} or more people.`,
    tryCount > 1 && `${tryCount} models were tried, and the interval and p allow for that.`,
  ]
    .filter(Boolean)
    .join(" ");
}
