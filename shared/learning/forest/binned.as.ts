// The inner loops of binned-search.ts. Columns lie in groups of four, one to a SIMD lane. A bin of a group holds,
// for each lane, the total of its rows' weighted ratings and the total of their weights, as 32-bit whole numbers.
// The sign bit of the weight is set in a bin whose rows all have the same value in the column.

// The memory starts with two constants, which V8 would otherwise rebuild inside loops, and room for the lanes' totals.
const WEIGHT_BITS: usize = 0;
const LEAST_SPREAD: usize = 16;
const LANE_TOTALS: usize = 32;
const LANE_WEIGHTS: usize = 48;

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

/** The node that `bestColumnByBins` searches, and its best split so far. */
let nodeTotal: i32 = 0;
let nodeWeight: i32 = 0;
let minLeaf: u32 = 0;
let firstColumn: u32 = 0;
let bestScore: f64 = 0;
let bestColumn: i32 = -1;

/** The same in every lane. Totals are counted from `centre`, the whole number nearest to the node's mean. */
let centre = i32x4.splat(0);
let meanPastCentre = f32x4.splat(0);
let lowestPastCentre = f32x4.splat(0);
let perRange = f32x4.splat(0);
let highestPastMean = f32x4.splat(0);
let lowestPastMean = f32x4.splat(0);
let nodeWeights = f32x4.splat(0);
let toBeat = f32x4.splat(0);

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
  v128.store(WEIGHT_BITS, i32x4.splat(i32.MAX_VALUE));
  v128.store(LEAST_SPREAD, f32x4.splat(0.125));
}

/** Each change is a pair of numbers and a row. The pair is added to that row's bin in every column. */
export function addToBins(changes: usize, count: u32): void {
  if (count === 0) return;
  for (let group: u32 = 0; group < groupCount; group++) {
    const groupBins = bins + ((group * mostBins) << 5);
    const groupBinOf = binOf + ((group * rowCount) << 3);
    let at = changes;
    do {
      const four = groupBinOf + (load<u32>(at, 8) << 3);
      const change = load<i64>(at);
      addTo(groupBins + ((<usize>load<u16>(four)) << 3), change);
      addTo(groupBins + ((<usize>load<u16>(four, 2)) << 3), change);
      addTo(groupBins + ((<usize>load<u16>(four, 4)) << 3), change);
      addTo(groupBins + ((<usize>load<u16>(four, 6)) << 3), change);
      at += 12;
    } while (at < changes + 12 * count);
  }
}

function addTo(pair: usize, change: i64): void {
  store<i64>(pair, load<i64>(pair) + change);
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
export function bestColumnByBins(lowest: i32, highest: i32, total: i32, weight: i32, leaf: u32, first: u32): i32 {
  const mean = <f64>total / weight;
  nodeTotal = total;
  nodeWeight = weight;
  minLeaf = leaf;
  firstColumn = first;
  bestScore = 0;
  bestColumn = -1;
  centre = i32x4.splat(<i32>nearest(mean));
  meanPastCentre = f32x4.splat(<f32>(mean - nearest(mean)));
  lowestPastCentre = f32x4.splat(<f32>(lowest - nearest(mean)));
  perRange = f32x4.splat(1 / <f32>(highest - lowest));
  highestPastMean = f32x4.splat(<f32>(highest - mean));
  lowestPastMean = f32x4.splat(<f32>(lowest - mean));
  nodeWeights = f32x4.splat(<f32>weight);
  toBeat = f32x4.splat(0);
  for (let group: u32 = 0; group < groupCount; group++) searchGroup(group);
  return bestColumn;
}

/** Takes four bins at a time as one, and looks at them singly only if that one may hold the best split. */
function searchGroup(group: u32): void {
  let at = bins + ((group * mostBins) << 5);
  const end = at + (load<u32>(binCounts + (group << 2)) << 5);
  let leftTotal = i32x4.splat(0);
  let leftWeight = i32x4.splat(0);
  do {
    const low = inline.always(sumOfFourBins(at));
    const high = inline.always(sumOfFourBins(at + 16));
    const weight = v128.and(v128.shuffle<i32>(low, high, 1, 3, 5, 7), v128.load(WEIGHT_BITS));
    const total = i32x4.sub(v128.shuffle<i32>(low, high, 0, 2, 4, 6), i32x4.mul(weight, centre));
    const totalAfter = i32x4.add(leftTotal, total);
    const weightAfter = i32x4.add(leftWeight, weight);
    if (inline.always(candidateLanes(totalAfter, weightAfter, total, weight, i32x4.splat(0))) !== 0) {
      searchFourBins(group, at, leftTotal, leftWeight);
    }
    leftTotal = totalAfter;
    leftWeight = weightAfter;
    at += 128;
  } while (at < end);
}

function sumOfFourBins(at: usize): v128 {
  return i32x4.add(i32x4.add(v128.load(at), v128.load(at, 32)), i32x4.add(v128.load(at, 64), v128.load(at, 96)));
}

function searchFourBins(group: u32, start: usize, leftTotal: v128, leftWeight: v128): void {
  for (let at = start; at < start + 128; at += 32) {
    const flagged = v128.shuffle<i32>(v128.load(at), v128.load(at, 16), 1, 3, 5, 7);
    const weight = v128.and(flagged, v128.load(WEIGHT_BITS));
    const total = i32x4.sub(v128.shuffle<i32>(v128.load(at), v128.load(at, 16), 0, 2, 4, 6), i32x4.mul(weight, centre));
    leftTotal = i32x4.add(leftTotal, total);
    leftWeight = i32x4.add(leftWeight, weight);
    let lanes = inline.always(candidateLanes(leftTotal, leftWeight, total, weight, i32x4.shr_s(flagged, 31)));
    if (lanes === 0) continue;
    v128.store(LANE_TOTALS, i32x4.add(leftTotal, i32x4.mul(leftWeight, centre)));
    v128.store(LANE_WEIGHTS, leftWeight);
    const bin = (<u32>(at - bins) >> 5) - group * mostBins;
    for (; lanes !== 0; lanes &= lanes - 1) {
      const lane = ctz(lanes);
      searchBin((group << 2) + lane, bin, load<i32>(lane << 2, LANE_TOTALS), load<i32>(lane << 2, LANE_WEIGHTS));
    }
    // A little below the best score, by more than the rounding in `candidateLanes`.
    toBeat = f32x4.splat(<f32>((0.995 * bestScore) / (<f64>nodeWeight * nodeWeight)));
  }
}

/**
 * A bit for each lane whose bin may hold a better split. That is so if the bin would hold one with only the node's
 * highest and lowest rating in it, and all of one kind first. The left totals are those at the bin's end.
 */
function candidateLanes(leftTotal: v128, leftWeight: v128, total: v128, weight: v128, tied: v128): i32 {
  const both = f32x4.convert_i32x4_s(weight);
  const high = f32x4.mul(f32x4.sub(f32x4.convert_i32x4_s(total), f32x4.mul(both, lowestPastCentre)), perRange);
  const left = f32x4.convert_i32x4_s(leftWeight);
  const sum = f32x4.sub(f32x4.convert_i32x4_s(leftTotal), f32x4.mul(left, meanPastCentre));
  const highLast = inline.always(beatsWithout(sum, left, v128.andnot(high, tied), highestPastMean));
  const lowLast = inline.always(beatsWithout(sum, left, v128.andnot(f32x4.sub(both, high), tied), lowestPastMean));
  return i32x4.bitmask(v128.and(v128.or(highLast, lowLast), i32x4.gt_s(weight, i32x4.splat(0))));
}

/** Whether a cut beats the best one, once rows of this weight and deviation have moved from its left to its right. */
function beatsWithout(leftSum: v128, leftWeight: v128, weight: v128, deviation: v128): v128 {
  const sum = f32x4.sub(leftSum, f32x4.mul(weight, deviation));
  const left = f32x4.sub(leftWeight, weight);
  // The small addition keeps 0 ≥ 0 from passing at the two ends, where one side is empty.
  const spread = f32x4.add(f32x4.mul(left, f32x4.sub(nodeWeights, left)), v128.load(LEAST_SPREAD));
  return f32x4.ge(f32x4.mul(sum, sum), f32x4.mul(toBeat, spread));
}

/** Scores each cut of a bin, from its end back. The left totals are those at its end. */
function searchBin(column: u32, bin: u32, leftTotal: i32, leftWeight: i32): void {
  const total = nodeTotal;
  const weight = nodeWeight;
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
      offer(column, (sum * sum) / spread, at);
    }
    const pair = pairs + ((entry & mask) << 3);
    leftTotal -= load<i32>(pair);
    leftWeight -= load<i32>(pair, 4);
  }
}

function offer(column: u32, score: f64, cut: usize): void {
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
