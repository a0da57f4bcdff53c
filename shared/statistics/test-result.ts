/** The level of every test. Intervals cover 1 − ALPHA. */
export const ALPHA = 0.05;

/** The z that |Z| exceeds with probability `ALPHA`. */
export const CRITICAL_Z = 1.959963984540054;

/** What every test gives. A figure that the data cannot give, as when nothing varies, is NaN. */
export type TestResult = {
  /** "paired t". */
  readonly test: string;
  /** The number of units, which are usually participants. */
  readonly n: number;
  /** Of two conditions: the second less the first, in the measure's unit, with its 95% interval. */
  readonly difference?: number;
  readonly low?: number;
  readonly high?: number;
  /** "Cohen's dz". */
  readonly effectName: string;
  /** With its 95% interval. */
  readonly effectSize: number;
  readonly effectLow: number;
  readonly effectHigh: number;
  /** "t", "F", "V" or "U". */
  readonly statisticName: string;
  readonly statistic: number;
  /** Absent for a rank test. For F, of the numerator. */
  readonly df?: number;
  /** For F, of the denominator. */
  readonly errorDf?: number;
  /** The Greenhouse–Geisser factor by which both degrees of freedom were multiplied. */
  readonly epsilon?: number;
  /** Two-sided. */
  readonly p: number;
};
