import fc from "fast-check";
import { RandomForestRegression } from "ml-random-forest";
import { expect, it } from "vitest";
import { indices, sum, variance } from "../../../shared/core/numbers.ts";
import { Random } from "../../../shared/core/random.ts";
import { SquaredError } from "../../../shared/learning/forest/criterion.ts";
import { fitForest } from "../../../shared/learning/forest/forest.ts";
import { PresortedSplitter } from "../../../shared/learning/forest/presorted-splitter.ts";
import { SortingSplitter } from "../../../shared/learning/forest/splitter.ts";
import { growTree, type Tree } from "../../../shared/learning/forest/tree.ts";
import { loadFitted } from "../../../shared/learning/index.ts";
import { tableOf } from "../../../shared/learning/table.ts";
import { expectClose } from "../../support/reference.ts";
import { classes, noise, ratings } from "./examples.ts";

const squaredError = (values: number[]) => variance(values) * values.length;
const entropy = (labels: number[]) =>
  -sum(labels.map((label) => Math.log(labels.filter((other) => other === label).length / labels.length)));

/** Tries every split of every node the slow way, and expects the tree to have taken the best. */
function expectBestSplits(tree: Tree, rows: number[][], impurity: typeof entropy, minLeaf: number, node = 0) {
  const cost = (part: number[][]) =>
    part.length < minLeaf ? Infinity : impurity(part.map((row) => row[row.length - 1]));
  const sides = (column: number, limit: number) =>
    [true, false].map((left) => rows.filter((row) => row[column] <= limit === left));
  const least = Math.min(
    ...rows.flatMap((row) => row.slice(0, -1).map((limit, column) => sum(sides(column, limit).map(cost)))),
  );
  if (tree.column[node] < 0) return expect(least === Infinity || cost(rows) < 1e-9).toBe(true);
  const [left, right] = sides(tree.column[node], tree.threshold[node]);
  expect(cost(left) + cost(right) - least).toBeLessThanOrEqual(1e-5 * cost(rows));
  expectBestSplits(tree, left, impurity, minLeaf, node + 1);
  expectBestSplits(tree, right, impurity, minLeaf, tree.right[node]);
}

it.each([
  ["squared error", ratings, squaredError],
  ["entropy", (rows: number[][], labels: number[]) => classes(rows, labels, 4), entropy],
])("takes the best split by %s at every node, among ties and negative values", (_, examplesOf, impurity) => {
  const shape = fc.tuple(
    fc.integer({ min: 2, max: 70 }),
    fc.integer({ min: 1, max: 9 }),
    fc.integer({ min: 1, max: 3 }),
  );
  const property = fc.property(shape, fc.nat(), ([rowCount, columnCount, minLeaf], seed) => {
    const random = new Random(seed);
    const rows = noise(rowCount, columnCount, random).map((row) =>
      row.map((value, column) => Math.round(value * (column + 0.5))),
    );
    const values = rows.map(() => random.integer(4));
    const { trees } = fitForest(
      examplesOf(rows, values),
      { treeCount: 1, bootstrap: false, columnShare: 1, minLeaf },
      seed,
    );
    expectBestSplits(
      trees[0],
      rows.map((row, index) => [...row, values[index]]),
      impurity,
      minLeaf,
    );
  });
  fc.assert(property, { numRuns: 25 });
});

it("grows the same weighted tree with the SIMD kernel as with the TypeScript splitter", () => {
  const random = new Random(1);
  const table = tableOf(noise(900, 13, random));
  const values = Float64Array.from(indices(900), (row) => table.values[13 * row + 4] + random.normal());
  const weights = Uint8Array.from(values, () => random.integer(4));
  const criterion = new SquaredError(values, weights);
  const [fast, plain] = [
    new PresortedSplitter(table, criterion, 12),
    new SortingSplitter(table, criterion, 12, 13),
  ].map((splitter) =>
    growTree(
      { table, ratingsOrClasses: values, criterion, splitter, minLeaf: 12, maxDepth: 99 },
      Uint32Array.from(indices(900).filter((row) => weights[row] > 0)),
      new Random(2),
    ),
  );
  expect(fast.column.length).toBeGreaterThan(50);
  expect({ ...fast, values: null }).toEqual({ ...plain, values: null });
  expectClose(fast.values, plain.values, { abs: 1e-12 });
});

it("finds the best split of every large node, whatever the ties, leaf size and spread of the ratings", () => {
  const kinds = [Math.round, Math.exp, Math.sign, (value: number) => value, (value: number) => Math.max(1, value)];
  const kind = fc.constantFrom(...kinds);
  const shape = fc.tuple(fc.nat(), fc.integer({ min: 200, max: 900 }), fc.array(kind, { minLength: 1, maxLength: 9 }));
  let largeCount = 0;
  const property = fc.property(shape, kind, fc.constantFrom(1, 2, 40), ([seed, rowCount, columns], rate, minLeaf) => {
    const random = new Random(seed);
    const table = tableOf(indices(rowCount).map(() => columns.map((shaped) => shaped(2 * random.normal()))));
    const values = Float64Array.from(indices(rowCount), () => rate(2 * random.normal()));
    const weights = Uint8Array.from(values, () => random.integer(4));
    const criterion = new SquaredError(values, weights);
    const fast = new PresortedSplitter(table, criterion, minLeaf);
    const plain = new SortingSplitter(table, criterion, minLeaf, columns.length);
    plain.start();
    const splitEarly = fast.splitEarly.bind(fast);
    fast.splitEarly = (rows) => {
      const best = plain.split(rows.slice(), 0, random);
      const split = splitEarly(rows, random);
      if (!split) return null;
      largeCount++;
      expect(split.gain).toBeGreaterThanOrEqual((best?.gain ?? Number.NaN) * (1 - 1e-4));
      return split;
    };
    const rows = Uint32Array.from(indices(rowCount).filter((row) => weights[row] > 0));
    growTree({ table, ratingsOrClasses: values, criterion, splitter: fast, minLeaf, maxDepth: 99 }, rows, random);
  });
  fc.assert(property, { numRuns: 100 });
  expect(largeCount).toBeGreaterThan(300);
});

it("splits more than 65,536 rows, where neighbouring values share a rank", () => {
  const positions = new Random(1).shuffled(indices(70_000));
  const examples = ratings(
    positions.map((position) => [position]),
    positions.map((position) => Number(position > 50_000)),
  );
  for (const columnShare of [1, 0.5]) {
    const [tree] = fitForest(examples, { treeCount: 1, maxDepth: 1, columnShare }, 1).trees;
    expect(Math.abs(tree.threshold[0] - 50_000)).toBeLessThan(6);
  }
});

it("divides small nodes of more than 65,536 rows as the TypeScript splitter does", () => {
  const random = new Random(5);
  const table = tableOf(indices(66_000).map(() => indices(5).map(() => random.integer(1000))));
  const values = Float64Array.from(indices(66_000), () => random.normal());
  const criterion = new SquaredError(values, new Uint8Array(66_000).fill(1));
  // These rows lie on both sides of the 65,536th, and are too few for the search by bins.
  const rows = Uint32Array.from(indices(400), (place) => 65_336 + place);
  const [fast, plain] = [new PresortedSplitter(table, criterion, 12), new SortingSplitter(table, criterion, 12, 5)].map(
    (splitter) =>
      growTree(
        { table, ratingsOrClasses: values, criterion, splitter, minLeaf: 12, maxDepth: 99 },
        rows.slice(),
        random,
      ),
  );
  expect(fast.column.length).toBeGreaterThan(30);
  expect([fast.column, fast.threshold]).toEqual([plain.column, plain.threshold]);
});

it("is predicted by ml-random-forest alone as by us, even exactly on a threshold", () => {
  const random = new Random(3);
  const whole = (step: number) =>
    noise(200, 5, random).map((row) => row.map((value) => step * Math.round(2 * value) + step - 1));
  const [rows, probes] = [whole(2), whole(1)];
  const fitted = fitForest(
    ratings(
      rows,
      rows.map((row) => row[0] * row[1]),
    ),
    { treeCount: 20 },
    1,
  );
  const library = RandomForestRegression.load(JSON.parse(JSON.stringify(fitted)));
  expectClose(library.predict(probes), fitted.predict(tableOf(probes)).values, { abs: 1e-12 });
});

it("favours no column where splits tie", () => {
  const random = new Random(4);
  const rows = indices(100).map(() => new Array(8).fill(random.normal()));
  const { importance } = fitForest(
    ratings(
      rows,
      rows.map(() => random.normal()),
    ),
    {},
    1,
  );
  expectClose(importance ?? [], new Array(8).fill(1 / 8), { abs: 0.03 });
});

it("refuses a stored tree that is nested without end", () => {
  const stored = JSON.parse(JSON.stringify(fitForest(ratings([[1], [2]], [1, 2]), { treeCount: 1 }, 1)));
  const [tree] = stored.baseModel.estimators;
  for (const splitValue of indices(50_000))
    tree.root = { splitColumn: 0, splitValue, left: tree.root, right: { distribution: 1 } };
  expect(() => loadFitted(stored)).toThrow(expect.objectContaining({ code: "bad-model" }));
});
