import { expect, it } from "vitest";
import { indices, sum } from "../../../shared/core/numbers.ts";
import { Random } from "../../../shared/core/random.ts";
import { createLearner } from "../../../shared/learning/index.ts";
import { regressionScore } from "../../../shared/learning/metrics.ts";
import { dot, productsOf } from "../../../shared/learning/products.ts";
import { unitScaler } from "../../../shared/learning/scaler.ts";
import { columnOf, tableOf } from "../../../shared/learning/table.ts";
import { expectClose } from "../../support/reference.ts";
import { classes, noise, ratings } from "./examples.ts";

it.each([
  [1, 1],
  [7, 5],
  [16, 8],
])("multiplies %i × %i in SIMD as in plain sums", (rowCount, columnCount) => {
  const random = new Random(1);
  const rows = noise(rowCount, columnCount, random);
  const [[perColumn], [perRow]] = [noise(1, columnCount, random), noise(1, rowCount, random)];
  const products = productsOf(tableOf(rows), unitScaler(columnCount));
  expectClose(
    products.times(perColumn),
    rows.map((row) => dot(row, perColumn)),
    { abs: 1e-12 },
  );
  const perColumnWanted = indices(columnCount).map((column) => dot(columnOf(tableOf(rows), column), perRow));
  expectClose(products.transposedTimes(perRow), perColumnWanted, { abs: 1e-12 });
});

it.each([2, 3])("reaches the penalised likelihood's maximum with %i classes", (classCount) => {
  const random = new Random(2);
  const rows = noise(80, 4, random);
  const labels = rows.map((row) => Math.min(classCount - 1, Math.floor(Math.abs(2 * row[0] + row[1] + 1))));
  const examples = classes(rows, labels);
  const fitted = createLearner({ name: "ridge", penalties: [3], balanced: false, standardise: false }).fit(examples, 1);
  const residuals = columnOf(fitted.predict(examples.table), classCount - 1).map(
    (p, row) => Number(labels[row] === classCount - 1) - p,
  );
  const [{ weights }] = (fitted.toJSON().scores as { weights: number[] }[]).slice(-1);
  expect(sum(residuals)).toBeCloseTo(0, 5);
  expectClose(
    indices(4).map((column) => dot(columnOf(examples.table, column), residuals) / 3),
    weights,
    { abs: 1e-5 },
  );
});

it("chooses its penalty on whole groups, so windows of one trial cannot vouch for each other", () => {
  const random = new Random(3);
  const [signatures, [trialRatings]] = [noise(24, 60, random), noise(1, 24, random)];
  const groups = indices(480).map((row) => row % 24);
  const examples = ratings(
    groups.map((trial) => signatures[trial].map((value) => value + 0.3 * random.normal())),
    groups.map((trial) => trialRatings[trial]),
  );
  const [grouped, mixed] = [groups, indices(480)].map((each) => {
    const { outOfFold } = createLearner({ name: "ridge" }).fit({ ...examples, groups: each }, 1);
    return regressionScore(examples.target.values, outOfFold?.values ?? []).r2;
  });
  expect(Math.abs(grouped)).toBeLessThan(0.25);
  expect(mixed).toBeGreaterThan(0.9);
});

it("fits a 32-bit table as it fits the same numbers in 64 bits", () => {
  const rows = noise(203, 31, new Random(4)).map((row) => row.map(Math.fround));
  const examples = ratings(
    rows,
    rows.map((row) => row[0] + Math.sin(9 * row[1])),
  );
  const [double, single] = [
    examples.table,
    { ...examples.table, values: Float32Array.from(examples.table.values) },
  ].map(
    (table) =>
      createLearner({ name: "ridge" })
        .fit({ ...examples, table }, 1)
        .predict(table).values,
  );
  expectClose(single, double, { abs: 1e-4 });
});
