import { expect, test } from "vitest";
import { indices } from "../../../shared/core/numbers.ts";
import { writePlantedStudy } from "../../support/planted-study.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { evaluated } from "./support.ts";

const study = writePlantedStudy(scratchFolder(), ["A", "B", "C", "D"]);
const xs = (curve) => curve.map(({ x }) => x);
const upTo = (count: number) => indices(count).map((index) => index + 1);

test("Garg's method draws both top-N curves and incremental learning, on the paper's 25 features", async () => {
  const settings = { method: "garg", featureSet: "paper", topN: true, learningCurve: true, treeCount: 3 } as const;
  const { topN, rankings, learningCurve, folds, methodsParagraph } = await evaluated(study, settings);
  expect(rankings?.features).toHaveLength(25);
  expect([xs(topN?.features), xs(topN?.electrodes)]).toEqual([upTo(25), upTo(14)]);
  expect(topN?.electrodes[0].value).toBeLessThan(0.5 * topN?.electrodes[0].baseline);
  expect(xs(learningCurve?.incremental)).toEqual(upTo(4));
  for (const { chosen } of folds) expect(chosen.featureCount).toBeGreaterThan(0);
  expect(methodsParagraph).toMatch(/32 trials of 4 participants.*25 features.*3 trees.*leaving one participant out/);
});

test("the 80:20 split holds out a fifth of the trials", async () => {
  const { trials, folds } = await evaluated(study, { method: "garg", split: "trial", holdout: true, treeCount: 3 });
  expect([trials, folds.length]).toEqual([6, 1]);
});

test("Asiri's method compares four sets and two learners in one run, on the electrode it is given", async () => {
  const settings = { method: "asiri", electrodes: ["O1"], compare: true, treeCount: 20 } as const;
  const { comparison = [], classes, verdict, score } = await evaluated(study, settings);
  expect({ classes, verdict }).toEqual({ classes: ["low", "high"], verdict: "above-chance" });
  const cells = ["hybrid", "time", "frequency", "wavelet"].flatMap((set) => [`${set} forest`, `${set} mlp`]);
  expect(comparison.map(({ featureSet, learner }) => `${featureSet} ${learner}`)).toEqual(cells);
  expect(comparison[0].score).toEqual(score);
  for (const { confusion = [] } of comparison) expect(confusion.map(([a, b]) => a + b)).toEqual([16, 16]);
});

test("Almarri's method reports each person's channels, its curves and the per-stimulus mode", async () => {
  const { channelSelection, perStimulus } = await evaluated(study, {
    method: "almarri",
    compare: true,
    perStimulus: true,
  });
  expect(channelSelection?.bySubject.map(({ channels }) => new Set(channels).size)).toEqual([6, 6, 6, 6]);
  expect(channelSelection?.featureShares).toHaveLength(54);
  expect(xs(channelSelection?.byChannelCount)).toEqual([2, 4, 6, 8, 10, 14]);
  // The trials last 4 s, so no longer epoch fits.
  expect(xs(channelSelection?.byEpochSec)).toEqual([2]);
  expect(perStimulus).toMatchObject({ stimuli: 8, baseline: { accuracy: expect.any(Number) } });
});
