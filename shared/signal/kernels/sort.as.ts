/**
 * Sorts every column of a table of doubles with Batcher's odd–even merge network. Its comparisons do not depend on the
 * values, so whole rows go through them with no branch. `rowBytes` is a multiple of 16.
 */
export function sortColumns(table: usize, rowCount: i32, rowBytes: usize): void {
  for (let run = 1; run < rowCount; run <<= 1) {
    for (let gap = run; gap >= 1; gap >>= 1) {
      for (let start = gap & (run - 1); start + gap < rowCount; start += 2 * gap) {
        for (let row = start; row < start + gap && row + gap < rowCount; row++) {
          const inSameMerge = (row ^ (row + gap)) < 2 * run;
          if (inSameMerge) orderRows(table + row * rowBytes, table + (row + gap) * rowBytes, rowBytes);
        }
      }
    }
  }
}

function orderRows(lower: usize, upper: usize, rowBytes: usize): void {
  for (let at: usize = 0; at < rowBytes; at += 16) {
    const a = v128.load(lower + at);
    const b = v128.load(upper + at);
    v128.store(lower + at, f64x2.pmin(a, b));
    v128.store(upper + at, f64x2.pmax(a, b));
  }
}
