// All the scores of one cross-validation: per trial, per window and of the intervals.

import { mean } from "../core/numbers.ts";
import { rowOf, tableOf } from "../learning/table.ts";
import { INTERVAL_LEVEL, Smoother } from "../methods/fitting/estimator.ts";
import type { HeldOutTrial, Score } from "../methods/fitting/scores.ts";
import { baselineScore, chanceVerdict, scoreOf, trialScore } from "../methods/fitting/scores.ts";
import type { ValidationResult, ValidationRun } from "./cross-validation.ts";
import { dataUse } from "./paragraph.ts";
import type { Scored } from "./results.ts";

/** Per window, over the trials that `keep` allows. Smoothing starts afresh in each trial. */
export function windowScores(
  { target, data, method }: ValidationRun,
  { folds }: ValidationResult,
  keep: (trial: number) => boolean = () => true,
): Pick<Scored, "windowScore" | "windowBaseline" | "smoothedScore"> {
  const truth: number[] = [];
  const [raw, smoothed, baselines]: ArrayLike<number>[][] = [[], [], []];
  for (const { test, windows, baseline } of folds) {
    let at = 0;
    for (const { trial, value, rows } of test) {
      const smoother = new Smoother(method.smoothingSec ?? 0);
      for (const row of rows) {
        const outputs = rowOf(windows, at++);
        if (!keep(trial)) continue;
        truth.push(value);
        raw.push(outputs);
        smoothed.push(smoother.push(outputs, data.timesSec[row]));
        baselines.push(baseline);
      }
    }
  }
  const score = (rows: ArrayLike<number>[]): Score => scoreOf(target, truth, tableOf(rows));
  const smoothedScore = method.smoothingSec && !method.poolsTrials ? score(smoothed) : undefined;
  return { windowScore: score(raw), windowBaseline: score(baselines), smoothedScore };
}

function intervalCoverage(trials: readonly HeldOutTrial[]): Scored["intervals"] {
  const bounded = trials.flatMap(({ value, outputs, halfWidth }) =>
    halfWidth === null ? [] : { width: 2 * halfWidth, held: Math.abs(value - outputs[0]) <= halfWidth },
  );
  if (bounded.length === 0) return undefined;
  const coverage = mean(bounded.map(({ held }) => Number(held)));
  return { level: INTERVAL_LEVEL, coverage, meanWidth: mean(bounded.map(({ width }) => width)) };
}

export const scoreResult = (run: ValidationRun, result: ValidationResult): Scored => ({
  score: trialScore(run.target, result.trials),
  baseline: baselineScore(run.target, result.trials),
  ...windowScores(run, result),
  ...chanceVerdict(run, result.trials),
  dataUse: dataUse(run),
  intervals: intervalCoverage(result.trials),
});
