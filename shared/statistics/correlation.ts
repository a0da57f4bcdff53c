import { correlation, mean, sum } from "../core/numbers.ts";
import { studentTails } from "./distributions.ts";
import { pairedT } from "./t-tests.ts";
import { CRITICAL_Z, type TestResult } from "./test-result.ts";

/** Two values for each observation. */
export type Pairs = { readonly x: readonly number[]; readonly y: readonly number[] };

/** Keeps Fisher's z finite. */
const LARGEST_R = 1 - 1e-12;

const varies = (values: readonly number[]): boolean => values.some((value) => value !== values[0]);

/** Pearson's r; NaN if either side is constant. */
export const correlationOf = ({ x, y }: Pairs): number => (varies(x) && varies(y) ? correlation(x, y) : Number.NaN);

const fisherZ = (r: number): number => Math.atanh(Math.sign(r) * Math.min(Math.abs(r), LARGEST_R));

function correlationTest(test: string, n: number, r: number, df: number): TestResult {
  const z = df > 0 ? fisherZ(r) : Number.NaN;
  const [statistic, margin] = [Math.sinh(z) * Math.sqrt(df), CRITICAL_Z / Math.sqrt(df - 1)];
  return {
    test,
    n,
    effectName: "r",
    effectSize: r,
    effectLow: Math.tanh(z - margin),
    effectHigh: Math.tanh(z + margin),
    statisticName: "t",
    statistic,
    df,
    p: studentTails(statistic, df),
  };
}

/** For independent observations. */
export const pearson = (pairs: Pairs): TestResult =>
  correlationTest("Pearson correlation", pairs.x.length, correlationOf(pairs), pairs.x.length - 2);

/**
 * The correlation of each participant's departures from their own means. It assumes one slope for everybody.
 *
 * @see Bakdash & Marusich (2017), Frontiers in Psychology 8, 456.
 */
export function repeatedMeasuresCorrelation(participants: readonly Pairs[]): TestResult {
  const [x, y] = (["x", "y"] as const).map((side) =>
    participants.flatMap((pairs) => {
      const [values, centre] = [pairs[side], mean(pairs[side])];
      return varies(values) ? values.map((value) => value - centre) : values.map(() => 0);
    }),
  );
  const df = sum(participants.map((pairs) => pairs.x.length - 1)) - 1;
  return correlationTest("repeated-measures correlation", participants.length, correlationOf({ x, y }), df);
}

/**
 * A t test of the participants' own correlations, as Fisher's z. It keeps its level when slopes differ between
 * participants, which the repeated-measures correlation does not. The effect size is the mean z, turned back into r.
 */
export function withinPersonCorrelation(correlations: readonly number[]): TestResult {
  const { difference = Number.NaN, low = Number.NaN, high = Number.NaN, ...test } = pairedT(correlations.map(fisherZ));
  return {
    ...test,
    test: "within-person correlation",
    effectName: "mean r",
    effectSize: Math.tanh(difference),
    effectLow: Math.tanh(low),
    effectHigh: Math.tanh(high),
  };
}
