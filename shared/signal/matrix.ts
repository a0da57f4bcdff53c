/** A square matrix, row after row. */
export type Square = Float64Array;

export const sizeOf = (matrix: Square): number => Math.round(Math.sqrt(matrix.length));

/** Views of the rows. */
export const rowsOf = (values: Float64Array, columnCount: number): Float64Array[] =>
  Array.from({ length: values.length / columnCount }, (_, row) =>
    values.subarray(row * columnCount, (row + 1) * columnCount),
  );

/** `a·bᵀ`, which is `a·b` when b is symmetric. */
export function timesTransposed(a: Square, b: Square): Square {
  const size = sizeOf(a);
  const product = new Float64Array(size * size);
  for (let row = 0; row < size; row++) {
    for (let column = 0; column < size; column++) {
      let total = 0;
      for (let index = 0; index < size; index++) total += a[row * size + index] * b[column * size + index];
      product[row * size + column] = total;
    }
  }
  return product;
}

export function transposed(matrix: Square): Square {
  const size = sizeOf(matrix);
  const result = new Float64Array(size * size);
  for (let row = 0; row < size; row++) {
    for (let column = 0; column < size; column++) result[column * size + row] = matrix[row * size + column];
  }
  return result;
}
