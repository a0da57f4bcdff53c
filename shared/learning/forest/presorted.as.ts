// The inner loops of presorted-splitter.ts. Columns lie in groups of four, one to a SIMD lane: a group holds
// four entries (see column-order.ts) for each place, and `stride` bytes lie between one group and the next.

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

/**
 * The column with the best split of a node, or −1. `terms` holds for each row its weighted deviation from the node's
 * mean (high 24 bits) and its weight (low 8). Whole numbers make sums independent of order, so equal splits tie
 * exactly; a tie goes to the first column met, counting from `firstColumn`. A score of `enough` ends the search.
 */
export function bestColumn(
  node: usize,
  stride: usize,
  groupCount: u32,
  rowCount: u32,
  minLeaf: u32,
  terms: usize,
  rowMask: u32,
  weight: i32,
  firstColumn: u32,
  enough: f32,
): i32 {
  const rankMask = i32x4.splat(~rowMask);
  const weightMask = i32x4.splat(255);
  const totalWeight = f32x4.splat(<f32>weight);
  const one = i32x4.splat(1);
  let best: i32 = 0;
  let column: i32 = -1;
  let group = firstColumn >> 2;
  for (let visited: u32 = 0; visited < groupCount; visited++) {
    let at = node + group * stride;
    const firstCut = at + ((minLeaf - 1) << 4);
    const end = at + ((rowCount - minLeaf) << 4);
    let leftSum = i32x4.splat(0);
    let leftWeight = i32x4.splat(0);
    let scores = i32x4.splat(0);
    for (; at < end; at += 16) {
      let term = v128.load32_zero(terms + ((load<u32>(at) & rowMask) << 2));
      term = v128.load32_lane(terms + ((load<u32>(at, 4) & rowMask) << 2), term, 1);
      term = v128.load32_lane(terms + ((load<u32>(at, 8) & rowMask) << 2), term, 2);
      term = v128.load32_lane(terms + ((load<u32>(at, 12) & rowMask) << 2), term, 3);
      leftSum = i32x4.add(leftSum, i32x4.shr_s(term, 8));
      leftWeight = i32x4.add(leftWeight, v128.and(term, weightMask));
      if (at < firstCut) continue;
      const sum = f32x4.convert_i32x4_s(leftSum);
      const left = f32x4.convert_i32x4_s(leftWeight);
      const score = f32x4.div(f32x4.mul(sum, sum), f32x4.mul(left, f32x4.sub(totalWeight, left)));
      const tied = i32x4.eq(v128.and(v128.load(at), rankMask), v128.and(v128.load(at, 16), rankMask));
      // Positive floats order as integers do. The lowest bit tells a split that gains nothing from no split.
      scores = i32x4.max_s(scores, v128.andnot(v128.or(score, one), tied));
    }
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

/** In every column, moves the rows whose step is 16 before those whose step is 0, keeping both in order. */
export function divide(
  node: usize,
  stride: usize,
  groupCount: u32,
  rowCount: u32,
  leftCount: u32,
  steps: usize,
  rowMask: u32,
  spare: usize,
): void {
  const size = rowCount << 4;
  const leftSize = leftCount << 4;
  for (let group: u32 = 0; group < groupCount; group++) {
    const start = node + group * stride;
    for (let lane: u32 = 0; lane < 16; lane += 8) {
      // Each entry is written to both sides and only one side advances, so that nothing branches.
      let leftA = start + lane;
      let leftB = leftA;
      let rightA = spare + lane;
      let rightB = rightA;
      for (let at = leftA, end = at + size; at < end; at += 16) {
        const a = load<u32>(at);
        const b = load<u32>(at, 4);
        const stepA = <usize>load<u8>(steps + (a & rowMask));
        const stepB = <usize>load<u8>(steps + (b & rowMask));
        store<u32>(leftA, a);
        store<u32>(rightA, a);
        store<u32>(leftB, b, 4);
        store<u32>(rightB, b, 4);
        leftA += stepA;
        leftB += stepB;
        rightA += stepA ^ 16;
        rightB += stepB ^ 16;
      }
    }
    for (let from = spare, to = start + leftSize; to < start + size; from += 16, to += 16) {
      v128.store(to, v128.load(from));
    }
  }
}
