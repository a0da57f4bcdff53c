import { clamp } from "../../core/numbers.ts";
import type { Table } from "../table.ts";

const LARGEST_SINGLE = 3.4e38;

/** Trees tell values apart at 32-bit precision, as scikit-learn's do. Adding 0 turns −0 into 0. */
export const splitValueAt = ({ values, columnCount }: Table, row: number, column: number): number =>
  Math.fround(clamp(values[row * columnCount + column], -LARGEST_SINGLE, LARGEST_SINGLE)) + 0;

/**
 * An entry packs a row's rank in one column (high bits) with the row's index (these low bits), so that sorting,
 * finding ties and finding the row need one 32-bit word. Up to 65,536 rows every distinct value has its own rank;
 * beyond that neighbours share one, which leaves 32,768 places to split at 130,000 rows and 4,096 at a million.
 */
export const rowBitCount = (rowCount: number): number => Math.max(16, 32 - Math.clz32(rowCount - 1));

/** Calls `visit` with each column's entries from least to greatest value. The array is reused. */
export function forEachSortedColumn(table: Table, visit: (entries: Uint32Array, column: number) => void): void {
  const { rowCount } = table;
  const rowBits = rowBitCount(rowCount);
  const singles = new Float32Array(rowCount);
  const keys = new Uint32Array(singles.buffer);
  const [order, spare] = [new Uint32Array(rowCount), new Uint32Array(rowCount)];
  for (let column = 0; column < table.columnCount; column++) {
    for (let row = 0; row < rowCount; row++) {
      singles[row] = splitValueAt(table, row, column);
      // Flipping the sign bit, and all the others of a negative number, makes floats sort as unsigned integers.
      keys[row] ^= (keys[row] >> 31) | 0x80000000;
      order[row] = row;
    }
    for (let shift = 0; shift < 32; shift += 16) {
      sortByByte(keys, order, spare, shift);
      sortByByte(keys, spare, order, shift + 8);
    }
    let distinctCount = 0;
    for (let place = 0; place < rowCount; place++) {
      if (place === 0 || keys[order[place]] !== keys[order[place - 1]]) distinctCount++;
      spare[place] = distinctCount - 1;
    }
    const thinning = Math.min(1, 2 ** (32 - rowBits) / distinctCount);
    for (let place = 0; place < rowCount; place++) order[place] |= (spare[place] * thinning) << rowBits;
    visit(order, column);
  }
}

const starts = new Int32Array(257);

/** One stable pass of a radix sort of indices into `keys`. */
function sortByByte(keys: Uint32Array, from: Uint32Array, to: Uint32Array, shift: number): void {
  starts.fill(0);
  for (let place = 0; place < from.length; place++) starts[((keys[from[place]] >>> shift) & 255) + 1]++;
  for (let byte = 1; byte < 256; byte++) starts[byte] += starts[byte - 1];
  for (let place = 0; place < from.length; place++) to[starts[(keys[from[place]] >>> shift) & 255]++] = from[place];
}

/** Sorts the rows of a node by their entries in one column, in place. */
export function sortRows(entries: Uint32Array, rows: Uint32Array, spare: Uint32Array): void {
  if (rows.length > 48) {
    const other = spare.subarray(0, rows.length);
    sortByByte(entries, rows, other, 16);
    sortByByte(entries, other, rows, 24);
    return;
  }
  for (let next = 1; next < rows.length; next++) {
    const row = rows[next];
    const entry = entries[row];
    let place = next;
    for (; place > 0 && entries[rows[place - 1]] > entry; place--) rows[place] = rows[place - 1];
    rows[place] = row;
  }
}
