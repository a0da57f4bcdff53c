import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { analyse } from "../../../electron/workers/analysis/jobs.ts";
import {
  evaluationSettings,
  leaderboardSettings,
  trainingSettings,
} from "../../../renderer/analysis/shown-settings.ts";
import { indices } from "../../../shared/core/numbers.ts";
import { Random } from "../../../shared/core/random.ts";
import { withChoiceValidated } from "../../../shared/evaluation/model-choice.ts";
import { trialScore } from "../../../shared/methods/fitting/scores.ts";
import { renderReport } from "../../../shared/report/html.ts";
import { csvTables } from "../../../shared/report/tables.ts";
import { hasShared, sharedPath } from "../../support/outside.ts";
import { writePlantedStudy } from "../../support/planted-study.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { evaluated, featureTable, request, writeCsv } from "./support.ts";

const planted = writePlantedStudy(scratchFolder());

/** One person's trials of AR(1) noise, whose labels alternate in blocks. */
function blockTable({ seed = 1, effect = 0, trials = 144, blockLength = 6 }) {
  const random = new Random(seed);
  let noise = indices(8).map(() => random.normal());
  const rows = indices(trials).map((trial) => {
    noise = noise.map((value) => 0.8 * value + 0.6 * random.normal());
    const isTask = Math.floor(trial / blockLength) % 2;
    return ["A", trial, isTask ? "task" : "rest", noise[0] + effect * isTask, ...noise.slice(1)];
  });
  return writeCsv([["subject", "trial", "state", ...indices(8).map((column) => `f${column}`)], ...rows]);
}

describe("a block design", () => {
  const settings = { learner: "forest", treeCount: 10 } as const;

  test("gives at most 2 false successes in 30, and says that its blocks were kept whole", async () => {
    const results = await Promise.all(indices(30).map((seed) => evaluated(blockTable({ seed }), settings, "state")));
    expect(results.filter(({ verdict }) => verdict === "above-chance").length).toBeLessThanOrEqual(2);
    const [{ folds, warnings }] = results;
    expect(warnings).toEqual([expect.stringContaining("in 24 blocks")]);
    const blockFolds = folds.flatMap(({ heldOut }, fold) =>
      heldOut.map((name) => `${Math.floor(Number(name.slice(2)) / 6)} ${fold}`),
    );
    expect(new Set(blockFolds).size).toBe(24);
  });

  test("shows a real effect, in an evaluation and in a personal model", async () => {
    const table = blockTable({ effect: 2.5 });
    expect((await evaluated(table, settings, "state")).verdict).toBe("above-chance");
    const [{ card }] = await analyse("personal", request(table));
    expect(card.targets[0].validation).toMatchObject({
      verdict: "above-chance",
      summary: expect.stringContaining("24 blocks"),
    });
  });

  test("of two blocks is too few to tell, however well it scores", async () => {
    const result = await evaluated(blockTable({ effect: 9, trials: 40, blockLength: 20 }), settings, "state");
    expect(result).toMatchObject({ score: { accuracy: 1 }, verdict: "chance", test: { tooFew: true } });
    expect(result.warnings).toEqual([expect.stringContaining("may only reflect drift")]);
  });
});

test("the best of three models of noise is not flattered by being chosen", () => {
  const random = new Random(1);
  const target = { name: "state", task: "classification", classes: ["a", "b"] } as const;
  const accuracies = indices(200).map(() => {
    const candidates = indices(3).map(() => ({
      card: { ...target, validation: { split: "trial" } },
      heldOut: indices(20).map((trial) => {
        const outputs = random.shuffled([0, 1]);
        return { trial, subject: 0, value: trial % 2, fold: trial % 5, outputs, baseline: [0.5, 0.5], halfWidth: null };
      }),
    }));
    const own = ({ heldOut }) => trialScore(target, heldOut).accuracy;
    const [best, ...others] = candidates.sort((a, b) => own(b) - own(a));
    return { own: own(best), reported: withChoiceValidated(best, others, 3).validation.score.accuracy };
  });
  const meanOf = (key: string) => accuracies.reduce((total, each) => total + each[key], 0) / accuracies.length;
  expect(meanOf("own")).toBeGreaterThan(0.58);
  expect(meanOf("reported")).toBeCloseTo(0.5, 1);
});

test("the baseline of classes is at guessing, even where each held-out person tips the majority", async () => {
  const table = featureTable({
    subjects: 8,
    trials: 2,
    rating: ({ subject }) => (subject % 2 ? "patient" : "control"),
  });
  const { baseline, score, test: found } = await evaluated(table, { learner: "ridge" });
  expect(baseline.balancedAccuracy).toBe(0.5);
  expect(found.gain).toBeCloseTo(score.balancedAccuracy - 0.5, 9);
});

test("the leaderboard scores a method as Evaluate does, allows for four methods, and saves each p", async () => {
  const settings = { treeCount: 3, asLive: false, seed: 5 };
  const board = await analyse("leaderboard", { ...request(planted), target: "valence", settings });
  const alone = await evaluated(planted, { ...settings, method: "garg", classify: true });
  const entry = board.entries.find(({ method }) => method === "garg");
  expect(entry).toMatchObject({
    score: alone.score,
    windowScore: alone.windowScore,
    unadjustedPValue: alone.test.pValue,
  });
  expect(entry.test.pValue).toBeCloseTo(Math.min(1, 4 * alone.test.pValue), 12);
  for (const { interval, beyondNoise } of board.differences) expect(interval[0] > 0).toBe(beyondNoise);
  const csvOf = (result, name: string) => csvTables(result).find((table) => table.name === name).csv;
  expect(csvOf(board, "leaderboard")).toContain(`${entry.verdict},${alone.test.pValue},${entry.test.pValue}`);
  expect(csvOf(alone, "verdict")).toContain(`${alone.test.pValue},${alone.verdict}`);
});

describe("the stimulus alone", () => {
  test("guesses from other people's labels, and is shown", async () => {
    const ratings = { A: [1, 7], B: [2, 9], C: [3, 8] };
    const rows = Object.entries(ratings).flatMap(([subject, own]) =>
      own.map((rating, clip) => [subject, clip, `clip ${clip}`, rating, subject.charCodeAt(0)]),
    );
    const result = await evaluated(writeCsv([["subject", "trial", "stimulus", "valence", "f"], ...rows]), {
      learner: "ridge",
    });
    // The errors are 1.5, 0 and 1.5 for each clip.
    expect(result.stimulusBaseline.rmse).toBeCloseTo(Math.sqrt(1.5), 12);
    expect(renderReport(result)).toContain("The stimulus alone does as well as the EEG, or better.");
    expect((await evaluated(featureTable(), { learner: "ridge" })).stimulusBaseline).toBeUndefined();
  });

  test.skipIf(!hasShared)("has GAMEEMO's published error for arousal", async () => {
    const [, ...lines] = readFileSync(sharedPath("data/gameemo/ratings-all-subjects.csv"), "utf8")
      .trim()
      .split(/\r?\n/);
    const rows = lines.map((line, row) => [...line.split(","), row % 4, Math.sin(row)]);
    const table = writeCsv([["subject", "game", "valence", "arousal", "trial", "f"], ...rows]);
    const { stimulusBaseline, baseline } = await evaluated(table, { learner: "ridge" }, "arousal");
    expect([stimulusBaseline.rmse, baseline.rmse]).toEqual([expect.closeTo(1.9, 2), expect.closeTo(2.36, 2)]);
  });
});

test.skipIf(!hasShared)(
  "the methods paragraph claims no motion correction on DASPS, which has no accelerometer",
  async () => {
    const settings = { method: "garg", treeCount: 1 } as const;
    const { methodsParagraph } = await analyse("evaluate", {
      ...request(sharedPath("data/dasps")),
      subjects: ["S01"],
      target: "arousal",
      settings,
    });
    expect(methodsParagraph).not.toMatch(/acceler|motion|movement/);
    expect(methodsParagraph).toMatch(/autoreject.*, in \d+ of 1\d\d windows/);
  },
);

test("training again without validation does not take the validated model's id", async () => {
  const train = (validate: boolean) =>
    analyse("train", { ...request(planted), name: "Same", validate, settings: { method: "asiri", treeCount: 2 } });
  expect((await train(true)).card.id).not.toBe((await train(false)).card.id);
});

test("options that the form does not show do not apply", async () => {
  const study = await analyse("describe", request(planted));
  const given = { threshold: 3, holdout: true, shuffleLabels: true, electrodes: ["O1"], compare: true, seed: 2 };
  const setup = (method: string) => ({ study, target: "valence", settings: { ...given, method } });
  expect(evaluationSettings(setup("asiri"))).toMatchObject(given);
  expect(evaluationSettings(setup("garg"))).toEqual({
    method: "garg",
    holdout: true,
    shuffleLabels: true,
    seed: 2,
    learningCurve: false,
  });
  expect(trainingSettings(setup("asiri"))).toEqual({ method: "asiri", threshold: 3, electrodes: ["O1"], seed: 2 });
  expect(leaderboardSettings(setup("garg"))).toEqual({ shuffleLabels: true, seed: 2, asLive: false });
});
