// Allocation to groups, and the order of blocks.
import { indices } from "../core/numbers.ts";
import { deriveSeed, Random } from "../core/random.ts";
import type { Protocol } from "./schema.ts";

/**
 * The first `count` entries of an allocation list, as indices of groups. The list is made of permuted blocks that hold
 * each group once or twice, at random, so that earlier allocations do not show where a block ends. Two groups never
 * differ by more than two participants.
 *
 * @see Schulz & Grimes (2002), The Lancet 359, 515–519.
 */
export function allocationList(seed: number, groupCount: number, count: number): number[] {
  const random = new Random(deriveSeed(seed, "groups"));
  const list: number[] = [];
  while (list.length < count) {
    const blockLength = groupCount * (1 + random.integer(2));
    list.push(...random.shuffled(indices(blockLength).map((index) => index % groupCount)));
  }
  return list.slice(0, count);
}

/** A multiple of the number of rows of every square of up to six sets. */
const ORDER_CYCLE = 60;

/**
 * The group at a place in the list, counted from 0, and the participant's row of the Latin square. Each group's members
 * take the rows in turn. Each list starts at a row of its own, so that several laptops do not all favour the first rows.
 */
export function allocationAt(
  seed: number,
  groupCount: number,
  place: number,
): { groupIndex: number; orderIndex: number } {
  const list = allocationList(seed, groupCount, place + 1);
  const earlierCount = list.slice(0, place).filter((groupIndex) => groupIndex === list[place]).length;
  return {
    groupIndex: list[place],
    orderIndex: new Random(deriveSeed(seed, "order")).integer(ORDER_CYCLE) + earlierCount,
  };
}

/**
 * A balanced Latin square: each condition comes equally often in each position, and straight after each other condition.
 * An odd number of conditions needs the mirrored rows too.
 *
 * @see Williams (1949), Australian Journal of Scientific Research 2, 149–168.
 */
export function balancedLatinSquare(count: number): number[][] {
  const first = indices(count).map((position) => (position % 2 ? (position + 1) / 2 : (count - position / 2) % count));
  const rows = indices(count).map((shift) => first.map((condition) => (condition + shift) % count));
  return count % 2 ? [...rows, ...rows.map((row) => row.toReversed())] : rows;
}

/** The sets in one participant's order. */
export function orderedSets<Item>(sets: readonly Item[], orderIndex: number): Item[] {
  const square = balancedLatinSquare(sets.length);
  return square[orderIndex % square.length]?.map((index) => sets[index]) ?? [];
}

/** Puts the sets of blocks, in the given order, where the protocol's own sets begin. Other blocks keep their places. */
export function withBlockOrder(protocol: Protocol, sets: readonly (readonly string[])[]): Protocol {
  const blocksOfSets = sets.map((set) => protocol.blocks.filter(({ name }) => set.includes(name)));
  const waiting = [...blocksOfSets];
  const blocks = protocol.blocks.flatMap((block) => {
    const set = blocksOfSets.find((members) => members.includes(block));
    if (!set) return [block];
    return set[0] === block ? (waiting.shift() ?? []) : [];
  });
  return { ...protocol, blocks };
}
