import { expect, test } from "vitest";
import { analyse } from "../../../electron/workers/analysis/jobs.ts";
import { indices } from "../../../shared/core/numbers.ts";
import { Random } from "../../../shared/core/random.ts";
import { calibratedHalfWidth } from "../../../shared/evaluation/train.ts";
import { validationStatus } from "../../../shared/evaluation/validation-status.ts";
import { request, writeCsv } from "./support.ts";

/** A feature that follows the rating by `effect`, under a large offset for each person. */
function evaluated(effect: number, settings, seed = 1) {
  const random = new Random(seed);
  const rows = indices(12).flatMap((subject) => {
    const offset = 30 * random.normal();
    return indices(6).map((trial) => {
      const valence = 1 + random.integer(9);
      return [`S${subject}`, trial, valence, offset + effect * valence + random.normal()];
    });
  });
  const path = writeCsv([["subject", "trial", "valence", "f"], ...rows]);
  return analyse("evaluate", { ...request(path), target: "valence", settings: { learner: "ridge", ...settings } });
}

test("centring on each person uncovers an effect under their offsets, and is declared", async () => {
  const [plain, centred] = [await evaluated(1, {}), await evaluated(1, { centre: "person" })];
  expect([plain.verdict, centred.verdict]).toEqual(["chance", "above-chance"]);
  expect(centred.score.rmse).toBeLessThan(0.7 * centred.baseline.rmse);
  expect(centred.methodsParagraph).toContain("centred on their own mean");
});

test("centring finds nothing where there is nothing", async () => {
  let foundCount = 0;
  for (const seed of indices(20))
    foundCount += Number((await evaluated(0, { centre: "person" }, seed)).verdict !== "chance");
  expect(foundCount).toBeLessThanOrEqual(2);
});

test("centring is refused when trials of the same person are on both sides", async () => {
  await expect(evaluated(1, { centre: "person", split: "trial" })).rejects.toThrow("whole people");
});

test("a model's interval holds 80% of single seconds, not of trial means", () => {
  const random = new Random(2);
  const trials = indices(40).map((trial) => ({ trial, subject: trial, value: 5, rows: Int32Array.from(indices(100)) }));
  const outputs = indices(4000).map(() => 5 + random.normal());
  const timesSec = Float64Array.from(indices(100));
  expect(calibratedHalfWidth(trials, outputs, { timesSec, smoothingSec: 0, by: "subject" })).toBeCloseTo(1.28, 1);
  expect(calibratedHalfWidth(trials, outputs, { timesSec, smoothingSec: 5, by: "subject" })).toBeLessThan(0.5);
});

test.each([
  ["subject", "above-chance", ["a", "b"], "", "other-people"],
  ["subject", "chance", ["a", "b"], "", "none"],
  ["trial", "above-chance", ["a"], "", "this-person"],
  ["trial", "above-chance", ["a", "b"], "", "none"],
  ["trial", "above-chance", ["a", "b"], "the group model was corrected by this person's other trials", "this-person"],
])("split by %s, %s, on %j %s is %s", (split, verdict, subjects, dataUse, expected) => {
  const target = { validation: { split, verdict, dataUse } };
  expect(validationStatus({ simulated: false, subjects }, target)).toBe(expected);
  expect(validationStatus({ simulated: true, subjects }, target)).toBe("none");
});
