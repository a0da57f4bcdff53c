import { indices } from "../core/numbers.ts";
import { defaultTemplate } from "../pipelines/recipe-template.ts";
import { peopleRidge } from "./fitting/people-ridge.ts";
import { describeLearner, estimatorOf, fitLearner, learnerSpec } from "./fitting/training.ts";
import type { Method } from "./method.ts";

/** A learner on every column, for tables of features that were computed elsewhere. */
export const plain: Method = {
  name: "plain",
  label: "All columns",
  summary: "A learner on every column of a feature table.",
  // Never used, since a feature table has no signal.
  recipe: defaultTemplate("circumplex"),
  learner: "forest",
  fit(training) {
    const selection = { columns: indices(training.data.columns.length), alignment: 0 };
    const ridge = training.variant.prefersMoments && peopleRidge(training, selection);
    if (ridge) return { estimator: estimatorOf(training, selection, ridge.fit()) };
    return { estimator: fitLearner(training, selection, learnerSpec(training)) };
  },
  fitsOnce: () => true,
  describe: (run) =>
    `All ${run.data.columns.length} columns were given to ${describeLearner(learnerSpec(run), run.target)}.`,
};
