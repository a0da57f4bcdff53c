import { indices } from "../core/numbers.ts";
import { describeLearner, fitLearner, learnerSpec, type Method } from "./method.ts";

/** A learner on every column, for tables of features that were computed elsewhere. */
export const plain: Method = {
  learner: "forest",
  fit(training) {
    const selection = { columns: indices(training.data.columns.length), alignment: 0 };
    return { estimator: fitLearner(training, selection, learnerSpec(training)) };
  },
  fitsOnce: () => true,
  describe: (run) =>
    `All ${run.data.columns.length} columns were given to ${describeLearner(learnerSpec(run), run.target)}.`,
};
