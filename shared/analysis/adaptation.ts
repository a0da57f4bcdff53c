// Adapts a group model to one person's ratings, by Bayesian linear regression on its errors in their trials.
import { CholeskyDecomposition, Matrix } from "ml-matrix";
import * as z from "zod";
import { argMax, indices, sum } from "../core/numbers.ts";
import { dot } from "../learning/products.ts";
import { scaled, standardScaler } from "../learning/scaler.ts";
import { rowOf, type Table } from "../learning/table.ts";

/** Added to each output: its offset, plus its weights times the estimator's view of the features. */
export const correctionSchema = z.array(z.object({ offset: z.number(), weights: z.array(z.number()) }));
export type Correction = z.output<typeof correctionSchema>;

// Prior variances, as multiples of the noise. That of the weights is chosen by marginal likelihood.
const OFFSET_VARIANCE = 0.5;
const WEIGHT_VARIANCES = [0, 0.3, 1, 3, 10];
const FEWEST_FOR_WEIGHTS = 6;

/** `features` has a row for each rated trial, and `errors` the truth minus the model's outputs for it. */
export function fitCorrection(features: Table, errors: readonly (readonly number[])[]): Correction {
  const { rowCount, columnCount } = features;
  const scaler = standardScaler(features);
  const standard = scaled(features, scaler);
  const rows = indices(rowCount).map((row) => rowOf(standard, row));
  const similarity = rows.map((a) => rows.map((b) => dot(a, b) / Math.max(1, columnCount)));
  const candidates = rowCount < FEWEST_FOR_WEIGHTS ? [0] : WEIGHT_VARIANCES;
  const posteriors = candidates.map((variance) => posterior(similarity, errors, variance));
  const best = argMax(posteriors.map(({ logEvidence }) => logEvidence));
  return indices(errors[0].length).map((output) => {
    const duals = posteriors[best].duals.getColumn(output);
    const weights = scaler.factor.map((factor, column) => {
      let total = 0;
      for (let row = 0; row < rowCount; row++) total += duals[row] * rows[row][column];
      return (candidates[best] * factor * total) / columnCount;
    });
    return { offset: OFFSET_VARIANCE * sum(duals) - dot(weights, scaler.centre), weights };
  });
}

function posterior(
  similarity: readonly (readonly number[])[],
  errors: readonly (readonly number[])[],
  weightVariance: number,
): { duals: Matrix; logEvidence: number } {
  const kernel = similarity.map((row, a) =>
    row.map((value, b) => OFFSET_VARIANCE + weightVariance * value + Number(a === b)),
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
export function corrected(outputs: ArrayLike<number>, correction: Correction, viewed: ArrayLike<number>): number[] {
  const moved = correction.map(({ offset, weights }, output) => outputs[output] + offset + dot(weights, viewed));
  if (moved.length === 1) return moved;
  const positive = moved.map((probability) => Math.max(probability, 1e-6));
  return positive.map((probability) => probability / sum(positive));
}
