// Analysis of variance for any crossing of factors between and within units, with type III sums of squares.
import { indices, mean, sum } from "../core/numbers.ts";
import { addScaled, dot } from "../core/vectors.ts";
import { fisherTail, noncentralF, solveFalling } from "./distributions.ts";
import { ALPHA, type TestResult } from "./test-result.ts";

export type Factor = { readonly name: string; readonly levelCount: number };

/** Cells are numbered with the last factor changing fastest. */
export type AnovaDesign = {
  readonly between: readonly Factor[];
  readonly within: readonly Factor[];
  /** For each cell of the between factors, its units; for each unit, a value in every cell of the within factors. */
  readonly groups: readonly (readonly (readonly number[])[])[];
};

/** One main effect or interaction. */
export type AnovaEffect = TestResult & { readonly factors: readonly string[] };

/** An error sum of squares this much smaller than the values' own is rounding error. */
const ROUNDING = 1e-20;

/** Every subset of the factors, starting with the empty one. */
const subsetsOf = (factors: readonly Factor[]): Factor[][] =>
  indices(2 ** factors.length).map((bits) => factors.filter((_, place) => (bits >> place) & 1));

function orthonormal(rows: readonly Float64Array[]): Float64Array[] {
  const basis: Float64Array[] = [];
  for (const row of rows) {
    const rest = row.slice();
    for (const earlier of basis) addScaled(rest, earlier, -dot(rest, earlier));
    const length = Math.sqrt(dot(rest, rest));
    basis.push(rest.map((value) => value / length));
  }
  return basis;
}

/** Weights over the cells that span the interaction of the `chosen` factors, averaged over the other factors. */
function contrastsOf(factors: readonly Factor[], chosen: readonly Factor[]): Float64Array[] {
  let rows = [[1]];
  for (const factor of factors) {
    const levels = indices(factor.levelCount);
    const own = chosen.includes(factor)
      ? levels.slice(1).map((other) => levels.map((level) => Number(level === other) - Number(level === 0)))
      : [levels.map(() => 1)];
    rows = rows.flatMap((row) => own.map((weights) => row.flatMap((outer) => weights.map((inner) => outer * inner))));
  }
  return rows.map((row) => Float64Array.from(row));
}

/** Partial η², with its interval from the noncentral F distribution. */
function partialEtaSquared(f: number, df: number, errorDf: number): [size: number, low: number, high: number] {
  if (Number.isNaN(f)) return [f, f, f];
  // The series grows with F. Beyond this, the limits of the noncentrality are proportional to F.
  const capped = Math.min(f, 1e6 / df);
  const [low, high] = [1 - ALPHA / 2, ALPHA / 2].map(
    (level) => solveFalling((each) => noncentralF(capped, df, errorDf, each), level) * (f > capped ? f / capped : 1),
  );
  const share = (noncentrality: number): number => noncentrality / (noncentrality + errorDf);
  // For an F near 0 the upper limit falls below the estimate.
  return [share(f * df), share(low), share(Math.max(high, f * df))];
}

const nameOf = ({ between, within }: AnovaDesign): string => {
  if (within.length > 0) return between.length > 0 ? "mixed ANOVA" : "repeated-measures ANOVA";
  return between.length > 1 ? "factorial ANOVA" : "one-way ANOVA";
};

/**
 * Every main effect and interaction, the simplest first. Each effect within units has the Greenhouse–Geisser
 * correction, whatever a test of sphericity would say. Every group needs a unit, and one group needs two.
 */
export function anova(design: AnovaDesign): AnovaEffect[] {
  const { between, within } = design;
  const groups = design.groups.map((units) => units.map((values) => Float64Array.from(values)));
  const n = sum(groups.map(({ length }) => length));
  const roots = groups.map(({ length }) => Math.sqrt(length));
  const totalSquares = sum(groups.flat().map((values) => dot(values, values)));
  const effects = subsetsOf(within).flatMap((repeated) => {
    // Each contrast gives every unit one score. The effects are those of a between-units analysis of these scores.
    const scores = orthonormal(contrastsOf(within, repeated)).map((contrast) =>
      groups.map((units) => units.map((values) => dot(contrast, values))),
    );
    const means = scores.map((byGroup) => byGroup.map(mean));
    const residuals = scores.map((byGroup, contrast) =>
      Float64Array.from(byGroup.flatMap((units, group) => units.map((score) => score - means[contrast][group]))),
    );
    const errorSquares = sum(residuals.map((row) => dot(row, row)));
    const crossSquares = sum(residuals.flatMap((a) => residuals.map((b) => dot(a, b) ** 2)));
    const epsilon = scores.length > 1 ? errorSquares ** 2 / (scores.length * crossSquares) : 1;
    const weightedMeans = means.map((row) => Float64Array.from(row, (value, group) => value * roots[group]));
    return subsetsOf(between)
      .filter((grouping) => grouping.length + repeated.length > 0)
      .map((grouping): AnovaEffect => {
        const basis = orthonormal(
          contrastsOf(between, grouping).map((row) => row.map((weight, group) => weight / roots[group])),
        );
        const squares = sum(basis.flatMap((row) => weightedMeans.map((each) => dot(row, each) ** 2)));
        const [df, errorDf] = [basis.length, n - groups.length].map((count) => count * scores.length * epsilon);
        const statistic = errorSquares > ROUNDING * totalSquares ? squares / df / (errorSquares / errorDf) : Number.NaN;
        const [effectSize, effectLow, effectHigh] = partialEtaSquared(statistic, df, errorDf);
        return {
          factors: [...grouping, ...repeated].map(({ name }) => name),
          test: nameOf(design),
          n,
          effectName: "partial η²",
          effectSize,
          effectLow,
          effectHigh,
          statisticName: "F",
          statistic,
          df,
          errorDf,
          ...(scores.length > 1 && { epsilon }),
          p: fisherTail(statistic, df, errorDf),
        };
      });
  });
  return effects.sort((a, b) => a.factors.length - b.factors.length);
}
