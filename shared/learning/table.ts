/** Finite numbers, row by row. Large studies use 32-bit values; arithmetic on them is 64-bit. */
export type Table = {
  readonly rowCount: number;
  readonly columnCount: number;
  readonly values: Float32Array | Float64Array;
};

export const emptyTable = (rowCount: number, columnCount: number): Table => ({
  rowCount,
  columnCount,
  values: new Float64Array(rowCount * columnCount),
});

export function tableOf(rows: readonly ArrayLike<number>[]): Table {
  const table = emptyTable(rows.length, rows[0]?.length ?? 0);
  for (const [index, row] of rows.entries()) table.values.set(row, index * table.columnCount);
  return table;
}

/** A view, not a copy. */
export const rowOf = ({ values, columnCount }: Table, row: number): Table["values"] =>
  values.subarray(row * columnCount, (row + 1) * columnCount);

export function columnOf({ values, rowCount, columnCount }: Table, column: number): Float64Array {
  const result = new Float64Array(rowCount);
  for (let row = 0; row < rowCount; row++) result[row] = values[row * columnCount + column];
  return result;
}

/** A copy of the given rows and columns, in the order given and at the same precision. Null stands for all. */
export function subTable(
  table: Table,
  rows: ArrayLike<number> | null,
  columns: ArrayLike<number> | null = null,
): Table {
  const rowCount = rows?.length ?? table.rowCount;
  const columnCount = columns?.length ?? table.columnCount;
  const values = new (table.values instanceof Float32Array ? Float32Array : Float64Array)(rowCount * columnCount);
  let isWholeRow = columnCount === table.columnCount;
  for (let column = 0; columns && isWholeRow && column < columnCount; column++) isWholeRow = columns[column] === column;
  for (let row = 0; row < rowCount; row++) {
    const source = rowOf(table, rows ? rows[row] : row);
    const start = row * columnCount;
    if (columns && !isWholeRow)
      for (let column = 0; column < columnCount; column++) values[start + column] = source[columns[column]];
    else values.set(source, start);
  }
  return { rowCount, columnCount, values };
}

/** One row for each group 0…groupCount − 1: the mean of its rows. A group without rows is NaN. */
export function groupMeans(table: Table, groups: ArrayLike<number>, groupCount: number): Table {
  const { columnCount, values } = table;
  const means = emptyTable(groupCount, columnCount);
  const counts = new Int32Array(groupCount);
  for (let row = 0; row < table.rowCount; row++) {
    const start = groups[row] * columnCount;
    counts[groups[row]]++;
    for (let column = 0; column < columnCount; column++) {
      means.values[start + column] += values[row * columnCount + column];
    }
  }
  for (let index = 0; index < means.values.length; index++) {
    means.values[index] /= counts[Math.floor(index / columnCount)];
  }
  return means;
}
