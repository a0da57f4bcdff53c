// Searches over all pairs of a signal's short stretches, two stretches at a time. The signal is followed by NaN.

/**
 * For each point `(x[i], x[i+1])`, writes to `neighbours` the index (as a double) of the nearest point that is more than
 * one sample away; the first of them on a tie.
 */
export function nearestNeighbours(signal: usize, pointCount: i32, neighbours: usize): void {
  for (let point = 0; point < pointCount; point += 2) {
    const across = v128.load(signal + (point << 3));
    const along = v128.load(signal + (point << 3), 8);
    const one = f64x2.splat(1);
    let nearest = f64x2.splat(Infinity);
    let found = f64x2.splat(0);
    let index = found;
    let first = v128.load64_splat(signal);
    for (let other = 0; other < pointCount; other++) {
      const second = v128.load64_splat(signal + (other << 3), 8);
      const dx = f64x2.sub(first, across);
      const dy = f64x2.sub(second, along);
      let square = f64x2.add(f64x2.mul(dx, dx), f64x2.mul(dy, dy));
      const offset = other - point;
      if (u32(offset + 1) < 4) square = f64x2.add(square, f64x2(offset < 2 ? Infinity : 0, offset < 0 ? 0 : Infinity));
      // Indices only rise, so the larger of the old one and the masked new one is the right one.
      found = f64x2.pmax(found, v128.and(index, f64x2.lt(square, nearest)));
      nearest = f64x2.pmin(nearest, square);
      index = f64x2.add(index, one);
      first = second;
    }
    v128.store(neighbours + (point << 3), found);
  }
}

/**
 * For each template of two samples and of three, counts the templates whose every sample is within `tolerance` of its
 * own, itself included. Counts are 16 bits wide. `near` is room for 16 bits a sample, and all three have 16 to spare.
 */
export function countMatches(signal: usize, count: i32, tolerance: f64, near: usize, twos: usize, threes: usize): void {
  const tolerances = f64x2.splat(tolerance);
  memory.fill(twos, 0, (count + 16) << 1);
  memory.fill(threes, 0, (count + 16) << 1);
  for (let lag = 0; lag < count - 1; lag++) {
    const bytes: usize = (count - lag) << 1;
    let end: usize = 0;
    for (; end < bytes; end += 16) {
      const from = signal + (end << 2);
      const to = from + (lag << 3);
      const low = i16x8.narrow_i32x4_s(within(from, to, tolerances), within(from + 16, to + 16, tolerances));
      const high = i16x8.narrow_i32x4_s(within(from + 32, to + 32, tolerances), within(from + 48, to + 48, tolerances));
      v128.store(near + end, i16x8.narrow_i32x4_s(low, high));
    }
    v128.store(near + end, i16x8.splat(0));
    tally(near, bytes, twos, threes);
    if (lag > 0) tally(near, bytes, twos + (lag << 1), threes + (lag << 1));
  }
}

function within(a: usize, b: usize, tolerances: v128): v128 {
  return f64x2.le(f64x2.abs(f64x2.sub(v128.load(a), v128.load(b))), tolerances);
}

/** A match is −1, so subtracting it counts it. */
function tally(near: usize, bytes: usize, twos: usize, threes: usize): void {
  for (let at: usize = 0; at < bytes; at += 16) {
    const two = v128.and(v128.load(near + at), v128.load(near + at, 2));
    v128.store(twos + at, i16x8.sub(v128.load(twos + at), two));
    v128.store(threes + at, i16x8.sub(v128.load(threes + at), v128.and(two, v128.load(near + at, 4))));
  }
}
