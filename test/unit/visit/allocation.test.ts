import fc from "fast-check";
import { expect, test } from "vitest";
import { indices } from "../../../shared/core/numbers.ts";
import { Random } from "../../../shared/core/random.ts";
import {
  allocationAt,
  allocationList,
  balancedLatinSquare,
  withBlockOrder,
} from "../../../shared/protocols/allocation.ts";
import { describeMistake, planMistakes } from "../../../shared/protocols/study-plan.ts";

const countsOf = (values: unknown[], keys = [...new Set(values)]) =>
  keys.map((key) => values.filter((value) => value === key).length);
const spread = (counts: number[]) => Math.max(...counts) - Math.min(...counts);

test("groups never differ by more than two, and a list does not change as it grows", () => {
  fc.assert(
    fc.property(
      fc.nat(),
      fc.integer({ min: 2, max: 6 }),
      fc.integer({ min: 1, max: 80 }),
      (seed, groupCount, count) => {
        const list = allocationList(seed, groupCount, count);
        expect(spread(countsOf(list, indices(groupCount)))).toBeLessThanOrEqual(2);
        expect(allocationList(seed, groupCount, count + 7).slice(0, count)).toEqual(list);
      },
    ),
    { seed: 1 },
  );
});

test("each place in the list is equally likely to hold either group", () => {
  const lists = indices(2000).map((seed) => allocationList(seed, 2, 8));
  for (const place of indices(8)) expect(lists.filter((list) => list[place]).length / 2000).toBeCloseTo(0.5, 1);
});

test("40 people on three laptops split 20:20 or 21:19 in over 95% of studies", () => {
  const random = new Random(1);
  const differences = indices(2000).map(() => {
    const counts = countsOf(indices(40).map(() => random.integer(3)));
    return spread(countsOf(counts.flatMap((count) => allocationList(random.integer(2 ** 31), 2, count))));
  });
  expect(Math.max(...differences)).toBeLessThanOrEqual(6);
  expect(differences.filter((difference) => difference <= 2).length / 2000).toBeGreaterThan(0.95);
});

test("the square of four is Williams's", () => {
  expect(balancedLatinSquare(4).map((row) => row.map((index) => "ABCD"[index]).join(""))).toEqual([
    "ABDC",
    "BCAD",
    "CDBA",
    "DACB",
  ]);
});

test.each([2, 3, 4, 5, 6, 7, 12])("a square of %i balances positions, and what comes straight before", (count) => {
  const square = balancedLatinSquare(count);
  const positions = countsOf(square.flatMap((row) => row.map((set, position) => `${set} at ${position}`)));
  const pairs = countsOf(square.flatMap((row) => row.slice(1).map((set, before) => `${row[before]} ${set}`)));
  expect([positions.length, spread(positions), pairs.length, spread(pairs)]).toEqual([
    count ** 2,
    0,
    count * (count - 1),
    0,
  ]);
});

test("each group takes the rows of the square in turn", () => {
  const taken = indices(30).map((place) => allocationAt(7, 2, place));
  for (const group of [0, 1]) {
    const rows = taken.filter(({ groupIndex }) => groupIndex === group).map(({ orderIndex }) => orderIndex % 4);
    expect(spread(countsOf(rows, indices(4)))).toBeLessThanOrEqual(1);
  }
});

const protocol = {
  name: "Task",
  blocks: ["Welcome", "A1", "A2", "Break", "B", "End", "End"].map((name) => ({ name })),
};

test("a set of blocks stays together, and other blocks keep their places", () => {
  const { blocks } = withBlockOrder(protocol, [["B"], ["A2", "A1"]]);
  expect(blocks.map(({ name }) => name).join(" ")).toBe("Welcome B Break A1 A2 End End");
});

test("each mistake in a plan is named by its row", () => {
  const row = { protocolId: "task", blockSets: [] };
  const plan = {
    groups: [{ name: "One" }, { name: "Two" }, { name: "one" }],
    blinded: false,
    sessions: [
      {
        ...row,
        name: "First",
        blockSets: [
          ["A1", "Gone"],
          ["A1", "End"],
        ],
      },
      { ...row, name: "First", group: "Two" },
      { ...row, name: "Second", group: "One", protocolId: "deleted" },
      { ...row, name: "Second", group: "one", blockSets: [["B"]] },
      { ...row, name: "", group: "Three", protocolId: "" },
      { ...row, name: "first" },
    ],
  };
  expect(planMistakes(plan, new Map([["task", protocol]])).map(describeMistake)).toEqual([
    "Groups, row 3: Row 1 already has the name “one”.",
    "Sessions, row 1: The block “A1” is in two sets.",
    "Sessions, row 1: The protocol “Task” has no block “Gone”.",
    "Sessions, row 1: The protocol “Task” has 2 blocks named “End”. Rename them.",
    "Sessions, row 2: Row 1 already gives these participants a protocol for “First”.",
    "Sessions, row 3: “Second” has no protocol for the group “Two”. Add a row for that group.",
    "Sessions, row 3: The protocol “deleted” is missing or damaged.",
    "Sessions, row 4: Only one set of blocks changes places. Add a second set, or keep the order fixed.",
    "Sessions, row 5: The session needs a name.",
    "Sessions, row 5: There is no group “Three”.",
    "Sessions, row 5: Choose a protocol.",
    "Sessions, row 6: Row 1 spells this session differently.",
  ]);
});
