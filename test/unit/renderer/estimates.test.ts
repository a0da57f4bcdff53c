import { expect, test } from "vitest";
import { emptyStretches, historyColumns, loneIndices, planFor } from "../../../renderer/live/history-lines.ts";
import { mismatchOf } from "../../../renderer/live/model-mismatch.ts";
import { shownEstimates } from "../../../renderer/live/smoothing.ts";
import type { Estimate } from "../../../shared/core/estimate.ts";
import type { StreamInfo } from "../../../shared/core/stream.ts";

const plan = planFor({
  id: "now",
  targets: [{ name: "valence", task: "regression", scale: [1, 9], validation: null }],
});
const estimate = (timeSec: number, value: number | null, modelId = "now") =>
  ({ timeSec, modelId, targets: value === null ? {} : { valence: { task: "regression", value } } }) as Estimate;

test("an estimate between withheld ones or gaps is drawn as a point", () => {
  const estimates = [3, null, 4, null, 5, 6].map((value, timeSec) => estimate(timeSec, value));
  const [timesSec, valence] = historyColumns(plan, [...estimates, estimate(10, 7)], 10);
  expect(loneIndices(valence).map((index) => [timesSec[index], valence[index]])).toEqual([
    [-10, 3],
    [-8, 4],
    [0, 7],
  ]);
});

test("an earlier model's estimates are not drawn on this one's scale", () => {
  expect(historyColumns(plan, [estimate(0, 80, "before"), estimate(1, 5)], 2)).toEqual([[-1], [5]]);
});

test("a model that does not fit the source is explained in a sentence", () => {
  const eeg = (rateHz: number, names: string[]) =>
    ({ id: "eeg", kind: "eeg", rateHz, channels: names.map((name) => ({ name, unit: "uV" })) }) as StreamInfo;
  const channels = ["AF3", "F7", "F3", "FC5", "T7", "P7"];
  const model = { channels, rateHz: 128 };
  expect(mismatchOf(model, eeg(256, channels))).toBeNull();
  expect(mismatchOf(model, eeg(512, ["Fp1"]))).toBe("It needs 6 electrodes, and this source has only Fp1.");
  expect(mismatchOf(model, eeg(128, channels.slice(1)))).toBe("It needs AF3, which this source lacks.");
  expect(mismatchOf(model, eeg(100, channels))).toBe("It needs 128 Hz, and this source sends 100 Hz.");
});

test("the timeline shades the seconds without an estimate, up to the present", () => {
  const estimates = [null, null, 4, 5, null, 6].map((value, at) => estimate(at + 1, value));
  const [timesSec, valence] = historyColumns(plan, estimates, 12);
  expect(emptyStretches(timesSec, valence)).toEqual([
    [-12, -10],
    [-8, -7],
    [-6, 0],
  ]);
});

test("the screen smooths only a model that does not smooth itself", () => {
  const jumping = [2, 8, 2, 8, 2, 8].map((value, timeSec) => estimate(timeSec, value));
  expect(shownEstimates(jumping, { id: "now", smoothingSec: 40 })).toEqual(jumping);
  const [before, last] = shownEstimates(jumping, { id: "now" })
    .slice(-2)
    .map(({ targets }) => targets.valence.value);
  expect(Math.abs(last - before)).toBeLessThan(1.5);
});
