import type { TargetValues } from "../learner.ts";
import { linkFor } from "../link.ts";

/**
 * The weighted loss of scores laid out `[score][row]`. It writes the loss's derivative by each score to `slopes`.
 * Rows of weight 0 take no part.
 */
export type Loss = (scores: Float64Array, rowWeights: Float64Array, slopes: Float64Array) => number;

/** Half the squared error for ratings; the negative log likelihood for classes. */
export function lossFor(target: TargetValues): Loss {
  const truth = Float64Array.from(target.values);
  return { identity: squaredLoss, logistic: logisticLoss, softmax: softmaxLoss }[linkFor(target)](truth);
}

const squaredLoss =
  (ratings: Float64Array): Loss =>
  (scores, rowWeights, slopes) => {
    let total = 0;
    for (let row = 0; row < ratings.length; row++) {
      const error = scores[row] - ratings[row];
      slopes[row] = rowWeights[row] * error + 0;
      total += slopes[row] * error;
    }
    return total / 2;
  };

const logisticLoss =
  (classes: Float64Array): Loss =>
  (scores, rowWeights, slopes) => {
    let total = 0;
    slopes.fill(0);
    for (let row = 0; row < classes.length; row++) {
      if (rowWeights[row] === 0) continue;
      const score = scores[row];
      const lesserOdds = Math.exp(-Math.abs(score));
      slopes[row] = rowWeights[row] * ((score > 0 ? 1 : lesserOdds) / (1 + lesserOdds) - classes[row]);
      total += rowWeights[row] * (Math.max(score, 0) + Math.log1p(lesserOdds) - classes[row] * score);
    }
    return total;
  };

const softmaxLoss =
  (classes: Float64Array): Loss =>
  (scores, rowWeights, slopes) => {
    const rowCount = classes.length;
    let total = 0;
    slopes.fill(0);
    for (let row = 0; row < rowCount; row++) {
      if (rowWeights[row] === 0) continue;
      let top = -Infinity;
      for (let at = row; at < scores.length; at += rowCount) top = Math.max(top, scores[at]);
      let allOdds = 0;
      for (let at = row; at < scores.length; at += rowCount) {
        slopes[at] = Math.exp(scores[at] - top);
        allOdds += slopes[at];
      }
      for (let at = row; at < scores.length; at += rowCount) slopes[at] *= rowWeights[row] / allOdds;
      const trueAt = classes[row] * rowCount + row;
      slopes[trueAt] -= rowWeights[row];
      total += rowWeights[row] * (top + Math.log(allOdds) - scores[trueAt]);
    }
    return total;
  };
