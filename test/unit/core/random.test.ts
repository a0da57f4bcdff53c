import { expect, test } from "vitest";
import { indices, mean, variance } from "../../../shared/core/numbers.ts";
import { deriveSeed, Random } from "../../../shared/core/random.ts";

const draw = (seed: number, count: number) => {
  const random = new Random(seed);
  return indices(count).map(() => random.normal());
};

test("a seed fixes the numbers, and another seed changes them", () => {
  expect(draw(7, 5)).toEqual(draw(7, 5));
  expect(draw(8, 5)).not.toEqual(draw(7, 5));
  expect(deriveSeed(1, "fold", 2)).not.toBe(deriveSeed(1, "fold", 3));
});

test("normal draws have mean 0 and variance 1", () => {
  const values = draw(1, 100_000);
  expect(mean(values)).toBeCloseTo(0, 1);
  expect(variance(values)).toBeCloseTo(1, 1);
});

test("a shuffle keeps every item", () => {
  const shuffled = new Random(3).shuffled(indices(50));
  expect(shuffled).not.toEqual(indices(50));
  expect(shuffled.toSorted((a, b) => a - b)).toEqual(indices(50));
});
