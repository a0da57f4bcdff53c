import { mean, variance } from "../core/numbers.ts";
import { criticalT, noncentralT, solveFalling, studentTails } from "./distributions.ts";
import { ALPHA, type TestResult } from "./test-result.ts";

type Values = ArrayLike<number>;

/** A spread this much smaller than the values is rounding error. */
const ROUNDING = 1e-10;

/** The squared standard error of the mean. */
function squaredError(values: Values): number {
  const squares = variance(values);
  return (squares > (ROUNDING * mean(values)) ** 2 ? squares : 0) / (values.length - 1);
}

/** The half-width of the 95% interval of a mean with this standard error. */
export const marginOfError = (standardError: number, df: number): number => criticalT(ALPHA, df) * standardError;

/** The mean of independent values with its 95% interval, which is NaN for a single value. */
export function meanInterval(values: Values): { mean: number; low: number; high: number } {
  const [centre, margin] = [mean(values), marginOfError(Math.sqrt(squaredError(values)), values.length - 1)];
  return { mean: centre, low: centre - margin, high: centre + margin };
}

/** The noncentrality at which P(T ≤ t) is `level`. It gives the exact interval of a standardised difference. */
function noncentralityAt(t: number, df: number, level: number): number {
  if (Number.isNaN(t)) return Number.NaN;
  if (noncentralT(t, df, 0) < level) return -noncentralityAt(-t, df, 1 - level);
  // The series grows with t. From here on, T is as good as the noncentrality over a scaled chi variable.
  if (t > 1000) return (t / 1000) * noncentralityAt(1000, df, level);
  return solveFalling((noncentrality) => noncentralT(t, df, noncentrality), level);
}

function tTest(
  names: Pick<TestResult, "test" | "effectName" | "n">,
  { difference, error, df, spread }: { difference: number; error: number; df: number; spread: number },
): TestResult {
  const statistic = error > 0 ? difference / error : Number.NaN;
  const margin = Number.isNaN(statistic) ? Number.NaN : marginOfError(error, df);
  const scale = error / spread;
  return {
    ...names,
    difference,
    low: difference - margin,
    high: difference + margin,
    effectSize: statistic * scale,
    effectLow: noncentralityAt(statistic, df, 1 - ALPHA / 2) * scale,
    effectHigh: noncentralityAt(statistic, df, ALPHA / 2) * scale,
    statisticName: "t",
    statistic,
    df,
    p: studentTails(statistic, df),
  };
}

/** Tests whether each unit's difference is 0 on average. The effect size is the mean over the SD of the differences. */
export function pairedT(differences: Values): TestResult {
  const [n, error] = [differences.length, Math.sqrt(squaredError(differences))];
  return tTest(
    { test: "paired t", effectName: "Cohen's dz", n },
    { difference: mean(differences), error, df: n - 1, spread: error * Math.sqrt(n) },
  );
}

/** Two independent groups, whose variances may differ. The effect size divides by the root of their mean variance. */
export function welchT(first: Values, second: Values): TestResult {
  const [a, b] = [squaredError(first), squaredError(second)];
  return tTest(
    { test: "Welch t", effectName: "Cohen's d", n: first.length + second.length },
    {
      difference: mean(second) - mean(first),
      error: Math.sqrt(a + b),
      df: (a + b) ** 2 / (a ** 2 / (first.length - 1) + b ** 2 / (second.length - 1)),
      spread: Math.sqrt((a * first.length + b * second.length) / 2),
    },
  );
}
