import { type Square, sizeOf } from "./matrix.ts";

/** Row i of `vectors` is the unit eigenvector of `values[i]`. They come in no particular order. */
export type Eigen = { readonly values: Float64Array; readonly vectors: Square };

const MAX_SWEEP_COUNT = 60;

/**
 * The eigendecomposition of a symmetric matrix, by Householder reduction and implicit QL steps
 * (Golub & Van Loan, Matrix Computations, 8.3). A matrix that is not finite gives NaN.
 */
export function symmetricEigen(matrix: Square): Eigen {
  const size = sizeOf(matrix);
  const work = new Float64Array(2 * size * size + 3 * size);
  const reduced = work.subarray(0, size * size);
  const vectors = work.subarray(size * size, 2 * size * size);
  const [values, beside, spare] = [0, 1, 2].map((part) =>
    work.subarray(2 * size * size + part * size).subarray(0, size),
  );
  reduced.set(matrix);
  tridiagonalise(reduced, size, beside, spare);
  for (let index = 0; index < size; index++) values[index] = reduced[index * size + index];
  gatherReflections(reduced, size, vectors);
  diagonalise(values, beside, vectors);
  return { values, vectors };
}

/** A function of a symmetric matrix, such as its logarithm: the same eigenvectors with changed eigenvalues. */
export function mapEigenvalues(matrix: Square, change: (value: number) => number): Square {
  const { values, vectors } = symmetricEigen(matrix);
  const size = values.length;
  const result = new Float64Array(size * size);
  for (let index = 0; index < size; index++) values[index] = change(values[index]);
  for (let row = 0; row < size; row++) {
    for (let column = 0; column <= row; column++) {
      let total = 0;
      for (let at = 0, index = 0; index < size; index++, at += size) {
        total += values[index] * vectors[at + row] * vectors[at + column];
      }
      result[row * size + column] = total;
      result[column * size + row] = total;
    }
  }
  return result;
}

/**
 * Reflects each row in turn onto the element beside the diagonal, which goes to `beside`.
 * The rest of the row is then replaced by the reflection's vector u, scaled so that the reflection is I − uuᵀ.
 */
function tridiagonalise(matrix: Square, size: number, beside: Float64Array, q: Float64Array): void {
  for (let row = 0; row < size - 1; row++) {
    const u = row * size;
    const first = row + 1;
    let squares = 0;
    for (let i = first; i < size; i++) squares += matrix[u + i] * matrix[u + i];
    const norm = matrix[u + first] < 0 ? -Math.sqrt(squares) : Math.sqrt(squares);
    const scale = squares < 1e-290 ? 0 : 1 / Math.sqrt(squares + norm * matrix[u + first]);
    beside[row] = -norm;
    matrix[u + first] += norm;
    for (let i = first; i < size; i++) matrix[u + i] *= scale;

    // With p = Au and q = p − (uᵀp/2)u, the reflected block is A − uqᵀ − quᵀ.
    let along = 0;
    for (let i = first; i < size; i++) {
      let total = 0;
      for (let j = first; j < size; j++) total += matrix[i * size + j] * matrix[u + j];
      q[i] = total;
      along += total * matrix[u + i];
    }
    for (let i = first; i < size; i++) q[i] -= (along / 2) * matrix[u + i];
    for (let i = first; i < size; i++) {
      const ui = matrix[u + i];
      const qi = q[i];
      for (let j = first; j < size; j++) matrix[i * size + j] -= ui * q[j] + qi * matrix[u + j];
    }
  }
}

/** Multiplies the stored reflections together, last first, which keeps the product's corner empty. */
function gatherReflections(reflections: Square, size: number, product: Square): void {
  for (let index = 0; index < size; index++) product[index * size + index] = 1;
  for (let row = size - 2; row >= 0; row--) {
    const u = row * size;
    for (let i = row + 1; i < size; i++) {
      let along = 0;
      for (let j = row + 1; j < size; j++) along += product[i * size + j] * reflections[u + j];
      for (let j = row + 1; j < size; j++) product[i * size + j] -= along * reflections[u + j];
    }
  }
}

function diagonalise(diagonal: Float64Array, beside: Float64Array, vectors: Square): void {
  const size = diagonal.length;
  let scale = 0;
  for (let index = 0; index < size; index++)
    scale = Math.max(scale, Math.abs(diagonal[index]) + Math.abs(beside[index]));
  const negligible = Number.EPSILON * scale;
  for (let first = 0; first < size - 1; first++) {
    for (let sweep = 0; sweep < MAX_SWEEP_COUNT && Math.abs(beside[first]) > negligible; sweep++) {
      let last = first + 1;
      while (last < size - 1 && Math.abs(beside[last]) > negligible) last++;
      sweepOnce(diagonal, beside, vectors, first, last);
    }
  }
}

/** One QL step with Wilkinson's shift on the block from `first` to `last`, as a chain of plane rotations. */
function sweepOnce(diagonal: Float64Array, beside: Float64Array, vectors: Square, first: number, last: number): void {
  const size = diagonal.length;
  const gap = (diagonal[first + 1] - diagonal[first]) / (2 * beside[first]);
  const root = Math.sqrt(gap * gap + 1);
  let carried = diagonal[last] - diagonal[first] + beside[first] / (gap < 0 ? gap - root : gap + root);
  let sine = 1;
  let cosine = 1;
  let moved = 0;
  for (let index = last - 1; index >= first; index--) {
    const bulge = sine * beside[index];
    const kept = cosine * beside[index];
    const radius = Math.sqrt(bulge * bulge + carried * carried);
    beside[index + 1] = radius;
    sine = radius === 0 ? 0 : bulge / radius;
    cosine = radius === 0 ? 1 : carried / radius;
    const lower = diagonal[index + 1] - moved;
    const mixed = (diagonal[index] - lower) * sine + 2 * cosine * kept;
    moved = sine * mixed;
    diagonal[index + 1] = lower + moved;
    carried = cosine * mixed - kept;
    for (let at = index * size; at < (index + 1) * size; at++) {
      const upperRow = vectors[at];
      const lowerRow = vectors[at + size];
      vectors[at] = cosine * upperRow - sine * lowerRow;
      vectors[at + size] = sine * upperRow + cosine * lowerRow;
    }
  }
  diagonal[first] -= moved;
  beside[first] = carried;
  beside[last] = 0;
}
