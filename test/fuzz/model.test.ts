import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { UserError } from "../../shared/core/errors.ts";
import { parseModel } from "../../shared/evaluation/model.ts";
import { createPredictor } from "../../shared/evaluation/predictor.ts";
import { projectRoot } from "../support/outside.ts";

const text = readFileSync(join(projectRoot, "test/fixtures/stored/model-v1.json"), "utf8");

/** Either a refusal for users, or a model whose every estimate is a finite number. */
function refusedOrSound(candidate: string) {
  let numbers: number[];
  try {
    const model = parseModel(candidate);
    const { targets } = createPredictor(model).predict(new Float64Array(model.columnNames.length).fill(3), 1);
    numbers = Object.values(targets).flatMap((target) =>
      target.task === "regression" ? [target.value, ...(target.interval ?? [])] : Object.values(target.probabilities),
    );
  } catch (error) {
    expect(error).toBeInstanceOf(UserError);
    expect(error.message.length).toBeLessThan(1500);
    return;
  }
  expect(numbers.filter((value) => !Number.isFinite(value))).toEqual([]);
}

/** Long lists of numbers count by their first few, so that they do not crowd out the rest. */
const placesIn = (value: object): [object, string][] =>
  Object.entries(value)
    .slice(0, Array.isArray(value) ? 2 : undefined)
    .flatMap(([key, item]) => [[value, key], ...(item && typeof item === "object" ? placesIn(item) : [])]);

test("any value in any place of a model is refused clearly or predicts", () => {
  const odd = fc.constantFrom(undefined, null, -1, 0, 1e9, 1e308, -1e308, "", "__proto__", "x".repeat(5000), [], {});
  fc.assert(
    fc.property(fc.nat(), fc.oneof(odd, fc.jsonValue()), (place, value) => {
      const json = JSON.parse(text);
      const places = placesIn(json);
      const [holder, key] = places[place % places.length];
      holder[key] = value;
      refusedOrSound(JSON.stringify(json));
    }),
    { numRuns: 1500 },
  );
});

test("a model that is cut short is refused", () => {
  fc.assert(
    fc.property(fc.nat(text.trimEnd().length - 1), (length) => {
      expect(() => parseModel(text.slice(0, length))).toThrow(UserError);
    }),
  );
});

test("spliced text, deep nesting and huge lists are refused clearly or predict", () => {
  fc.assert(
    fc.property(fc.nat(text.length), fc.nat(20), fc.string({ unit: "binary", maxLength: 4 }), (at, count, put) =>
      refusedOrSound(text.slice(0, at) + put + text.slice(at + count)),
    ),
    { numRuns: 300 },
  );
  const deep = "[".repeat(200_000) + "]".repeat(200_000);
  for (const key of ["fitted", "columns", "subjects", "steps"]) {
    refusedOrSound(text.replace(`"${key}":`, `"${key}":${deep},"was":`));
    refusedOrSound(text.replace(`"${key}":`, `"${key}":[${Array(50_000).fill("{}")}],"was":`));
  }
});
