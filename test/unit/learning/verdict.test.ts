import fc from "fast-check";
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
  mean(indices(runCount).map((seed) => Number(testAgainstChance(heldOut(design, seed)).verdict === "above-chance")));

const BLOCKS: Design = { people: 1, trials: 144, split: "trial", drift: 0.8, blockLength: 6, columnCount: 3 };

describe("the verdict", () => {
  it.each<Design>([
    { people: 12, trials: 6, split: "subject" },
    { people: 12, trials: 6, split: "subject", classify: true },
    { people: 1, trials: 40, split: "trial", classify: true },
    { people: 6, trials: 10, split: "trial", personalRatings: 2 },
    { people: 6, trials: 20, split: "subject", effectSpread: 1, columnCount: 1 },
    { ...BLOCKS, classify: true },
    { ...BLOCKS, blockLength: undefined, ratingDrift: 0.8 },
  ])("is above-chance for at most 7% of unrelated labels: %j", (design) => {
    expect(aboveChanceShare(design, 200)).toBeLessThanOrEqual(0.07);
  });

  it.each<Design>([
    { people: 18, trials: 6, split: "subject", effect: 0.6 },
    { people: 1, trials: 40, split: "trial", effect: 1 },
    { people: 2, trials: 20, split: "subject", effect: 1.5, classify: true },
    { people: 30, trials: 3, split: "subject", effect: 1, personalRatings: Infinity },
    { ...BLOCKS, effect: 1, classify: true },
  ])("finds a real effect at least 4 times in 5: %j", (design) => {
    expect(aboveChanceShare(design, 120)).toBeGreaterThanOrEqual(0.8);
  });

  it("gives no credit for recognising people who each have one label", () => {
    const found = testAgainstChance(heldOut({ people: 6, trials: 10, split: "trial", personalRatings: Infinity }, 1));
    expect(found.gain).toBeGreaterThan(0);
    expect(found).toMatchObject({ verdict: "chance", summary: expect.stringContaining("Split by subject") });
  });

  it("says when the lead over the baseline only comes from recognising people", () => {
    const found = testAgainstChance(
      heldOut({ people: 12, trials: 10, split: "trial", personalRatings: 3, columnCount: 16 }, 1),
    );
    expect(found).toMatchObject({ verdict: "chance", recognisesPeople: true, tooFew: false });
    expect(found.summary).toMatch(/^No better than chance.*labels shuffled.*comes from recognising people/);
  });

  it("has an interval, a p-value and words that agree", () => {
    const design = fc.record({
      people: fc.constantFrom(1, 2, 3, 8),
      trials: fc.integer({ min: 6, max: 24 }),
      effect: fc.constantFrom(0, 0.5, 1, 3),
      personalRatings: fc.constantFrom(0, 2),
      blockLength: fc.constantFrom(undefined, 3),
      classify: fc.boolean(),
    });
    const agrees = (given, bySubject: boolean, tryCount: number, seed: number) => {
      const held = heldOut({ ...given, split: bySubject && given.people > 1 ? "subject" : "trial" }, seed);
      const { verdict, pValue, gain, interval, summary } = testAgainstChance(held, { tryCount });
      const isAbove = verdict === "above-chance";
      expect([pValue < 0.05, interval[0] > 0, summary.startsWith("Better")]).toEqual([isAbove, isAbove, isAbove]);
      expect(gain).toSatisfy((value: number) => interval[0] <= value + 1e-9 && value <= interval[1] + 1e-9);
    };
    fc.assert(fc.property(design, fc.boolean(), fc.integer({ min: 1, max: 4 }), fc.nat(), agrees), {
      seed: 1,
      numRuns: 200,
    });
  });

  it("calls twelve right of twelve in six people too few to tell, and 48 of 48 better than chance", () => {
    const allRight = (people: number) => {
      const values = indices(2 * people).map((row) => row % 2);
      const subjects = values.map((_, row) => row >> 1);
      return testAgainstChance({
        target: { task: "classification", values, classCount: 2 },
        predicted: tableOf(values.map((label) => [1 - label, label])),
        baseline: tableOf(values.map(() => [0.5, 0.5])),
        subjects,
        folds: subjects,
      });
    };
    expect(allRight(6)).toMatchObject({ verdict: "chance", tooFew: true, gain: 0.5 });
    expect(allRight(6).summary).toMatch(/^Too few to tell: .* is 100.0%, against 50.0% by guessing/);
    expect(allRight(24)).toMatchObject({ verdict: "above-chance", tooFew: false });
  });

  it("says in words that the baseline itself is no better than chance", () => {
    const held = heldOut({ people: 8, trials: 6, split: "subject" }, 1);
    const found = testAgainstChance({ ...held, predicted: held.baseline });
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
    const found = compare(withError(1, 1), withError(2, 2));
    expect(found.pValue).toBeLessThan(0.01);
    expect(found.interval[0]).toBeGreaterThan(0);
    expect(found.interval[1]).toBeGreaterThan(1);
    expect(compare(withError(2, 2), withError(1, 1)).difference).toBe(-found.difference);
  });

  it("seldom separates equally good learners whose folds overlap", () => {
    const design: Design = { people: 12, trials: 6, split: "subject", columnCount: 2 };
    const pValues = indices(100).map(
      (seed) => compare(heldOut(design, seed), heldOut({ ...design, noiseSeed: 1000 + seed }, seed)).pValue,
    );
    expect(pValues.filter((pValue) => pValue < 0.05).length).toBeLessThanOrEqual(5);
  });

  it("seldom separates equal methods, and never a method from itself", () => {
    const separated = indices(60).filter((seed) => compare(withError(1, seed), withError(1, 100 + seed)).pValue < 0.05);
    expect(separated.length).toBeLessThanOrEqual(7);
    expect(compare(held, held).pValue).toBe(1);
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
