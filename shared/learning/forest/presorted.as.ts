// The inner loops of presorted-splitter.ts. Columns lie in groups of four, one to a SIMD lane: a group holds
// four entries (see column-order.ts) for each place, and `stride` bytes lie between one group and the next.
// The hottest loops test their condition at the end: only then does Node 20 compute their constants once, before them.

export { addToBins, bestColumnByBins, emptyBins, keepHeld, locateBins } from "./binned.as";

/**
 * Copies four sorted columns to the nodes that their rows are in, keeping their order. `nodeOf` has for each row
 * the address of its node's four cursors, and each cursor is the address that its lane writes to next.
 */
export function distribute(source: usize, rowCount: u32, nodeOf: usize, rowMask: u32): void {
  const size = rowCount << 2;
  for (let at = source, end = source + size; at < end; at += 4) {
    append(load<u32>(at), 0, nodeOf, rowMask);
    append(load<u32>(at + size), 4, nodeOf, rowMask);
    append(load<u32>(at + 2 * size), 8, nodeOf, rowMask);
    append(load<u32>(at + 3 * size), 12, nodeOf, rowMask);
  }
}

function append(entry: u32, lane: usize, nodeOf: usize, rowMask: u32): void {
  const cursor = load<usize>(nodeOf + ((entry & rowMask) << 2)) + lane;
  const to = load<usize>(cursor);
  store<u32>(to, entry);
  store<usize>(cursor, to + 16);
}

/** Where the rows' terms or steps lie, one after the other. A fixed address saves an addition for each look-up. */
const BY_ROW: usize = 64;

/** Up to 65,536 rows, T is u16 and the row is simply the entry's low half. */
function rowOf<T>(entry: T, rowMask: u32): usize {
  return sizeof<T>() === 2 ? <usize>entry : <usize>entry & rowMask;
}

function termsAt<T>(at: usize, rowMask: u32): v128 {
  let terms = v128.load32_zero(rowOf<T>(load<T>(at), rowMask) << 2, BY_ROW);
  terms = v128.load32_lane(rowOf<T>(load<T>(at, 4), rowMask) << 2, terms, 1, BY_ROW);
  terms = v128.load32_lane(rowOf<T>(load<T>(at, 8), rowMask) << 2, terms, 2, BY_ROW);
  return v128.load32_lane(rowOf<T>(load<T>(at, 12), rowMask) << 2, terms, 3, BY_ROW);
}

/**
 * The column with the best split of a node, or −1. A row's term is its weighted deviation from the node's
 * mean (high 24 bits) and its weight (low 8). Whole numbers make sums independent of order, so equal splits tie
 * exactly; a tie goes to the first column met, counting from `firstColumn`. A score of `enough` ends the search.
 */
export function bestColumn(
  node: usize,
  stride: usize,
  groupCount: u32,
  rowCount: u32,
  minLeaf: u32,
  rowMask: u32,
  weight: i32,
  firstColumn: u32,
  enough: f32,
): i32 {
  let best: i32 = -1;
  let column: i32 = -1;
  let group = firstColumn >> 2;
  for (let visited: u32 = 0; visited < groupCount; visited++) {
    const start = node + group * stride;
    const scores =
      rowMask === 0xffff
        ? bestScores<u16>(start, rowCount, minLeaf, rowMask, weight)
        : bestScores<u32>(start, rowCount, minLeaf, rowMask, weight);
    if (v128.any_true(i32x4.gt_s(scores, i32x4.splat(best)))) {
      best = max(
        max(i32x4.extract_lane(scores, 0), i32x4.extract_lane(scores, 1)),
        max(i32x4.extract_lane(scores, 2), i32x4.extract_lane(scores, 3)),
      );
      const lanes = i32x4.bitmask(i32x4.eq(scores, i32x4.splat(best)));
      const firstLane = firstColumn & 3;
      column = (group << 2) + ((firstLane + ctz((lanes | (lanes << 4)) >> firstLane)) & 3);
      if (reinterpret<f32>(best) >= enough) break;
    }
    if (++group === groupCount) group = 0;
  }
  return column;
}

/** The bits of each lane's best score, which order as the scores do, or −1 where the lane has no split. */
function bestScores<T>(at: usize, rowCount: u32, minLeaf: u32, rowMask: u32, weight: i32): v128 {
  const rankMask = i32x4.splat(~rowMask);
  const weightMask = i32x4.splat(255);
  const totalWeight = f32x4.splat(<f32>weight);
  const end = at + ((rowCount - minLeaf) << 4);
  let leftSum = i32x4.splat(0);
  let leftWeight = i32x4.splat(0);
  let scores = i32x4.splat(-1);
  for (let count: u32 = 1; count < minLeaf; count++, at += 16) {
    const terms = inline.always(termsAt<T>(at, rowMask));
    leftSum = i32x4.add(leftSum, i32x4.shr_s(terms, 8));
    leftWeight = i32x4.add(leftWeight, v128.and(terms, weightMask));
  }
  let ranks = v128.and(v128.load(at), rankMask);
  do {
    const terms = inline.always(termsAt<T>(at, rowMask));
    leftSum = i32x4.add(leftSum, i32x4.shr_s(terms, 8));
    leftWeight = i32x4.add(leftWeight, v128.and(terms, weightMask));
    const sum = f32x4.convert_i32x4_s(leftSum);
    const left = f32x4.convert_i32x4_s(leftWeight);
    const score = f32x4.div(f32x4.mul(sum, sum), f32x4.mul(left, f32x4.sub(totalWeight, left)));
    const nextRanks = v128.and(v128.load(at, 16), rankMask);
    scores = i32x4.max_s(scores, v128.or(score, i32x4.eq(ranks, nextRanks)));
    ranks = nextRanks;
    at += 16;
  } while (at < end);
  return scores;
}

/** In every column, moves the rows whose step is 16 before those whose step is 0, keeping both in order. */
export function divide(
  node: usize,
  stride: usize,
  groupCount: u32,
  rowCount: u32,
  leftCount: u32,
  rowMask: u32,
  spare: usize,
): void {
  const size = rowCount << 4;
  for (let group: u32 = 0; group < groupCount; group++) {
    const start = node + group * stride;
    if (rowMask === 0xffff) divideGroup<u16>(start, size, rowMask, spare);
    else divideGroup<u32>(start, size, rowMask, spare);
    for (let from = spare, to = start + (leftCount << 4); to < start + size; from += 16, to += 16) {
      v128.store(to, v128.load(from));
    }
  }
}

/**
 * Leaves the left side in place, and the right side in `spare`. Each entry is written to both sides and only one side
 * advances, so that nothing branches.
 */
function divideGroup<T>(start: usize, size: usize, rowMask: u32, spare: usize): void {
  let at = start;
  let a = start;
  let b = start;
  let c = start;
  let d = start;
  do {
    // A lane's next place on the left and its next place on the right add up to this.
    const both = at + spare;
    let entry = load<u32>(at);
    store<u32>(a, entry);
    store<u32>(both - a, entry);
    a += load<u8>(rowOf<T>(<T>entry, rowMask), BY_ROW);
    entry = load<u32>(at, 4);
    store<u32>(b, entry, 4);
    store<u32>(both - b, entry, 4);
    b += load<u8>(rowOf<T>(<T>entry, rowMask), BY_ROW);
    entry = load<u32>(at, 8);
    store<u32>(c, entry, 8);
    store<u32>(both - c, entry, 8);
    c += load<u8>(rowOf<T>(<T>entry, rowMask), BY_ROW);
    entry = load<u32>(at, 12);
    store<u32>(d, entry, 12);
    store<u32>(both - d, entry, 12);
    d += load<u8>(rowOf<T>(<T>entry, rowMask), BY_ROW);
    at += 16;
  } while (at < start + size);
}
