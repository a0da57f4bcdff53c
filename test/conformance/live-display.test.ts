// What Live shows of real recordings.
import { readFileSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { readModel, STARTER_MODEL_PATH } from "../../electron/storage/models.ts";
import { openRecording } from "../../electron/storage/open-recording.ts";
import { cleanedMuse, isWithin, SPANS, sharesOfRms } from "../../resources/scripts/real-nods.ts";
import { estimatedValue } from "../../shared/core/estimate.ts";
import { mean } from "../../shared/core/numbers.ts";
import type { Model } from "../../shared/evaluation/model.ts";
import { createPredictor } from "../../shared/evaluation/predictor.ts";
import { validationStatus } from "../../shared/evaluation/validation-status.ts";
import { replayEstimates } from "../../shared/pipelines/live/replay.ts";
import { buildRecipe, defaultTemplate } from "../../shared/pipelines/recipe-template.ts";
import { runCli } from "../support/cli.ts";
import { hasShared, sharedPath } from "../support/outside.ts";
import { spyOn } from "../unit/pipelines/synthetic.ts";

async function estimatesOf(path: string, predictor) {
  const recording = await openRecording(sharedPath("data", path));
  const estimates = [];
  for await (const estimate of replayEstimates(recording, predictor)) estimates.push(estimate);
  await recording.close();
  return estimates;
}

describe.skipIf(!hasShared)("activation", () => {
  const predict = async (path, rest) => {
    const { code, stdout, stderr } = await runCli([
      "predict",
      sharedPath("data", path),
      "--rest",
      sharedPath("data", rest),
      "--json",
    ]);
    expect(code, stderr).toBe(0);
    return stdout
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
  };

  test("rises when the eyes open, on a headset that no model fits", async () => {
    const folder = "eyes-open-closed/insight";
    const lines = await predict(`${folder}/Open_20sx1_201227-102620.csv`, `${folder}/Closed_20sx1_201227-103149.csv`);
    expect(mean(lines.flatMap(({ activation }) => activation ?? []))).toBeGreaterThan(2);
    expect(lines[10]).toMatchObject({
      valence: null,
      withheldCode: "no-model",
      rest: { origin: "file" },
      indices: { alpha: expect.any(Number), frontalAsymmetry: expect.any(Number) },
    });
  });

  test("stays at rest on a raw Muse, and skips its jolt", async () => {
    const estimates = await estimatesOf("muse-motion/one-jolt.csv", null);
    expect(estimates[22]).toMatchObject({ artefact: "unusable", indices: { alpha: null } });
    const values = estimates.flatMap(({ activation }) => activation ?? []);
    expect(values.length).toBeGreaterThan(20);
    expect(Math.abs(mean(values))).toBeLessThan(2);
  });
});

describe.skipIf(!hasShared)("the starter model", () => {
  let model: Model;
  beforeAll(async () => {
    ({ model } = await readModel(STARTER_MODEL_PATH));
  });

  test("beats the mean for arousal when centred, but is not called validated, since in real time it does not pass", () => {
    expect(model.card.targets.map((target) => [target.name, validationStatus(model.card, target)])).toEqual([
      ["valence", "none"],
      ["arousal", "none"],
    ]);
    const { score, realTimeScore, baseline } = model.card.targets[1].validation;
    expect(score.rmse).toBeLessThanOrEqual(2.16);
    expect(realTimeScore.rmse).toBeLessThan(baseline.rmse);
  });

  test("gets from raw signal the features of the table that it was fitted on", async () => {
    const spy = spyOn(model.recipe);
    await estimatesOf("gameemo/S13G2AllRawChannels.csv", spy);
    const [header, ...rows] = readFileSync(
      sharedPath("data/gameemo/eeg_bandpower_features_windowed_12.0_0.0.csv"),
      "utf8",
    )
      .toLowerCase()
      .split(/\r?\n/)
      .map((line) => line.split(","));
    const differences = rows
      .filter(([subject, game]) => subject === "13" && game === "2")
      .flatMap((row) => {
        const features = spy.seen.find(({ elapsedSec }) => elapsedSec === 12 * Number(row[2]))?.features ?? [];
        return Array.from(features, (value, column) => {
          const [, band, electrode] = model.columnNames[column].toLowerCase().split(/[_.]/);
          return value - Math.log(Number(row[header.indexOf(`${electrode}_${band}_power`)]));
        });
      });
    expect(differences.length).toBeGreaterThan(20 * 56);
    expect(Math.sqrt(mean(differences.map((difference) => difference ** 2)))).toBeLessThan(0.03);
  });

  test("moves by under a quarter of a point a second", async () => {
    const values = (await estimatesOf("epocx-taste/P01_water.edf", createPredictor(model))).flatMap(
      (estimate) => estimatedValue(estimate, "arousal") ?? [],
    );
    expect(values.length).toBeGreaterThan(90);
    expect(mean(values.slice(1).map((value, at) => Math.abs(value - values[at])))).toBeLessThan(0.25);
  });
});

describe.skipIf(!hasShared).each(["offline", "causal"] as const)("real head movement, %s", (mode) => {
  const both = (name) =>
    Promise.all(["lagged", undefined].map((rule) => cleanedMuse(sharedPath("data/muse-motion", name), rule, mode)));

  test("at most half of the nods is left, and the still spans stay as they were", async () => {
    const [after, before] = await both("nods.csv");
    const [tp9, , , tp10] = sharesOfRms(after, before, SPANS.nods);
    expect(Math.max(tp9, tp10)).toBeLessThan(0.5);
    for (const share of sharesOfRms(after, before, SPANS.still)) expect(share).toBeCloseTo(1, 2);
  });

  test.each(["fidget.csv", "one-jolt.csv"])("%s is not harmed", async (name) => {
    const [after, before] = await both(name);
    for (const share of sharesOfRms(after, before, SPANS.all)) expect(share).toBeLessThanOrEqual(1);
    expect(mean(sharesOfRms(after, before, SPANS.all))).toBeGreaterThan(0.95);
  });
});

test.skipIf(!hasShared)("a nod that is not corrected gives no estimate, and still seconds do", async () => {
  const options = { channels: ["TP9", "AF7", "AF8", "TP10"], rateHz: 256, mode: "causal", motion: "none" } as const;
  const estimates = await estimatesOf(
    "muse-motion/nods.csv",
    spyOn(buildRecipe(defaultTemplate("circumplex"), options)),
  );
  const given = (spans) =>
    estimates.filter(({ timeSec, withheld }) => isWithin(spans, timeSec - 0.5) && !withheld).length;
  expect(given(SPANS.nods)).toBe(0);
  expect(given(SPANS.still)).toBeGreaterThan(12);
});
