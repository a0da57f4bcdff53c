import fc from "fast-check";
import { Matrix, solve } from "ml-matrix";
import { expect, test } from "vitest";
import { argMax, indices, mean } from "../../../shared/core/numbers.ts";
import { Random } from "../../../shared/core/random.ts";
import { momentRidge } from "../../../shared/learning/linear/moment-ridge.ts";
import { merged, momentsOf, multipliersOf, scatterAt } from "../../../shared/learning/linear/moments.ts";
import { rowOf, tableOf } from "../../../shared/learning/table.ts";
import { expectClose } from "../../support/reference.ts";
import { noise } from "./examples.ts";

const scatterOf = (rows: number[][]) => {
  const centred = new Matrix(rows).center("column");
  return centred.transpose().mmul(centred);
};

test("the merged moments of two tables are those of all their rows, whatever their offset", () => {
  const size = fc.integer({ min: 1, max: 20 });
  const property = fc.property(size, size, size, (firstCount, secondCount, columnCount) => {
    const random = new Random(columnCount);
    const rows = noise(firstCount + secondCount, columnCount, random).map((row) => row.map((value) => 1e6 + value));
    const both = merged(momentsOf(tableOf(rows.slice(0, firstCount))), momentsOf(tableOf(rows.slice(firstCount))));
    const expected = scatterOf(rows);
    const found = indices(columnCount).flatMap((row) =>
      indices(columnCount).map((column) => scatterAt(both, row, column)),
    );
    expectClose(found, expected.to1DArray(), { abs: 1e-4 });
    const [vector] = noise(1, columnCount, random);
    const product = multipliersOf([both])[0](Float64Array.from(vector)).subarray(0, columnCount);
    expectClose(product, expected.mmul(Matrix.columnVector(vector)).to1DArray(), { abs: 1e-3 });
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});

const foldsOf = (rows: number[][]) =>
  indices(4).map((fold) => momentsOf(tableOf(rows.filter((_, row) => row % 4 === fold))));

test("the ridge of moments solves the normal equations of standardised columns, and ignores a constant one", () => {
  const random = new Random(1);
  const features = noise(200, 12, random).map((row) =>
    row.map((value, column) => 10 ** (column - 6) * (value + row[0])),
  );
  const ratings = features.map((row) => 5 + 1e6 * row[0] - row[6] + random.normal());
  const fitted = momentRidge(foldsOf(features.map((row, at) => [...row, 0.1, ratings[at]])), 13, "identity").fit();
  const { penalty, scores } = fitted.toJSON();
  const scatter = scatterOf(features.map((row, at) => [...row, ratings[at]]));
  const sds = indices(12).map((column) => Math.sqrt(scatter.get(column, column) / 200));
  const system = indices(12).map((a) =>
    indices(12).map((b) => scatter.get(a, b) / sds[a] / sds[b] + penalty * Number(a === b)),
  );
  const expected = solve(
    new Matrix(system),
    Matrix.columnVector(sds.map((sd, column) => scatter.get(column, 12) / sd)),
  );
  expectClose(
    sds.map((sd, column) => sd * scores[0].weights[column]),
    expected.to1DArray(),
    { abs: 5e-3 },
  );
  expect(scores[0].weights[12]).toBe(0);
  expect(mean(fitted.predict(tableOf(features.map((row) => [...row, 0.1]))).values)).toBeCloseTo(mean(ratings), 6);
});

test.each([2, 3])("its discriminant of %i unequal classes treats them alike", (classCount) => {
  const random = new Random(2);
  const labels = indices(3000).map((row) => (row % 7 < classCount ? row % 7 : 0));
  const features = noise(3000, 4, random).map((row, at) =>
    row.map((value, column) => value + 2 * Number(column === labels[at])),
  );
  const outputs = (label: number) => (classCount === 2 ? [label] : indices(3).map((each) => Number(each === label)));
  const rows = features.map((row, at) => [...row, ...outputs(labels[at])]);
  const predicted = momentRidge(foldsOf(rows), 4, classCount === 2 ? "logistic" : "softmax")
    .fit()
    .predict(tableOf(features));
  const recalls = indices(classCount).map((label) =>
    mean(labels.flatMap((own, row) => (own === label ? Number(argMax(rowOf(predicted, row)) === label) : []))),
  );
  // The best possible rule recalls 92% of two such classes, and 87% of three.
  expectClose(
    recalls,
    recalls.map(() => (classCount === 2 ? 0.92 : 0.87)),
    { abs: 0.06 },
  );
});
