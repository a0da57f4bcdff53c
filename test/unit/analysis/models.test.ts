import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import {
  deleteModel,
  GARG_MODEL_PATH,
  listModels,
  readModel,
  STARTER_MODEL_PATH,
  saveModel,
} from "../../../electron/storage/models.ts";
import { analyse } from "../../../electron/workers/analysis/jobs.ts";
import { correlation, indices } from "../../../shared/core/numbers.ts";
import { parseModel } from "../../../shared/evaluation/model.ts";
import { createPredictor, loadEstimator } from "../../../shared/evaluation/predictor.ts";
import type { SettingsInput } from "../../../shared/evaluation/settings.ts";
import { rowOf } from "../../../shared/learning/table.ts";
import { selectWindows } from "../../../shared/methods/fitting/alignment.ts";
import { estimate } from "../../../shared/methods/fitting/estimator.ts";
import { liveMismatch } from "../../../shared/pipelines/predictor.ts";
import { projectRoot } from "../../support/outside.ts";
import { writePlantedStudy } from "../../support/planted-study.ts";
import { eegStream } from "../../support/recorded-events.ts";
import { expectClose } from "../../support/reference.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { evaluated, featureTable, request, storeOf, writeCsv } from "./support.ts";

const study = writePlantedStudy(scratchFolder(), ["A", "B", "C", "D"]);
const trained = (settings: SettingsInput, more = {}) =>
  analyse("train", { ...request(study), subjects: ["A", "B", "C"], settings, ...more });

/** The windows of a person whom the model has not seen, and what it says of each in turn. */
async function liveOnD(text: string, change = (value: number) => value) {
  const model = parseModel(text);
  const predictor = createPredictor(model);
  const bench = await storeOf(study);
  const data = await bench.datasetOf(predictor.recipe, () => {});
  const { start, end } = data.sessions[3];
  const rows = Int32Array.from(indices(end - start), (place) => start + place);
  const predictions = Array.from(rows, (row) =>
    predictor.predict(Float64Array.from(rowOf(data.table, row), change), data.timesSec[row]),
  );
  const ratings = Array.from(rows, (row) => bench.trials[data.trialRows.findIndex((own) => own.includes(row))]);
  return { model, data, rows, predictions, ratings: ratings.map(({ labels }) => Number(labels.valence)) };
}

describe("a model of the circumplex method", async () => {
  const { card, text } = await trained({ method: "circumplex" });

  test("shows the as-live scores on its card", async () => {
    const settings = { method: "circumplex" } as const;
    const { asLive } = await analyse("evaluate", {
      ...request(study),
      subjects: card.subjects,
      target: "valence",
      settings,
    });
    expect(card).toMatchObject({ live: true, uncalibrated: false, simulated: false, subjects: ["A", "B", "C"] });
    expect(card.targets[0].validation).toMatchObject({ score: asLive?.score, baseline: asLive?.baseline });
  });

  test("predicts live what the as-live evaluation computes", async () => {
    const json = JSON.parse(text);
    json.smoothing.timeConstantSec = 0;
    json.estimators[0].alignment = 0.5;
    json.card.targets[0].scale = [-99, 99];
    const { model, data, rows, predictions } = await liveOnD(JSON.stringify(json));
    const estimator = loadEstimator("", model.estimators[0]);
    const batch = estimate(estimator, selectWindows(data, [{ trial: 0, subject: 0, value: 0, rows }], estimator, []));
    const live = predictions.map(({ targets }) => targets.valence.value);
    expectClose(live, batch.values, { abs: 1e-9 });
  });

  test("follows a new person's ratings, within the scale and with an interval", async () => {
    const { predictions, ratings } = await liveOnD(text);
    const estimates = predictions.map(({ targets }) => targets.valence);
    expect(
      correlation(
        estimates.map(({ value }) => value),
        ratings,
      ),
    ).toBeGreaterThan(0.4);
    for (const { value, interval } of estimates) expect([1, interval[0], value, interval[1], 9]).toSatisfy(isSorted);
    expect(predictions.filter(({ unfamiliar }) => unfamiliar)).toEqual([]);
  });

  test("flags signal of ten times the amplitude as unfamiliar", async () => {
    const { predictions } = await liveOnD(text, (value) => value + Math.log(10));
    expect(predictions.every(({ unfamiliar }) => unfamiliar)).toBe(true);
  });

  test("is refused on another rate or montage, with the reason", () => {
    const predictor = createPredictor(parseModel(text));
    expect(liveMismatch(predictor, eegStream())).toBeNull();
    expect(liveMismatch(predictor, eegStream(100))?.message).toMatch(/128 Hz.*100 Hz/);
    expect(liveMismatch(predictor, eegStream(512, ["Fp1"]))?.message).toMatch(/needs the electrodes AF3/);
  });

  const groupPath = join(scratchFolder(), "group.json");
  writeFileSync(groupPath, text);

  test("adapts to a person who rates everything three points higher", async () => {
    const [header, ...lines] = readFileSync(study, "utf8").trim().split("\n");
    const cells = lines.map((line) => line.split(",")).filter(([, subject]) => subject === "D");
    const rows = cells.map(([file, ...rest]) => [join(study, "..", file), ...rest.slice(0, -1), Number(rest[4]) + 3]);
    const own = writeCsv([header.split(","), ...rows]);
    const adapted = await analyse("train", { ...request(own), settings: {}, adaptPath: groupPath });
    const { score, baseline } = adapted.card.targets[0].validation;
    expect(score.rmse).toBeLessThan(Math.min(2, baseline.rmse));
    expect(adapted.card.subjects).toEqual(["A", "B", "C", "D"]);
    const [before, after] = [await liveOnD(text), await liveOnD(adapted.text)];
    expect(after.predictions[20].targets.valence.value).toBeGreaterThan(
      before.predictions[20].targets.valence.value + 1,
    );
  });

  test("takes a new day's reference from a recording without ratings", async () => {
    const own = writeCsv([
      ["file", "subject"],
      [join(study, "../3.csv"), "D"],
    ]);
    const adapted = parseModel((await analyse("train", { ...request(own), settings: {}, adaptPath: groupPath })).text);
    expect(adapted.estimators).toEqual(parseModel(text).estimators);
    expect(adapted.reference?.count).toBe(32);
  });
});

const isSorted = (values: number[]) => values.every((value, index) => index === 0 || value >= values[index - 1]);

test.each(["asiri", "almarri"] as const)("a model of %s gives class probabilities live", async (method) => {
  const { text } = await trained({ method, treeCount: 20 }, { validate: false });
  const { probabilities, label } = (await liveOnD(text)).predictions[3].targets.valence;
  expect(probabilities.low + probabilities.high).toBeCloseTo(1, 4);
  expect(label).toBe(probabilities.high > probabilities.low ? "high" : "low");
});

test("an offline model and a feature table's model cannot go live", async () => {
  const offline = await trained({ method: "asiri", treeCount: 2 }, { offline: true, validate: false });
  expect(offline.card).toMatchObject({ live: false, uncalibrated: true });
  expect(liveMismatch(createPredictor(parseModel(offline.text)))?.code).toBe("model-offline-only");
  const { text } = await analyse("train", { ...request(featureTable()), settings: { learner: "ridge" } });
  expect(() => createPredictor(parseModel(text))).toThrow("feature table");
});

test("one trial of each class trains a model, which says that it was not validated", async () => {
  const table = featureTable({ subjects: 1, trials: 5, rating: ({ trial }) => `emotion ${trial}` });
  for (const { card } of await analyse("personal", request(table))) {
    expect(card).toMatchObject({ uncalibrated: true, targets: [{ validation: null }] });
    expect(card.warnings.join()).toContain("not validated");
  }
});

test("a participant's models are validated by trial, and the best comes first", async () => {
  const models = await analyse("personal", { ...request(study), subjects: ["A"] });
  const validations = models.map(({ card }) => card.targets[0].validation);
  expect(models.map(({ card }) => card.method).sort()).toEqual(["circumplex", "garg"]);
  expect(validations.map(({ split }) => split)).toEqual(["trial", "trial"]);
  expect(validations[0].score.rmse).toBeLessThan(Math.min(validations[1].score.rmse, validations[0].baseline.rmse));
});

test("the verdict of a participant's model allows for the others that were tried", async () => {
  const table = featureTable({ subjects: 1, trials: 20, effect: () => 0.25 });
  const settings = { method: "circumplex", split: "trial" } as const;
  const pValueOf = ({ card }) => Number(/p = (\d\.\d+)/.exec(card.targets[0].validation.summary)?.[1]);
  const alone = await analyse("train", { ...request(table), settings });
  const rival = (await analyse("personal", request(table))).find(({ card }) => card.method === "circumplex");
  expect(pValueOf(alone)).toBeLessThan(0.5);
  expect(pValueOf(rival)).toBeCloseTo(2 * pValueOf(alone), 2);
  expect(rival.card.targets[0].validation.summary).toContain("2 models were tried");
});

test("earlier ratings help where each person's features work in their own direction", async () => {
  const table = featureTable({ subjects: 4, trials: 30, windows: 2, effect: ({ subject }) => (subject % 2 ? 2 : -2) });
  const { adapted, score } = await evaluated(table, { method: "circumplex" });
  expect(adapted?.score.rmse).toBeLessThan(0.85 * Math.min(score.rmse, adapted?.baseline.rmse));
});

test("a folder of models lists the starter first, names a damaged file, and never deletes the starter", async () => {
  const folder = scratchFolder();
  const { card } = await saveModel(folder, (await trained({ method: "asiri", treeCount: 2 })).text);
  writeFileSync(join(folder, "notes.json"), "{}");
  const { models, unreadable } = await listModels(folder);
  expect(models).toMatchObject([
    { path: STARTER_MODEL_PATH, starter: true },
    { path: GARG_MODEL_PATH, starter: true },
    { card },
  ]);
  expect(unreadable).toMatchObject([{ path: join(folder, "notes.json") }]);
  for (const listed of models) await deleteModel(folder, listed.card.id);
  expect((await listModels(folder)).models).toHaveLength(2);
});

test.each([
  ["ridge", STARTER_MODEL_PATH],
  ["forest", GARG_MODEL_PATH],
])(
  "the shipped %s model is small, and has its credit and its error beside guessing the mean",
  async (learner, path) => {
    const { model } = await readModel(path);
    const { card } = model;
    expect(statSync(path).size).toBeLessThanOrEqual(2e6);
    expect(card).toMatchObject({ learner, live: true, credit: expect.stringContaining("CC BY 4.0") });
    const validation = {
      split: "subject",
      score: { rmse: expect.any(Number) },
      baseline: { rmse: expect.any(Number) },
    };
    expect(card.targets).toMatchObject(["valence", "arousal"].map((name) => ({ name, validation })));
    expect(card.uncalibrated).toBe(card.targets.some((target) => target.validation?.verdict === "chance"));
    expect(createPredictor(model).recipe.mode).toBe("causal");
  },
);

describe("a stored model of version 1", () => {
  const text = readFileSync(join(projectRoot, "test/fixtures/stored/model-v1.json"), "utf8");

  test("opens whole and predicts as it did", () => {
    const model = parseModel(text);
    const { format, version, ...stored } = JSON.parse(text);
    expect(model).toEqual(stored);
    const { valence } = createPredictor(model).predict(
      Float64Array.from(stored.reference.mean, (value: number) => value + 0.1),
      1,
    ).targets;
    // Worked out in Python from the file's numbers.
    expect(valence.value).toBeCloseTo(5.03341, 4);
  });

  test("is refused if it says that it is newer", () => {
    expect(() => parseModel(text.replace('"version":1', '"version":2'))).toThrow(/version 2.*Update Circumplex/);
  });
});

test("one wild window cannot carry a linear model's prediction off the scale", async () => {
  const rows = indices(40).map((row) => [`S${row % 4}`, row % 8, 1 + (row % 8), row === 0 ? 1e6 : row % 8]);
  const { predictions } = await evaluated(writeCsv([["subject", "trial", "valence", "f"], ...rows]), {
    learner: "ridge",
  });
  expect(Math.max(...predictions.map(({ predicted }) => Number(predicted)))).toBeLessThanOrEqual(8);
});
