// Adapts a group model to one person's ratings, by Bayesian linear regression on its errors in their trials.
import { CholeskyDecomposition, Matrix } from "ml-matrix";
import * as z from "zod";
import { argMax, clamp, indices, sum, variance } from "../../core/numbers.ts";
import type { Labels, Scales } from "../../core/ratings.ts";
import { rowsByGroup } from "../../learning/folds.ts";
import { dot } from "../../learning/products.ts";
import { scaled, standardScaler } from "../../learning/scaler.ts";
import { rowOf, type Table } from "../../learning/table.ts";
import { type LabelledTrial, type Target, trueOutputs } from "./target.ts";

/** Added to each output: its offset, plus its weights times the estimator's inputs. */
export const correctionSchema = z.array(z.object({ offset: z.number(), weights: z.array(z.number()) }));
export type Correction = z.output<typeof correctionSchema>;

type Errors = readonly (readonly number[])[];

// Prior variances, as multiples of the noise. That of the weights is chosen by marginal likelihood.
const USUAL_OFFSET_VARIANCE = 0.5;
const OFFSET_VARIANCE_LIMITS = [0.05, 2] as const;
/** The prior odds that a person needs the largest offset variance, however alike the training people were. */
const ODDS_OF_AN_UNUSUAL_PERSON = 0.1;
const WEIGHT_VARIANCES = [0, 0.3, 1, 3, 10];
const FEWEST_FOR_WEIGHTS = 6;
const FEWEST_PEOPLE = 3;

/** A correction rests on at most this many of the latest trials. */
export const MOST_RATED_TRIALS = 100;

/** A trial's label in a model's terms: a rating on its scale, or the index of a class. Null if it has none that the model knows. */
export function valueForModel(target: Target, labels: Labels, scales: Scales = {}): number | null {
  const { name, classes, threshold, scale } = target;
  let label = Object.hasOwn(labels, name) ? labels[name] : undefined;
  if (typeof label === "number" && scale && Object.hasOwn(scales, name)) {
    const [low, high] = scales[name];
    label = scale[0] + ((label - low) * (scale[1] - scale[0])) / (high - low);
  }
  if (typeof label === "number" && threshold !== undefined) label = label > threshold ? "high" : "low";
  if (classes) return classes.includes(String(label)) ? classes.indexOf(String(label)) : null;
  return typeof label === "number" && Number.isFinite(label) ? label : null;
}

export const errorsOf = (value: number, target: Target, outputs: ArrayLike<number>): number[] =>
  trueOutputs(value, target).map((truth, output) => truth - outputs[output]);

/**
 * How far people's mean errors differ, as a multiple of the variance within a person (one-way random-effects ANOVA).
 * Where people hardly differ, a few ratings should hardly move the model. Undefined if there are too few people to tell.
 */
export function personVariance(errors: Errors, subjects: readonly number[]): number | undefined {
  const people = [...rowsByGroup(subjects).values()];
  const count = errors.length;
  if (people.length < FEWEST_PEOPLE || count === people.length) return undefined;
  const spread = (rows: readonly number[]): number =>
    rows.length * sum(errors[0].map((_, output) => variance(rows.map((row) => errors[row][output]))));
  const withinSquares = sum(people.map(spread));
  const within = withinSquares / (count - people.length);
  const between = (spread(indices(count)) - withinSquares) / (people.length - 1);
  const usualTrialCount = (count - sum(people.map(({ length }) => length ** 2)) / count) / (people.length - 1);
  return clamp((between - within) / usualTrialCount / Math.max(within, 1e-12), ...OFFSET_VARIANCE_LIMITS);
}

/** `personVariance` of a model's errors in the training trials. */
export const trainingPersonVariance = (
  { train, target }: { readonly train: readonly LabelledTrial[]; readonly target: Target },
  outputsOf: (place: number) => ArrayLike<number>,
): number | undefined =>
  personVariance(
    train.map(({ value }, place) => errorsOf(value, target, outputsOf(place))),
    train.map(({ subject }) => subject),
  );

/** `features` has a row for each rated trial, and `errors` the truth minus the model's outputs for it. */
export function fitCorrection(
  features: Table,
  errors: Errors,
  offsetVariance: number = USUAL_OFFSET_VARIANCE,
): Correction {
  const { rowCount, columnCount } = features;
  const scaler = standardScaler(features);
  const standard = scaled(features, scaler);
  const rows = indices(rowCount).map((row) => rowOf(standard, row));
  const similarity = rows.map((a) => rows.map((b) => dot(a, b) / Math.max(1, columnCount)));
  const priors = (rowCount < FEWEST_FOR_WEIGHTS ? [0] : WEIGHT_VARIANCES).flatMap((weightVariance) => [
    { offsetVariance, weightVariance, logOdds: 0 },
    { offsetVariance: OFFSET_VARIANCE_LIMITS[1], weightVariance, logOdds: Math.log(ODDS_OF_AN_UNUSUAL_PERSON) },
  ]);
  const posteriors = priors.map((prior) => ({ ...prior, ...posterior(similarity, errors, prior) }));
  const best = posteriors[argMax(posteriors.map(({ logEvidence, logOdds }) => logEvidence + logOdds))];
  return indices(errors[0].length).map((output) => {
    const duals = best.duals.getColumn(output);
    const weights = scaler.factor.map((factor, column) => {
      let total = 0;
      for (let row = 0; row < rowCount; row++) total += duals[row] * rows[row][column];
      return (best.weightVariance * factor * total) / columnCount;
    });
    return { offset: best.offsetVariance * sum(duals) - dot(weights, scaler.centre), weights };
  });
}

function posterior(
  similarity: readonly (readonly number[])[],
  errors: Errors,
  { offsetVariance, weightVariance }: { offsetVariance: number; weightVariance: number },
): { duals: Matrix; logEvidence: number } {
  const kernel = similarity.map((row, a) =>
    row.map((value, b) => offsetVariance + weightVariance * value + Number(a === b)),
  );
  const cholesky = new CholeskyDecomposition(new Matrix(kernel));
  const observed = new Matrix(errors.map((row) => [...row]));
  const duals = cholesky.solve(observed);
  const misfit = Matrix.mul(duals, observed).sum();
  const halfLogDeterminant = sum(cholesky.lowerTriangularMatrix.diag().map(Math.log));
  // The noise variance is unknown, and takes its most likely value.
  return { duals, logEvidence: -0.5 * errors.length * Math.log(misfit + 1e-12) - halfLogDeterminant };
}

/** Class probabilities stay probabilities. */
export function corrected(outputs: ArrayLike<number>, correction: Correction, inputs: ArrayLike<number>): number[] {
  const moved = correction.map(({ offset, weights }, output) => outputs[output] + offset + dot(weights, inputs));
  if (moved.length === 1) return moved;
  const positive = moved.map((probability) => Math.max(probability, 1e-6));
  return positive.map((probability) => probability / sum(positive));
}
