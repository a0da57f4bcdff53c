// Asiri et al. (2022): five emotions from one electrode.

import * as z from "zod";
import { mean } from "../core/numbers.ts";
import type { LearnerSpec } from "../learning/index.ts";
import { bandpass, notches } from "../pipelines/recipe-template.ts";
import { ASIRI_SETS } from "../signal/features/asiri.ts";
import { columnsWhere, type Dataset } from "./fitting/dataset.ts";
import type { ComparisonRow } from "./fitting/scores.ts";
import { chanceVerdict, confusionOf, trialScore } from "./fitting/scores.ts";
import { describeLearner, fitLearner, learnerSpec } from "./fitting/training.ts";
import type { Evaluator, Method, MethodRun } from "./method.ts";

const FOREST: LearnerSpec = { name: "forest", treeCount: 600 };
const SETS: Readonly<Record<string, readonly string[]>> = ASIRI_SETS;
const NEAREST_TO_FP1 = ["Fp1", "Fpz", "AF7", "AF3", "Fp2", "AF8", "AF4", "F3", "F7", "Fz"];

const options = z.object({
  featureSet: z
    .enum(["hybrid", "time", "frequency", "wavelet"])
    .optional()
    .meta({
      label: "Feature set",
      choiceLabels: { hybrid: "Hybrid (all 12)", time: "Time", frequency: "Frequency", wavelet: "Wavelet" },
    }),
  compare: z.boolean().optional().meta({ label: "Four feature sets × two learners", evaluateOnly: true }),
});
type Options = z.output<typeof options>;

export const asiri: Method<"asiri", Options, { readonly comparison?: readonly ComparisonRow[] }> = {
  name: "asiri",
  label: "Asiri 2022",
  approach: "One electrode",
  summary: "Predicts a class from 12 features of one electrode.",
  recipe: {
    featureSet: "asiri",
    windowSec: 4,
    highestRateHz: 512,
    pickChannel: (channels) => NEAREST_TO_FP1.find((name) => channels.includes(name)) ?? channels[0],
    steps: ({ mainsHz = 50, rateHz }) => [
      ...notches([mainsHz, 2 * mainsHz], rateHz),
      bandpass(1, Math.min(100, 0.45 * rateHz)),
    ],
  },
  learner: "forest",
  options,
  prefersEmotions: true,
  classifies: true,
  foldCount: 10,
  smoothingSec: 4,
  fit(training) {
    const selection = { columns: columnsOfSet(training.data, training.settings), alignment: 0 };
    return { estimator: fitLearner(training, selection, learnerSpec(training, FOREST)) };
  },
  extraFitCount: ({ compare }, foldCount) => (compare ? 8 * foldCount : 0),
  extras: async (run, _, evaluator) => (run.settings.compare ? { comparison: await compareSets(run, evaluator) } : {}),
  figures: ({ comparison }) => [
    {
      section: "Comparison",
      kind: "comparison",
      title: "Feature sets and learners",
      caption:
        "Per trial, on the same folds. The best of several scores is optimistic, because it was picked afterwards.",
      data: comparison,
      csv: { name: "comparison", heading: "Features" },
    },
  ],
  describe: (run) =>
    `Following Asiri et al. (2022), the ${run.settings.featureSet ?? "hybrid"} set of ${columnsOfSet(run.data, run.settings).length} features was given to ` +
    `${describeLearner(learnerSpec(run, FOREST), run.target)}.`,
};

/** A feature table's columns have other names, and are all used. */
const columnsOfSet = (data: Dataset, { featureSet = "hybrid" }: Options): number[] =>
  columnsWhere(data.columns, ({ key }) => !data.recipe || SETS[featureSet].includes(key));

/** The paper's table: each set with each of its two learners, on the same folds. The verdicts allow for the eight tests. */
async function compareSets(run: MethodRun<Options>, evaluator: Evaluator<Options>): Promise<ComparisonRow[]> {
  const cells = (Object.keys(SETS) as (keyof typeof ASIRI_SETS)[]).flatMap((featureSet) =>
    (["forest", "mlp"] as const).map((learner) => ({ featureSet, learner })),
  );
  const results = await Promise.all(
    cells.map(({ featureSet, learner }) =>
      evaluator.crossValidate({ learner, settings: { ...run.settings, featureSet } }),
    ),
  );
  return results.map(({ trials, folds }, cell) => {
    const { verdict, test } = chanceVerdict({ ...run, tryCount: cells.length }, trials);
    return {
      ...cells[cell],
      score: trialScore(run.target, trials),
      verdict,
      test,
      confusion: confusionOf(run.target, trials),
      trainingSec: mean(folds.map(({ fitSec }) => fitSec)),
    };
  });
}
