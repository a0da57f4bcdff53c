import { kernel } from "../core/kernel.ts";
import { wasmBytes } from "./kernels/eigen.wasm.ts";
import { type Square, sizeOf } from "./matrix.ts";

/** Row i of `vectors` is the unit eigenvector of `values[i]`. They come in no particular order. */
type Eigen = { readonly values: Float64Array; readonly vectors: Square };

const workspace = kernel<{
  decompose(matrix: number, size: number, values: number, vectors: number, beside: number): void;
  compose(matrix: number, size: number, values: number, vectors: number): void;
}>(wasmBytes);

function decomposed(matrix: Square): ReturnType<typeof workspace> {
  const size = sizeOf(matrix);
  const space = workspace([matrix.byteLength, 8 * size, matrix.byteLength, 8 * size]);
  const [input, values, vectors, beside] = space.addresses;
  new Float64Array(space.buffer, input, matrix.length).set(matrix);
  if (size > 0) space.functions.decompose(input, size, values, vectors, beside);
  return space;
}

/** The eigenvalues and eigenvectors of a symmetric matrix. A matrix that is not finite gives NaN. */
export function symmetricEigen(matrix: Square): Eigen {
  const { buffer, addresses } = decomposed(matrix);
  return {
    values: new Float64Array(buffer, addresses[1], sizeOf(matrix)).slice(),
    vectors: new Float64Array(buffer, addresses[2], matrix.length).slice(),
  };
}

/** A function of a symmetric matrix, such as its logarithm: the same eigenvectors with changed eigenvalues. */
export function mapEigenvalues(
  matrix: Square,
  change: (value: number) => number,
  result: Square = new Float64Array(matrix.length),
): Square {
  const { functions, buffer, addresses } = decomposed(matrix);
  const values = new Float64Array(buffer, addresses[1], sizeOf(matrix));
  for (let index = 0; index < values.length; index++) values[index] = change(values[index]);
  functions.compose(addresses[0], values.length, addresses[1], addresses[2]);
  result.set(new Float64Array(buffer, addresses[0], matrix.length));
  return result;
}
