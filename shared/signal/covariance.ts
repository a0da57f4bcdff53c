import { mapEigenvalues } from "./eigen.ts";
import { productsOfRows, type Square, sizeOf, times } from "./matrix.ts";
import { type Signals, sampleCountOf } from "./signals.ts";

export const SHRINKAGE = 0.05;
/** Keeps the logarithm and inverse of a flat signal's covariance finite. */
const MIN_EIGENVALUE = 1e-12;

/** The covariance between channels, divided by N. */
export function covariance(signals: Signals): Square {
  const result = productsOfRows(signals, { demean: true });
  const sampleCount = sampleCountOf(signals);
  for (let index = 0; index < result.length; index++) result[index] /= sampleCount;
  return result;
}

/** The covariance, shrunk by 5% towards a scaled identity matrix. It has full rank even after an average reference. */
export const shrunkCovariance = (signals: Signals): Square => shrinkInPlace(covariance(signals), SHRINKAGE);

/** Moves a covariance towards the multiple of the identity matrix that has the same trace. */
export function shrinkInPlace(matrix: Square, share: number): Square {
  const size = sizeOf(matrix);
  let trace = 0;
  for (let index = 0; index < size; index++) trace += matrix[index * size + index];
  for (let index = 0; index < matrix.length; index++) matrix[index] *= 1 - share;
  for (let index = 0; index < size; index++) matrix[index * size + index] += (share * trace) / size;
  return matrix;
}

/**
 * The inverse square root of a covariance. Whitening each participant by their own mean aligns the participants.
 *
 * @see He & Wu (2020), IEEE Transactions on Biomedical Engineering 67, 399–410.
 */
export const whitenerOf = (meanCovariance: Square): Square =>
  mapEigenvalues(meanCovariance, (value) => 1 / Math.sqrt(Math.max(value, MIN_EIGENVALUE)));

/**
 * The logarithm of the aligned covariance `W·C·W`: its upper triangle by rows, with the elements off the diagonal
 * times √2 so that the vector's length is the Riemannian distance from the participant's mean.
 */
export function tangentVector(windowCovariance: Square, whitener: Square): Float64Array {
  const size = sizeOf(whitener);
  return logarithmVector(times(times(whitener, windowCovariance, size), whitener, size));
}

/** The tangent vector at the identity matrix, written to `vector`. It overwrites the matrix. */
export function logarithmVector(
  matrix: Square,
  vector: Float64Array = new Float64Array((matrix.length + sizeOf(matrix)) / 2),
): Float64Array {
  const size = sizeOf(matrix);
  const logarithm = mapEigenvalues(matrix, (value) => Math.log(Math.max(value, MIN_EIGENVALUE)), matrix);
  for (let row = 0, at = 0; row < size; row++) {
    vector[at++] = logarithm[row * size + row];
    for (let column = row + 1; column < size; column++) vector[at++] = Math.SQRT2 * logarithm[row * size + column];
  }
  return vector;
}
