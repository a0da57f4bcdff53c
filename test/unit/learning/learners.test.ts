import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { argMax, sum } from "../../../shared/core/numbers.ts";
import { createLearner, type LearnerSpec, loadFitted } from "../../../shared/learning/index.ts";
import { classificationScore, likeliestClasses, regressionScore } from "../../../shared/learning/metrics.ts";
import { emptyTable, rowOf, subTable } from "../../../shared/learning/table.ts";
import { expectClose } from "../../support/reference.ts";
import { classes, planted, ratings } from "./examples.ts";

const SPECS: LearnerSpec[] = [
  { name: "forest", treeCount: 15 },
  { name: "svm" },
  { name: "svm", kernel: "rbf" },
  { name: "mlp", epochCount: 300 },
  { name: "ridge" },
];
const stored = (fitted: unknown) => JSON.parse(JSON.stringify(fitted));

describe.each(SPECS)("learner %j", (spec) => {
  const learner = createLearner(spec);

  describe.each([null, 2, 3])("with %s classes", (classCount) => {
    const [train, test] = [planted(classCount, 120, 1), planted(classCount, 60, 2)];
    const before = train.table.values.slice();
    const fitted = learner.fit(train, 7);
    const predicted = fitted.predict(test.table);

    it("learns a planted effect whatever the columns' scales", () => {
      const score = classCount
        ? classificationScore(test.target.values, likeliestClasses(predicted), classCount).accuracy
        : regressionScore(test.target.values, predicted.values).r2;
      expect(score).toBeGreaterThan(0.8);
      if (fitted.importance) expect(argMax(fitted.importance)).toBe(2);
    });

    it("repeats itself for a seed, and leaves its input alone", () => {
      expect(learner.fit(train, 7).toJSON()).toEqual(fitted.toJSON());
      expect(train.table.values).toEqual(before);
    });

    it("predicts the same after storage, one row at a time or none", () => {
      const loaded = loadFitted(stored(fitted));
      expect([loaded.columnCount, loaded.outputCount]).toEqual([6, classCount ?? 1]);
      expectClose(loaded.predict(test.table).values, predicted.values, { abs: 1e-12 });
      expectClose(loaded.predict(subTable(test.table, [5])).values, rowOf(predicted, 5), { abs: 1e-12 });
      expect(loaded.predict(emptyTable(0, 6))).toEqual(emptyTable(0, classCount ?? 1));
    });

    it("refuses a stored model with a part missing, unless it can do without", () => {
      const damage = (steps: number[]) => {
        const json = stored(fitted);
        let [holder, key] = [json, ""];
        for (const step of steps) {
          if (key && (typeof holder[key] !== "object" || !holder[key])) break;
          if (key) holder = holder[key];
          key = Object.keys(holder)[step % Object.keys(holder).length];
        }
        if (Array.isArray(holder)) holder.splice(Number(key), 1);
        else delete holder[key];
        return json;
      };
      const property = fc.property(fc.array(fc.nat(), { minLength: 1, maxLength: 9 }), (steps) => {
        let loaded: ReturnType<typeof loadFitted>;
        try {
          loaded = loadFitted(damage(steps));
        } catch (error) {
          return (error as { code: string }).code === "bad-model";
        }
        return loaded.predict(emptyTable(1, loaded.columnCount)).values.every(Number.isFinite);
      });
      fc.assert(property, { numRuns: 25 });
    });
  });

  it("gives probabilities that sum to 1, and next to none to a class it never saw", () => {
    const { table, target } = planted(2, 60, 3);
    const fitted = learner.fit({ table, target: { ...target, task: "classification", classCount: 3 } }, 1);
    const row = rowOf(fitted.predict(table), 0);
    expect(sum(row)).toBeCloseTo(1, 12);
    expect(row[2]).toBeLessThan(0.02);
  });

  it("stays finite on tiny, tied and constant data", () => {
    const row = fc.tuple(fc.integer({ min: -1, max: 1 }), fc.constant(3), fc.nat(2));
    const property = fc.property(fc.array(row, { minLength: 2, maxLength: 7 }), (rows) => {
      const [inputs, values] = [rows.map((each) => each.slice(0, 2)), rows.map((each) => each[2])];
      const cases = [ratings(inputs, values), ...(new Set(values).size > 1 ? [classes(inputs, values, 3)] : [])];
      return cases.every((each) => learner.fit(each, 1).predict(each.table).values.every(Number.isFinite));
    });
    fc.assert(property, { numRuns: 40 });
  });

  it.each([
    ["too-few-rows", ratings([[1]], [1])],
    ["no-features", ratings([[], []], [1, 2])],
    ["not-finite", ratings([[1], [Number.NaN]], [1, 2])],
    ["one-class", classes([[1], [2]], [1, 1])],
  ])("refuses with %s", (code, examples) => {
    expect(() => learner.fit(examples, 1)).toThrow(expect.objectContaining({ code }));
  });
});
