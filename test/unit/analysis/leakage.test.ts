import { describe, expect, test } from "vitest";
import { indices } from "../../../shared/core/numbers.ts";
import { refold, type ValidationRun } from "../../../shared/evaluation/cross-validation.ts";
import { prepareRun } from "../../../shared/evaluation/evaluate.ts";
import { runFold } from "../../../shared/evaluation/fold.ts";
import { trackProgress } from "../../../shared/evaluation/progress.ts";
import type { Settings } from "../../../shared/evaluation/settings.ts";
import { LEARNER_NAMES } from "../../../shared/learning/index.ts";
import { rowOf } from "../../../shared/learning/table.ts";
import { selectWindows } from "../../../shared/methods/fitting/alignment.ts";
import { rowsOfTrials } from "../../../shared/methods/fitting/target.ts";
import { methodNamed } from "../../../shared/methods/index.ts";
import { writePlantedStudy } from "../../support/planted-study.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { evaluated, featureTable, storeOf } from "./support.ts";

const planted = writePlantedStudy(scratchFolder());
const quiet = () => {};
const runOf = async (path: string, settings: Partial<Settings>) =>
  prepareRun(trackProgress(await storeOf(path), [], quiet), "valence", { seed: 1, ...settings });

describe("40 trials, each with its own offset and a random label", () => {
  const table = featureTable({ subjects: 1, trials: 40 });

  test.each(LEARNER_NAMES)("are at chance for %s when split by trial", async (learner) => {
    const tables = [table, ...[2, 3, 4].map((seed) => featureTable({ subjects: 1, trials: 40, windows: 2, seed }))];
    const results = await Promise.all(tables.map((each) => evaluated(each, { learner, treeCount: 20 })));
    expect(results[0]).toMatchObject({ split: "trial", trials: 40 });
    expect(results[0].windowScore.r2).toBeLessThan(0.1);
    // One table in twenty passes by luck.
    expect(results.filter(({ verdict }) => verdict === "chance").length).toBeGreaterThanOrEqual(3);
  });

  test("score well when split by window, and that is called leaky", async () => {
    const result = await evaluated(table, { learner: "forest", split: "window", treeCount: 20 });
    expect(result.windowScore.r2).toBeGreaterThan(0.5);
    expect(result).toMatchObject({ verdict: "leaky", trials: 40, windows: 320 });
  });
});

test.each(["subject", "trial"] as const)("a split by %s holds each trial out once, whole", async (split) => {
  const { folds } = await runOf(featureTable(), { split });
  expect(folds.flatMap(({ test }) => [...rowsOfTrials(test)]).sort((a, b) => a - b)).toEqual(indices(320));
  for (const { train, test } of folds) {
    expect(train.filter((one) => test.some((other) => other[split] === one[split]))).toEqual([]);
  }
});

/** The first fold's fitted values, after `spoil` has had its way with each held-out row. */
function fittedAfter(run: ValidationRun, spoil: (value: number) => number) {
  const [{ train, test }] = run.folds;
  const table = { ...run.data.table, values: run.data.table.values.slice() };
  for (const row of rowsOfTrials(test)) rowOf(table, row).set(rowOf(table, row).map(spoil));
  const { rankTrial } = methodNamed(run.settings.method);
  const spoilt = { ...run.data, table };
  const data = { ...spoilt, trialRanks: rankTrial && spoilt.trialRows.map((rows) => rankTrial(spoilt, rows)) };
  const task = { ...run, data, train, test, seed: 1, wants: { estimator: true } };
  return runFold(task, { nowSec: () => 0, onProgress: quiet }).estimator;
}

test.each<Partial<Settings>>([
  { method: "garg", topN: true, treeCount: 3 },
  { method: "asiri", learner: "mlp" },
  { method: "almarri" },
  { method: "circumplex", blend: true },
  { method: "circumplex", split: "trial" },
])("multiplying the held-out data by 1000 changes nothing that is fitted: %o", async (settings) => {
  const run = await runOf(planted, settings);
  const fitted = fittedAfter(run, (value) => value);
  expect(fitted?.members.length).toBeGreaterThan(0);
  expect(fittedAfter(run, (value) => 1000 * value)).toEqual(fitted);
});

test("aligning does not give away a trial whose person's only other trial has the opposite label", async () => {
  const rating = ({ subject, trial }) => ((subject + trial) % 2 ? "up" : "down");
  const table = featureTable({ subjects: 20, trials: 2, columns: 150, windows: 4, rating });
  const result = await evaluated(table, { method: "circumplex", split: "trial" });
  expect(result.verdict).toBe("chance");
  expect(result.score.accuracy).toBeLessThan(0.7);
});

test("as live, no window is aligned on a later one", async () => {
  const offline = await runOf(planted, { method: "circumplex" });
  const { data, folds } = refold(offline, {}, await offline.store.dataset(offline.settings, "causal"));
  const [first, ...later] = folds[0].test;
  const selection = { columns: indices(data.columns.length), alignment: 1 };
  const table = { ...data.table, values: data.table.values.slice() };
  for (const row of rowsOfTrials(later)) rowOf(table, row).fill(99);
  expect(selectWindows({ ...data, table }, [first], selection, [])).toEqual(
    selectWindows(data, [first], selection, []),
  );
  expect(selectWindows({ ...data, table }, later, selection, [])).not.toEqual(
    selectWindows(data, later, selection, []),
  );
});

test("of 200 shuffles of a real effect's labels, at most 7 % are called above chance", async () => {
  const table = featureTable({ subjects: 6, trials: 6, windows: 1, columns: 3, effect: () => 1 });
  const verdictAt = async (seed: number, shuffleLabels: boolean) =>
    (await evaluated(table, { method: "circumplex", foldCount: 3, seed, shuffleLabels })).verdict;
  expect(await verdictAt(0, false)).toBe("above-chance");
  let count = 0;
  for (const seed of indices(200)) count += Number((await verdictAt(seed, true)) === "above-chance");
  expect(count).toBeLessThanOrEqual(14);
});
