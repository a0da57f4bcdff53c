import { indices, mean } from "../../../shared/core/numbers.ts";
import { Random } from "../../../shared/core/random.ts";
import { groupedFolds, leaveOneGroupOut } from "../../../shared/learning/folds.ts";
import { createLearner, type LearnerSpec } from "../../../shared/learning/index.ts";
import { classSizes, outputCountOf, subExamples } from "../../../shared/learning/learner.ts";
import { emptyTable, rowOf, subTable } from "../../../shared/learning/table.ts";
import type { HeldOut } from "../../../shared/learning/verdict.ts";
import { classes, noise, ratings } from "./examples.ts";

export type Design = {
  people: number;
  trials: number;
  split: "subject" | "trial";
  classify?: boolean;
  /** How much of the rating shows in the first column, in standard deviations of its noise. */
  effect?: number;
  /** How far people's mean ratings lie apart; infinite gives each person one rating. */
  personalRatings?: number;
  learner?: LearnerSpec;
};

/** Cross-validates a made-up study whose other columns tell people apart. */
export function heldOut(design: Design, seed: number): HeldOut {
  const { people, trials, split, classify, effect = 0, personalRatings = 0 } = design;
  const random = new Random(seed);
  const traits = noise(people, 6, random);
  const subjects = indices(people * trials).map((row) => Math.floor(row / trials));
  const values = subjects.map((person) =>
    personalRatings === Infinity ? traits[person][0] : random.normal() + personalRatings * traits[person][0],
  );
  const rows = noise(subjects.length, 6, random).map((row, index) =>
    row.map(
      (value, column) =>
        value + (column === 0 ? effect * values[index] : 3 * traits[subjects[index]][column] * Number(people > 2)),
    ),
  );
  const examples = classify
    ? classes(
        rows,
        values.map((value) => Number(value > 0.2)),
      )
    : ratings(rows, values);
  const { target, table } = examples;
  const [predicted, baseline] = [0, 1].map(() => emptyTable(table.rowCount, outputCountOf(target)));
  const folds = subjects.map(() => 0);
  const learner = createLearner(design.learner ?? { name: "ridge", penalties: [10] });
  const splits = split === "subject" ? leaveOneGroupOut(subjects) : groupedFolds(indices(rows.length), 5, seed);
  for (const [fold, { train, test }] of splits.entries()) {
    const training = subExamples(examples, train);
    const outputs = learner.fit(training, seed).predict(subTable(table, test));
    const labels = training.target.values;
    const guess = classify ? Array.from(classSizes(labels, 2), (size) => size / train.length) : [mean(labels)];
    for (const [place, row] of test.entries()) {
      rowOf(predicted, row).set(rowOf(outputs, place));
      rowOf(baseline, row).set(guess);
      folds[row] = fold;
    }
  }
  return { target, predicted, baseline, subjects, folds };
}
