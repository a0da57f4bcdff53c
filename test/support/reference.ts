import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { projectRoot } from "./outside.ts";

/** Synthetic inputs with the outputs of SciPy, scikit-learn, MNE and others. */
export const reference = (name: string) =>
  JSON.parse(readFileSync(join(projectRoot, "test/fixtures/reference", `${name}.json`), "utf8"));

type Numbers = number | ArrayLike<Numbers>;
const flatten = (value: Numbers): number[] =>
  typeof value === "number" ? [value] : Array.from(value).flatMap(flatten);

/** Every number, however nested, satisfies |got − want| ≤ abs + rel·|want|. */
export function expectClose(got: Numbers, want: Numbers, { rel = 0, abs = 0 }, label = "value") {
  const [actual, expected] = [flatten(got), flatten(want)];
  expect(actual.length, `${label}: count`).toBe(expected.length);
  const off = expected.findIndex((value, i) => !(Math.abs(actual[i] - value) <= abs + rel * Math.abs(value)));
  expect(off, `${label}[${off}] is ${actual[off]}, not ${expected[off]}`).toBe(-1);
}
