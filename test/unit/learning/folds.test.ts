import fc from "fast-check";
import { expect, it } from "vitest";
import { indices } from "../../../shared/core/numbers.ts";
import { groupedFolds, groupedHoldOut, leaveOneGroupOut } from "../../../shared/learning/folds.ts";

const groupings = fc.array(fc.nat(12), { maxLength: 60 }).filter((groups) => new Set(groups).size > 1);

it("tests every row once, and never puts a group on both sides", () => {
  const property = fc.property(groupings, fc.integer({ min: 2, max: 10 }), fc.nat(), (groups, count, seed) => {
    const schemes = [
      leaveOneGroupOut(groups),
      groupedFolds(groups, count, seed),
      groupedFolds(groups, count, seed, groups),
    ];
    for (const folds of schemes) {
      expect(folds.flatMap(({ test }) => [...test]).sort((a, b) => a - b)).toEqual(indices(groups.length));
    }
    for (const { train, test } of [...schemes.flat(), groupedHoldOut(groups, 0.2, seed)]) {
      const tested = new Set(Array.from(test, (row) => groups[row]));
      expect([...train]).toEqual(indices(groups.length).filter((row) => !tested.has(groups[row])));
      expect(Math.min(train.length, test.length)).toBeGreaterThan(0);
    }
  });
  fc.assert(property);
});

it("spreads a rare class over the folds", () => {
  const labels = indices(20).map((row) => Number(row < 4));
  const rareCounts = groupedFolds(indices(20), 4, 1, labels).map(
    ({ test }) => test.filter((row) => labels[row]).length,
  );
  expect(rareCounts).toEqual([1, 1, 1, 1]);
});

it("says what is needed when there is one group", () => {
  expect(() => leaveOneGroupOut(["a", "a"])).toThrow(/at least 2 people or trials/);
});
