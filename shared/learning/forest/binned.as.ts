// The inner loops of binned-search.ts. Columns lie in groups of four, one to a SIMD lane. A bin of a group holds,
// for each lane, the total of its rows' weighted ratings and the total of their weights, as 32-bit whole numbers.
// The sign bit of the weight is set in a bin whose rows all have the same value in the column.

let sorted: usize = 0;
let bins: usize = 0;
let binEnds: usize = 0;
let binCounts: usize = 0;
let binOf: usize = 0;
let held: usize = 0;
let mostBins: u32 = 0;
let groupCount: u32 = 0;
let rowCount: u32 = 0;
let rowMask: u32 = 0;

/** The best split so far of the node that `bestColumnByBins` searches. */
let bestScore: f64 = 0;
let bestColumn: i32 = -1;

/** Says where everything lies. `held` has the pair of numbers that each row adds to its bins. */
export function locateBins(
  sortedAt: usize,
  binsAt: usize,
  binEndsAt: usize,
  binCountsAt: usize,
  binOfAt: usize,
  heldAt: usize,
  binsPerGroup: u32,
  groups: u32,
  rows: u32,
  mask: u32,
): void {
  sorted = sortedAt;
  bins = binsAt;
  binEnds = binEndsAt;
  binCounts = binCountsAt;
  binOf = binOfAt;
  held = heldAt;
  mostBins = binsPerGroup;
  groupCount = groups;
  rowCount = rows;
  rowMask = mask;
}

/** Adds the pairs of numbers in `changes` to the bins of `rows`, in every column. */
export function addToBins(rows: usize, changes: usize, count: u32): void {
  for (let group: u32 = 0; group < groupCount; group++) {
    const groupBins = bins + ((group * mostBins) << 5);
    const groupBinOf = binOf + ((group * rowCount) << 3);
    for (let place: u32 = 0; place < count; place++) {
      const four = groupBinOf + (load<u32>(rows + (place << 2)) << 3);
      const change = load<i64>(changes + (place << 3));
      const a = groupBins + ((<usize>load<u16>(four)) << 5);
      const b = groupBins + ((<usize>load<u16>(four, 2)) << 5);
      const c = groupBins + ((<usize>load<u16>(four, 4)) << 5);
      const d = groupBins + ((<usize>load<u16>(four, 6)) << 5);
      store<i64>(a, load<i64>(a) + change);
      store<i64>(b, load<i64>(b, 8) + change, 8);
      store<i64>(c, load<i64>(c, 16) + change, 16);
      store<i64>(d, load<i64>(d, 24) + change, 24);
    }
  }
}

export function emptyBins(): void {
  const signBits = i64x2.splat(i64.MIN_VALUE);
  for (let group: u32 = 0; group < groupCount; group++) {
    const start = bins + ((group * mostBins) << 5);
    const end = start + (load<u32>(binCounts + (group << 2)) << 5);
    for (let at = start; at < end; at += 16) v128.store(at, v128.and(v128.load(at), signBits));
  }
}

/**
 * The column with the best split of the node in the bins, or −1. Its ratings run from `lowest` to `highest` and add
 * up to `total`. Equal splits tie exactly, and a tie goes to the first column met, counting from `firstColumn`.
 */
export function bestColumnByBins(
  lowest: i32,
  highest: i32,
  total: i32,
  weight: i32,
  minLeaf: u32,
  firstColumn: u32,
): i32 {
  const mean = <f64>total / weight;
  const lowests = i32x4.splat(lowest);
  const perRange = f32x4.splat(1 / <f32>(highest - lowest));
  const above = f32x4.splat(<f32>(highest - mean));
  const below = f32x4.splat(<f32>(lowest - mean));
  const weights = f32x4.splat(<f32>weight);
  const weightBits = i32x4.splat(i32.MAX_VALUE);
  // A little below the best score, by more than the rounding of the sums here.
  const margin = 0.995 / (<f64>weight * weight);
  let toBeat = f32x4.splat(0);
  bestScore = 0;
  bestColumn = -1;
  for (let group: u32 = 0; group < groupCount; group++) {
    const start = bins + ((group * mostBins) << 5);
    const end = start + (load<u32>(binCounts + (group << 2)) << 5);
    let leftTotal = i32x4.splat(0);
    let leftWeight = i32x4.splat(0);
    let sum = f32x4.splat(0);
    for (let at = start; at < end; at += 32) {
      const binTotal = v128.shuffle<i32>(v128.load(at), v128.load(at, 16), 0, 2, 4, 6);
      const flagged = v128.shuffle<i32>(v128.load(at), v128.load(at, 16), 1, 3, 5, 7);
      const tied = i32x4.shr_s(flagged, 31);
      const binWeight = v128.and(flagged, weightBits);
      const high = f32x4.mul(f32x4.convert_i32x4_s(i32x4.sub(binTotal, i32x4.mul(binWeight, lowests))), perRange);
      const low = f32x4.sub(f32x4.convert_i32x4_s(binWeight), high);
      const rise = f32x4.mul(high, above);
      const fall = f32x4.mul(low, below);
      sum = f32x4.add(sum, f32x4.add(rise, fall));
      leftTotal = i32x4.add(leftTotal, binTotal);
      leftWeight = i32x4.add(leftWeight, binWeight);
      const left = f32x4.convert_i32x4_s(leftWeight);
      const highFirst = beats(
        f32x4.sub(sum, v128.andnot(fall, tied)),
        f32x4.sub(left, v128.andnot(low, tied)),
        weights,
        toBeat,
      );
      const lowFirst = beats(
        f32x4.sub(sum, v128.andnot(rise, tied)),
        f32x4.sub(left, v128.andnot(high, tied)),
        weights,
        toBeat,
      );
      const lanes = i32x4.bitmask(v128.and(v128.or(highFirst, lowFirst), i32x4.gt_s(binWeight, i32x4.splat(0))));
      if (lanes === 0) continue;
      // The start of the memory is spare, and lets the lanes be read in a loop.
      v128.store(0, leftTotal);
      v128.store(16, leftWeight);
      for (let rest = lanes; rest !== 0; rest &= rest - 1) {
        const lane = ctz(rest);
        searchBin(
          (group << 2) + lane,
          <u32>(at - start) >> 5,
          load<i32>(lane << 2),
          load<i32>(lane << 2, 16),
          total,
          weight,
          minLeaf,
          firstColumn,
        );
      }
      toBeat = f32x4.splat(<f32>(bestScore * margin));
    }
  }
  return bestColumn;
}

function beats(sum: v128, left: v128, weight: v128, toBeat: v128): v128 {
  // The small addition keeps 0 ≥ 0 from passing at the two ends, where one side is empty.
  const spread = f32x4.add(f32x4.mul(left, f32x4.sub(weight, left)), f32x4.splat(0.125));
  return f32x4.ge(f32x4.mul(sum, sum), f32x4.mul(toBeat, spread));
}

/** Scores each cut of a bin, from its end back. The left totals are those at its end. */
function searchBin(
  column: u32,
  bin: u32,
  leftTotal: i32,
  leftWeight: i32,
  total: i32,
  weight: i32,
  minLeaf: u32,
  firstColumn: u32,
): void {
  const entries = sorted + ((column * rowCount) << 2);
  const ends = binEnds + ((column * mostBins + bin) << 2);
  let at = entries + (load<u32>(ends) << 2);
  const isTied = load<i32>(bins + (((column >> 2) * mostBins + bin) << 5) + ((column & 3) << 3), 4) < 0;
  const first = isTied ? at - 4 : entries + (bin > 0 ? load<u32>(ends - 4) << 2 : 0);
  const pairs = held;
  const mask = rowMask;
  for (; at > first; at -= 4) {
    const entry = load<u32>(at - 4);
    const sum = <f64>(<i64>leftTotal * weight - <i64>total * leftWeight);
    const spread = <f64>leftWeight * (weight - leftWeight);
    if (sum * sum >= bestScore * 0.999999 * spread && spread > 0 && (entry ^ load<u32>(at)) > mask) {
      offer(column, (sum * sum) / spread, at, minLeaf, firstColumn);
    }
    const pair = pairs + ((entry & mask) << 3);
    leftTotal -= load<i32>(pair);
    leftWeight -= load<i32>(pair, 4);
  }
}

function offer(column: u32, score: f64, cut: usize, minLeaf: u32, firstColumn: u32): void {
  const isFirst = bestColumn < 0 || column - firstColumn < <u32>bestColumn - firstColumn;
  if (score < bestScore || (score === bestScore && !isFirst)) return;
  const entries = sorted + ((column * rowCount) << 2);
  if (minLeaf > 1 && !(holds(entries, cut, minLeaf) && holds(cut, entries + (rowCount << 2), minLeaf))) return;
  bestScore = score;
  bestColumn = column;
}

/** Whether so many of these entries belong to the node. */
function holds(from: usize, to: usize, count: u32): bool {
  for (; from < to && count > 0; from += 4)
    count -= <u32>(load<i32>(held + ((load<u32>(from) & rowMask) << 3), 4) !== 0);
  return count === 0;
}

/** Copies the entries of a column that belong to the node, in order. It may write one place past the last. */
export function keepHeld(column: u32, target: usize): void {
  const pairs = held;
  const mask = rowMask;
  for (let at = sorted + ((column * rowCount) << 2), end = at + (rowCount << 2); at < end; at += 4) {
    const entry = load<u32>(at);
    store<u32>(target, entry);
    target += (<usize>(load<i32>(pairs + ((entry & mask) << 3), 4) !== 0)) << 2;
  }
}
