import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { runAnalysis } from "../../../electron/workers/analysis-job.ts";
import { cliJson, cliPath, runCli } from "../../support/cli.ts";
import { hasProgram } from "../../support/outside.ts";
import { writePlantedStudy } from "../../support/planted-study.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { evaluated, featureTable, request } from "./support.ts";

const study = writePlantedStudy(scratchFolder());
const numbers = (...keys: string[]) => Object.fromEntries(keys.map((key) => [key, expect.any(Number)]));
const regression = numbers("rmse", "r2", "mae", "explainedVariance");
const classification = numbers("accuracy", "balancedAccuracy", "f1Macro", "kappa");

test("evaluate prints its promised JSON, the same on one thread and on two, and writes its report and tables", async () => {
  const [report, tables] = [join(scratchFolder(), "report.html"), join(scratchFolder(), "tables")];
  const call = ["evaluate", study, "--method", "circumplex", "--target", "valence"];
  const one = await cliJson([...call, "--threads", "1", "--report", report, "--tables", tables]);
  expect(one).toMatchObject({
    method: "circumplex",
    target: "valence",
    split: "subject",
    task: "regression",
    trials: 24,
    score: regression,
    windowScore: regression,
    baseline: regression,
    folds: [{ heldOut: ["A"] }, { heldOut: ["B"] }, { heldOut: ["C"] }],
    asLive: { score: regression, windowScore: regression },
    verdict: "above-chance",
  });
  expect(one.reliance).toMatchObject({ electrodes: { 0: { name: "O1" } }, bands: { 0: { name: "alpha" } } });
  expect(one.learningCurve.trials.map(({ x }) => x)).toEqual([4, 8, 12, 16]);
  expect(readFileSync(report, "utf8")).toContain("<svg");
  expect(readdirSync(tables)).toContain("predictions.csv");
  const two = await cliJson([...call, "--threads", "2", "--learning-curve", "--cache", scratchFolder()]);
  expect({ ...two, elapsedSec: 0 }).toEqual({ ...one, elapsedSec: 0 });
});

test("the baseline is the mean of the training trials", async () => {
  const table = featureTable({ subjects: 3, trials: 2, rating: ({ subject, trial }) => 3 * subject + trial });
  const { predictions, baseline } = await cliJson(["evaluate", table, "--learner", "ridge", "--target", "valence"]);
  expect(predictions.map((trial) => trial.baseline)).toEqual([5, 5, 3.5, 3.5, 2, 2]);
  expect(baseline.rmse).toBeCloseTo(Math.sqrt((25 + 16 + 0.25 + 0.25 + 16 + 25) / 6), 12);
});

test("train writes the same file for the same seed, and replaces none without --force", async () => {
  const out = join(scratchFolder(), "model.json");
  const call = ["train", study, "--method", "garg", "--trees", "4", "--out", out];
  const card = await cliJson([...call, "--threads", "2"]);
  expect(card).toMatchObject({
    out,
    method: "garg",
    live: true,
    targets: [{ name: "valence", validation: { score: regression } }],
  });
  const first = readFileSync(out, "utf8");
  expect(await runCli(call)).toMatchObject({ code: 1, stderr: expect.stringContaining("--force") });
  expect((await runCli([...call, "--threads", "1", "--force"])).stdout).toContain("baseline");
  expect(readFileSync(out, "utf8")).toBe(first);
});

test("leaderboard scores four methods and the baseline, and says which differences are beyond noise", async () => {
  const board = await cliJson(["leaderboard", study, "--target", "valence", "--trees", "20", "--threads", "1"]);
  const methods = board.entries.map(({ method }) => method);
  expect(methods.toSorted()).toEqual(["almarri", "asiri", "baseline", "circumplex", "garg"]);
  expect(board).toMatchObject({ trials: 24, entries: { 0: { score: classification, verdict: "above-chance" } } });
  const beyond = (better: string, worse: string) =>
    board.differences.find((pair) => pair.better === better && pair.worse === worse).beyondNoise;
  expect([beyond(methods[0], methods[1]), beyond(methods[0], "baseline")]).toEqual([false, true]);
});

test("a wrong call exits with 2, and a study without a method with 1 and the remedy", async () => {
  expect((await runCli(["evaluate", study, "--method", "tarot", "--target", "valence"])).code).toBe(2);
  const { code, stderr } = await runCli(["evaluate", study, "--target", "valence"]);
  expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringContaining("--method") });
});

test.skipIf(!hasProgram("parallel"))("GNU parallel fills one cache, even with a subject given twice", async () => {
  const cache = scratchFolder();
  const fill = ["features", study, "--set", "asiri", "--cache", cache, "--threads", "1"];
  const jobs = [process.execPath, cliPath, ...fill, "--subjects", "{}", ":::", "A", "A", "B", "C"];
  execFileSync("parallel", ["--will-cite", "--halt", "now,fail=1", "-j4", "-q", ...jobs], { stdio: "pipe" });
  expect(await cliJson(fill)).toEqual({ recordings: 3, computed: 0 });
  const settings = { method: "asiri", treeCount: 5 } as const;
  const fromCache = await runAnalysis("evaluate", {
    ...request(study),
    cacheFolder: cache,
    target: "valence",
    settings,
  });
  expect(fromCache.predictions).toEqual((await evaluated(study, settings)).predictions);
});

test("a job's progress only rises, and a job can be cancelled", async () => {
  const job = { ...request(study), threads: 2, target: "valence", settings: { method: "garg", treeCount: 5 } } as const;
  const shares: number[] = [];
  await runAnalysis("evaluate", job, { onProgress: ({ doneShare }) => shares.push(doneShare) });
  expect(shares).toEqual(shares.toSorted((a, b) => a - b));
  expect([shares[0], shares.at(-1)]).toEqual([0, 1]);
  const stop = new AbortController();
  const cancelled = runAnalysis("evaluate", job, { stop: stop.signal, onProgress: () => stop.abort() });
  await expect(cancelled).rejects.toMatchObject({ code: "cancelled" });
});
