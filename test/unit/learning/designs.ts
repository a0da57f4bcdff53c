import { indices, mean } from "../../../shared/core/numbers.ts";
import { Random } from "../../../shared/core/random.ts";
import { createLearner, type LearnerSpec } from "../../../shared/learning/index.ts";
import { classSizes, outputCountOf, subExamples } from "../../../shared/learning/learner.ts";
import { emptyTable, rowOf, subTable } from "../../../shared/learning/table.ts";
import type { HeldOut } from "../../../shared/learning/verdict.ts";
import { withBlocks } from "../../../shared/methods/fitting/blocks.ts";
import { trialFolds } from "../../../shared/methods/fitting/splits.ts";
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
  /** How much each person's effect differs from `effect`. */
  effectSpread?: number;
  /** The correlation of each trial's noise with that of the trial before. */
  drift?: number;
  /** Labels alternate between two levels after this many trials. */
  blockLength?: number;
  /** The correlation of each rating with the one before. */
  ratingDrift?: number;
  columnCount?: number;
  /** Another seed gives the same people and labels with other noise, as another method would see them. */
  noiseSeed?: number;
  learner?: LearnerSpec;
};

/** An AR(1) series in each column, with unit variance. */
function drifting(rows: number[][], drift: number) {
  for (let row = 1; row < rows.length; row++)
    rows[row] = rows[row].map((value, column) => drift * rows[row - 1][column] + Math.sqrt(1 - drift ** 2) * value);
  return rows;
}

/** Cross-validates a made-up study whose other columns tell people apart. */
export function heldOut(design: Design, seed: number): HeldOut {
  const { people, trials, split, classify, effect = 0, personalRatings = 0 } = design;
  const { effectSpread = 0, drift = 0, ratingDrift = 0, blockLength, columnCount = 6, noiseSeed } = design;
  const random = new Random(seed);
  const traits = noise(people, columnCount, random);
  const subjects = indices(people * trials).map((row) => Math.floor(row / trials));
  const levels = drifting(noise(subjects.length, 1, random), ratingDrift).map(([level], row) =>
    blockLength ? (-1) ** Math.floor((row % trials) / blockLength) : level,
  );
  const values = subjects.map((person, row) =>
    personalRatings === Infinity ? traits[person][0] : levels[row] + personalRatings * traits[person][0],
  );
  const noisy = noise(subjects.length, columnCount, noiseSeed ? new Random(noiseSeed) : random);
  const rows = drifting(noisy, drift).map((row, index) => {
    const own = traits[subjects[index]];
    const signal = (effect + effectSpread * own[0]) * values[index];
    return row.map((value, column) => value + (column === 0 ? signal : 3 * own[column] * Number(people > 2)));
  });
  const examples = classify
    ? classes(
        rows,
        values.map((value) => Number(value > (ratingDrift ? mean(values) : 0.2))),
      )
    : ratings(rows, values);
  const { table } = examples;
  const target = classify ? { ...examples.target, classCount: 2 } : examples.target;
  const [predicted, baseline] = [0, 1].map(() => emptyTable(table.rowCount, outputCountOf(target)));
  const folds = subjects.map(() => 0);
  const learner = createLearner(design.learner ?? { name: "ridge", penalties: [10] });
  const labelled = withBlocks(
    subjects.map((subject, trial) => ({ trial, subject, value: target.values[trial] })),
    subjects.map(() => ({ subject: "", name: "", labels: {} })),
    { name: "label", classes: classify ? ["low", "high"] : undefined },
  );
  const splits = trialFolds(labelled, { split, seed });
  for (const [fold, { train, test }] of splits.entries()) {
    const training = subExamples(examples, train);
    const labels = training.target.values;
    const guess = classify ? Array.from(classSizes(labels, 2), (size) => size / train.length) : [mean(labels)];
    const isLearnable = new Set(Array.from(labels)).size > 1;
    const outputs = isLearnable && learner.fit(training, seed).predict(subTable(table, test));
    for (const [place, row] of test.entries()) {
      rowOf(predicted, row).set(outputs ? rowOf(outputs, place) : guess);
      rowOf(baseline, row).set(guess);
      folds[row] = fold;
    }
  }
  const blocks = labelled[0].block === undefined ? undefined : labelled.map(({ block }) => block);
  return { target, predicted, baseline, subjects, folds, blocks };
}
