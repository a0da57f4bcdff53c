// Asiri et al. (2022): five emotions from one electrode.
import { mean } from "../core/numbers.ts";
import type { ReportProgress } from "../core/progress.ts";
import { crossValidate, type ValidationRun } from "../evaluation/cross-validation.ts";
import { portions } from "../evaluation/portions.ts";
import type { ComparisonRow } from "../evaluation/results.ts";
import { chanceVerdict, confusionOf, trialScore } from "../evaluation/scoring.ts";
import type { Settings } from "../evaluation/settings.ts";
import type { LearnerSpec } from "../learning/index.ts";
import { holm, SIGNIFICANCE } from "../learning/verdict.ts";
import { ASIRI_SETS } from "../signal/features/asiri.ts";
import { columnsWhere, type Dataset } from "./fitting/dataset.ts";
import { describeLearner, fitLearner, learnerSpec, type Method } from "./method.ts";

const FOREST: LearnerSpec = { name: "forest", treeCount: 600 };
const SETS: Readonly<Record<string, readonly string[]>> = ASIRI_SETS;

export const asiri: Method = {
  learner: "forest",
  classifies: true,
  featureSets: Object.keys(SETS),
  foldCount: 10,
  smoothingSec: 4,
  fit(training) {
    const selection = { columns: columnsOfSet(training.data, training.settings), alignment: 0 };
    return { estimator: fitLearner(training, selection, learnerSpec(training, FOREST)) };
  },
  extrasCost: ({ settings }) => (settings.compare ? 8 : 0),
  extras: async (run, _, report) => (run.settings.compare ? { comparison: await compareSets(run, report) } : {}),
  describe: (run) =>
    `Following Asiri et al. (2022), the ${run.settings.featureSet ?? "hybrid"} set of ${columnsOfSet(run.data, run.settings).length} features was given to ` +
    `${describeLearner(learnerSpec(run, FOREST), run.target)}.`,
};

/** A feature table's columns have other names, and are all used. */
const columnsOfSet = (data: Dataset, { featureSet = "hybrid" }: Settings): number[] =>
  columnsWhere(data.columns, ({ key }) => !data.recipe || SETS[featureSet].includes(key));

/** The paper's table: each set with each of its two learners, on the same folds. Verdicts allow for the eight tries. */
async function compareSets(run: ValidationRun, report: ReportProgress): Promise<ComparisonRow[]> {
  const cells = Object.keys(SETS).flatMap((featureSet) =>
    (["forest", "mlp"] as const).map((learner) => ({ featureSet, learner })),
  );
  const reports = portions(report, cells.length);
  const results = await Promise.all(
    cells.map(({ featureSet, learner }, cell) =>
      crossValidate({ ...run, learner, settings: { ...run.settings, featureSet } }, reports[cell]),
    ),
  );
  const verdicts = results.map(({ trials }) => chanceVerdict(run, trials));
  const adjusted = holm(verdicts.map(({ test }) => test.pValue));
  return results.map(({ trials, folds }, cell) => {
    const { verdict } = verdicts[cell];
    return {
      ...cells[cell],
      score: trialScore(run.target, trials),
      verdict: verdict === "above-chance" && adjusted[cell] >= SIGNIFICANCE ? "chance" : verdict,
      confusion: confusionOf(run.target, trials),
      trainingSec: mean(folds.map(({ fitSec }) => fitSec)),
    };
  });
}
