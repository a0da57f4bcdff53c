import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { analyse } from "../../../electron/workers/analysis/jobs.ts";
import { answer } from "../../../electron/workers/results/answer.ts";
import { summariseTargets } from "../../../shared/evaluation/labels.ts";
import { rocAuc } from "../../../shared/learning/metrics.ts";
import { renderReport } from "../../../shared/report/html.ts";
import { writeBodyStudy, writeE4 } from "../../support/body-signals.ts";
import { hasShared, sharedPath } from "../../support/outside.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { evaluated, request } from "./support.ts";

test("the EEG, the body and both are scored on the same folds", async () => {
  const result = await evaluated(
    writeBodyStudy(scratchFolder()),
    { method: "asiri", learner: "ridge", threshold: 5 },
    "arousal",
  );
  const [eeg, body, both] = result.signals.rows;
  expect(result.signals).toMatchObject({
    trials: 32,
    features: expect.arrayContaining(["heart_rate", "log_skin_level"]),
  });
  expect(eeg).toMatchObject({ signals: "eeg", score: result.score, verdict: "chance" });
  expect(body).toMatchObject({ signals: "body", score: { balancedAccuracy: 1 } });
  expect(both.score.balancedAccuracy).toBeGreaterThan(eeg.score.balancedAccuracy);
  expect(renderReport(result)).toMatch(/EEG alone.*Body alone.*EEG and body/s);
});

test("a study without EEG is checked and scored, and an assumed scale is named until it is stated", async () => {
  const list = writeBodyStudy(scratchFolder(), { withEeg: false });
  writeFileSync(list, readFileSync(list, "utf8").replace("0.xdf,P0,42,6,", "0.xdf,P0,42,600,"));
  const ask = (stated?) =>
    analyse("evaluate", { ...request(list), stated, target: "arousal", settings: { learner: "ridge" } });
  const { study, score, warnings } = await ask();
  expect(study).toMatchObject({
    channels: [],
    bodySignals: ["heart", "skin"],
    simulated: true,
    trialCounts: [8, 8, 8, 8],
  });
  expect(study.warnings).toEqual([expect.stringMatching(/line 9 .*past the end of "0.xdf" \(48.0 s long\)/)]);
  expect(score.rmse).toBeLessThan(1);
  expect(warnings.join()).toMatch(/no scale for "arousal".*from 1 to 7 was assumed/);
  const { card } = await analyse("train", { ...request(list), targets: ["arousal"], settings: { learner: "ridge" } });
  expect(card.warnings.join()).toMatch(/from 1 to 7 was assumed/);
  const stated = await ask({ scales: { arousal: [1, 9] } });
  expect([stated.scale, /assumed/.test(stated.warnings.join())]).toEqual([[1, 9], false]);
});

test("every scale that the study does not state is marked as assumed", () => {
  const summary = (values, scales = {}) =>
    summariseTargets(
      values.map((valence) => ({ labels: { valence } })),
      scales,
    )[0];
  expect(summary([1, 7])).toMatchObject({ scale: [1, 7], isScaleAssumed: true });
  expect(summary([1, 5])).toMatchObject({ scale: [1, 5], isScaleAssumed: true });
  expect(summary([1, 5], { valence: [1, 9] })).toMatchObject({ scale: [1, 9], isScaleAssumed: false, range: [1, 5] });
});

test("the AUC is scikit-learn's, with ties as half", () => {
  expect(rocAuc([0, 0, 1, 1], [0.1, 0.4, 0.35, 0.8])).toBe(0.75);
  expect(rocAuc([0, 1, 1], [0.5, 0.5, 0.9])).toBe(0.75);
});

test("sessions whose skin files are alike keep their own heart rates in the cache", async () => {
  const folder = scratchFolder();
  const rows = [0, 1, 2].flatMap((person) =>
    ["a", "b"].map(
      (state, at) => `${writeE4(join(folder, state + person), 60 + person + at * (10 + person))},P${person},${state}`,
    ),
  );
  writeFileSync(join(folder, "trials.csv"), ["file,subject,state", ...rows].join("\n"));
  const { tests } = await answer({
    ...request(folder),
    kind: "compare",
    settings: { measures: ["heart_rate"], by: ["state"] },
  });
  expect(tests[0].difference).toBeCloseTo(11, 5);
});

test.skipIf(!hasShared)(
  "stress is told from rest in held-out people of Stress-Predict, with a warning of the fixed order",
  async () => {
    const { auc, warnings, trials } = await evaluated(sharedPath("data/stress-predict"), { centre: "person" }, "state");
    expect(trials).toBe(238);
    expect(auc).toBeGreaterThanOrEqual(0.73);
    expect(warnings.join()).toMatch(/"state" in the same order.*order of conditions/s);
  },
);
