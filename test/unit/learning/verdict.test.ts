import { describe, expect, it } from "vitest";
import { indices, mean } from "../../../shared/core/numbers.ts";
import { Random } from "../../../shared/core/random.ts";
import { conformalHalfWidth } from "../../../shared/learning/conformal.ts";
import { tableOf } from "../../../shared/learning/table.ts";
import { compare, testAgainstChance } from "../../../shared/learning/verdict.ts";
import { holm } from "../../../shared/statistics/corrections.ts";
import { normalTail, studentTails } from "../../../shared/statistics/distributions.ts";
import { type Design, heldOut } from "./designs.ts";

const aboveChanceShare = (design: Design, runCount: number) =>
  mean(
    indices(runCount).map((seed) => Number(testAgainstChance(heldOut(design, seed), seed).verdict === "above-chance")),
  );

describe("the verdict", () => {
  it.each<Design>([
    { people: 12, trials: 6, split: "subject" },
    { people: 12, trials: 6, split: "subject", classify: true },
    { people: 1, trials: 40, split: "trial", classify: true },
    { people: 6, trials: 10, split: "trial", personalRatings: 2 },
  ])("is above-chance for at most 7% of unrelated labels: %j", (design) => {
    expect(aboveChanceShare(design, 200)).toBeLessThanOrEqual(0.07);
  });

  it.each<Design>([
    { people: 18, trials: 6, split: "subject", effect: 0.6 },
    { people: 1, trials: 40, split: "trial", effect: 1 },
    { people: 2, trials: 20, split: "subject", effect: 1.5, classify: true },
    { people: 30, trials: 3, split: "subject", effect: 1, personalRatings: Infinity },
  ])("finds a real effect at least 4 times in 5: %j", (design) => {
    expect(aboveChanceShare(design, 120)).toBeGreaterThanOrEqual(0.8);
  });

  it("gives no credit for recognising people who each have one label", () => {
    const found = testAgainstChance(
      heldOut({ people: 6, trials: 10, split: "trial", personalRatings: Infinity }, 1),
      1,
    );
    expect(found.gain).toBeGreaterThan(0);
    expect(found).toMatchObject({ verdict: "chance", summary: expect.stringContaining("Split by subject") });
  });

  it("says in words that the baseline itself is no better than chance", () => {
    const held = heldOut({ people: 8, trials: 6, split: "subject" }, 1);
    const found = testAgainstChance({ ...held, predicted: held.baseline }, 1);
    expect(found).toMatchObject({ verdict: "chance", gain: 0, interval: [0, 0], pValue: 1 });
    expect(found.summary).toMatch(/^No better than chance/);
  });
});

describe("comparing two methods", () => {
  const held = heldOut({ people: 12, trials: 6, split: "subject" }, 1);
  const withError = (sd: number, seed: number) => {
    const random = new Random(seed);
    return { ...held, predicted: tableOf(Array.from(held.target.values, (rating) => [rating + sd * random.normal()])) };
  };

  it("tells a halved error from noise, either way round", () => {
    const found = compare(withError(1, 1), withError(2, 2), 1);
    expect(found.pValue).toBeLessThan(0.01);
    expect(found.interval[0]).toBeGreaterThan(0);
    expect(found.interval[1]).toBeGreaterThan(1);
    expect(compare(withError(2, 2), withError(1, 1), 1).difference).toBe(-found.difference);
  });

  it("seldom separates equal methods, and never a method from itself", () => {
    const separated = indices(60).filter(
      (seed) => compare(withError(1, seed), withError(1, 100 + seed), 1).pValue < 0.05,
    );
    expect(separated.length).toBeLessThanOrEqual(7);
    expect(compare(held, held, 1).pValue).toBe(1);
  });

  it("adjusts p-values by Holm's rule", () => {
    expect(holm([0.25, 0.0625, 0.1875, 0.875])).toEqual([0.5625, 0.25, 0.5625, 0.875]);
  });
});

describe("conformal intervals", () => {
  it("take the ⌈(n + 1)·coverage⌉th error, or the largest", () => {
    expect(
      conformalHalfWidth(
        indices(19).map((row) => 19 - row),
        indices(19),
        0.8,
      ),
    ).toBe(16);
    expect(conformalHalfWidth([1, 2], [0, 1], 0.8)).toBe(2);
  });

  it("are not narrowed by one person with many easy trials", () => {
    const errors = [...indices(100).map(() => 0.1), 3, 3, 3];
    expect(conformalHalfWidth(errors, [...indices(100).map(() => 0), 1, 2, 3], 0.8)).toBe(3);
  });
});

it("agrees with the printed tables of the normal and t distributions", () => {
  expect(normalTail(1.644854)).toBeCloseTo(0.05, 6);
  expect(normalTail(-1.959964)).toBeCloseTo(0.975, 6);
  for (const [t, degrees] of [
    [12.706, 1],
    [4.303, 2],
    [2.571, 5],
    [2.101, 18],
  ])
    expect(studentTails(t, degrees)).toBeCloseTo(0.05, 4);
});
