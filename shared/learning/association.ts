import { indices, mean, sum, variance } from "../core/numbers.ts";
import { normalTail } from "../statistics/distributions.ts";
import { rowsByGroup } from "./folds.ts";
import { type HeldOut, LEAST_PEOPLE } from "./held-out.ts";
import { balancedWeights } from "./learner.ts";
import { dot } from "./products.ts";
import { rowOf } from "./table.ts";

/** For each trial, one value an output. */
type Vectors = readonly (readonly number[])[];

/** The summed product of truths and predictions, and its variance when the truths are shuffled among the trials. */
type Agreement = { readonly total: number; readonly shuffledVariance: number };

/**
 * The one-sided p-value that held-out predictions follow the labels; null where the design cannot show it.
 *
 * - Labels are compared within each person, so recognising the person does not help. Where most people have a single
 *   label, people are compared with each other instead, which means something only if each was held out whole.
 * - The variance is that of shuffling the labels, or that seen between people if there are enough of them and it is
 *   larger, so one person's effect cannot make the whole group significant.
 * - In cross-validation each pair of trials meets twice, as each helps to predict the other. That doubles the variance
 *   for a linear model (and at most doubles it otherwise); ignoring it turns a 5 % test into a 12 % one.
 */
export function associationPValue(held: HeldOut): number | null {
  const people = [...rowsByGroup(held.subjects).values()];
  const [truths, predictions] = [truthVectors(held), predictionVectors(held)];
  const varies = (rows: number[], values: ArrayLike<number>): boolean =>
    rows.some((row) => values[row] !== values[rows[0]]);
  const varied = people.filter((rows) => varies(rows, held.target.values));
  let parts: Agreement[];
  if (2 * varied.length >= people.length) {
    const of = (vectors: Vectors, rows: number[]): Vectors => rows.map((row) => vectors[row]);
    parts = varied.map((rows) => agreement(of(truths, rows), of(predictions, rows)));
  } else {
    if (people.some((rows) => varies(rows, held.folds))) return null;
    const means = (vectors: Vectors): Vectors =>
      people.map((rows) => vectors[0].map((_, output) => mean(rows.map((row) => vectors[row][output]))));
    parts = [agreement(means(truths), means(predictions))];
  }
  const totals = parts.map(({ total }) => total);
  const betweenPeople = parts.length >= LEAST_PEOPLE ? (variance(totals) * parts.length ** 2) / (parts.length - 1) : 0;
  const shuffled = sum(parts.map(({ shuffledVariance }) => shuffledVariance));
  const meetings = varies(indices(held.folds.length), held.folds) ? 2 : 1;
  const spread = Math.sqrt(meetings * Math.max(shuffled, betweenPeople));
  return spread > 0 ? normalTail(sum(totals) / spread) : 1;
}

/** Ratings, or one-hot classes weighted so that each class counts equally. */
function truthVectors({ target }: HeldOut): Vectors {
  if (target.task === "regression") return Array.from(target.values, (rating) => [rating]);
  const weights = balancedWeights(target.values, target.classCount);
  return Array.from(target.values, (label, row) =>
    indices(target.classCount).map((each) => (each === label ? weights[row] : 0)),
  );
}

/**
 * A training mean is negatively correlated with the held-out ratings, so it is subtracted. Class shares are not
 * subtracted: a balanced classifier ignores them, so that would add information about the label.
 */
function predictionVectors({ target, predicted, baseline }: HeldOut): Vectors {
  return indices(predicted.rowCount).map((row) =>
    target.task === "regression" ? [predicted.values[row] - baseline.values[row]] : [...rowOf(predicted, row)],
  );
}

/** Each output's deviations from its mean, which are exactly 0 for a constant. */
function deviations(vectors: Vectors): number[][] {
  return vectors[0].map((first, output) => {
    const values = vectors.map((vector) => vector[output] - first);
    const centre = mean(values);
    return values.map((value) => value - centre);
  });
}

/** The exact variance over all permutations (Hoeffding 1951), so nothing is drawn at random. */
function agreement(truths: Vectors, predictions: Vectors): Agreement {
  const [truth, prediction] = [deviations(truths), deviations(predictions)];
  const outputs = indices(truth.length);
  const scatter = outputs.flatMap((k) =>
    outputs.map((l) => dot(truth[k], truth[l]) * dot(prediction[k], prediction[l])),
  );
  return {
    total: sum(outputs.map((k) => dot(truth[k], prediction[k]))),
    shuffledVariance: sum(scatter) / Math.max(1, truths.length - 1),
  };
}
