// The inner loops of ../autoreject-search.ts. Rows of doubles are `rowBytes` long, a multiple of 16.

/**
 * Sorts every column of a table of doubles with Batcher's odd–even merge network. Its comparisons do not depend on the
 * values, so whole rows go through them with no branch.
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

/** Adds `trace` to `sums`, and returns the summed squares of `scale·sums − median`. */
export function addAndCompare(sums: usize, trace: usize, scale: f64, median: usize, rowBytes: usize): f64 {
  const scales = f64x2.splat(scale);
  let total = f64x2.splat(0);
  for (let at: usize = 0; at < rowBytes; at += 16) {
    const sum = f64x2.add(v128.load(sums + at), v128.load(trace + at));
    const gap = f64x2.sub(f64x2.mul(sum, scales), v128.load(median + at));
    v128.store(sums + at, sum);
    total = f64x2.add(total, f64x2.mul(gap, gap));
  }
  return f64x2.extract_lane(total, 0) + f64x2.extract_lane(total, 1);
}

/** Largest minus smallest value of a row whose length is a multiple of 32 bytes; NaN if their sum is. */
export function peakToPeak(row: usize, rowBytes: usize): f64 {
  let low = f64x2.splat(Infinity);
  let high = f64x2.splat(-Infinity);
  let total = f64x2.splat(0);
  for (let at = row; at < row + rowBytes; at += 32) {
    const a = v128.load(at);
    const b = v128.load(at, 16);
    low = f64x2.pmin(low, f64x2.pmin(a, b));
    high = f64x2.pmax(high, f64x2.pmax(a, b));
    total = f64x2.add(total, f64x2.add(a, b));
  }
  if (Number.isNaN(f64x2.extract_lane(total, 0) + f64x2.extract_lane(total, 1))) return NaN;
  const highest = max(f64x2.extract_lane(high, 0), f64x2.extract_lane(high, 1));
  return highest - min(f64x2.extract_lane(low, 0), f64x2.extract_lane(low, 1));
}
