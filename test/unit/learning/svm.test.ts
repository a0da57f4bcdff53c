import { expect, it } from "vitest";
import { indices, sum } from "../../../shared/core/numbers.ts";
import { Random } from "../../../shared/core/random.ts";
import { createLearner } from "../../../shared/learning/index.ts";
import { dot, productsOf } from "../../../shared/learning/products.ts";
import { unitScaler } from "../../../shared/learning/scaler.ts";
import { kernelRows } from "../../../shared/learning/svm/kernel-rows.ts";
import { solveDual } from "../../../shared/learning/svm/smo.ts";
import { tableOf } from "../../../shared/learning/table.ts";
import { expectClose } from "../../support/reference.ts";
import { noise, ratings } from "./examples.ts";

const random = new Random(1);
const rows = noise(601, 7, random);
const plainKernel = (gamma: number | null, a: number[], b: number[]) =>
  gamma === null ? dot(a, b) : Math.exp(-gamma * sum(a.map((value, column) => (value - b[column]) ** 2)));
const kernelFor = (gamma: number | null) => kernelRows(productsOf(tableOf(rows), unitScaler(7)), gamma);

it.each([0.001, 0.3, 100])("computes the RBF kernel in SIMD as Math.exp does, at γ = %d", (gamma) => {
  expectClose(
    kernelFor(gamma).row(3),
    rows.map((row) => plainKernel(gamma, rows[3], row)),
    { rel: 1e-11, abs: 1e-300 },
  );
});

it.each([null, 0.3])("meets the conditions of the optimum after shrinking, checked by plain sums (γ = %s)", (gamma) => {
  const signs = Int8Array.from(rows, (row) => Math.sign(row[0] + random.normal()));
  const [linear, bounds] = [-1, 3].map((value) => new Float64Array(rows.length).fill(value));
  const { coefficients, bias } = solveDual({ kernel: kernelFor(gamma), signs, linear, bounds });
  expect(sum(coefficients)).toBeCloseTo(0, 9);
  for (const [index, row] of rows.entries()) {
    const margin =
      signs[index] *
      (bias +
        dot(
          coefficients,
          rows.map((other) => plainKernel(gamma, row, other)),
        ));
    const alpha = signs[index] * coefficients[index];
    expect(alpha >= 0 && alpha <= 3 && (alpha === 3 || margin > 0.999) && (alpha === 0 || margin < 1.001)).toBe(true);
  }
});

it("refuses a table that would take it hours, and names another learner", () => {
  const values = indices(20_001);
  expect(() =>
    createLearner({ name: "svm" }).fit(
      ratings(
        values.map((value) => [value]),
        values,
      ),
      1,
    ),
  ).toThrow(/ridge or forest/);
});
