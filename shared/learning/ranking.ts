import { indices, mean, variance } from "../core/numbers.ts";
import { classSizes, type Examples } from "./learner.ts";
import { columnRanges, standardScaler } from "./scaler.ts";
import { groupMeans, type Table } from "./table.ts";

/** The variance threshold: the columns that are not constant. */
export function varyingColumns(table: Table): number[] {
  const { least, most } = columnRanges(table);
  return indices(table.columnCount).filter((column) => most[column] > least[column]);
}

/**
 * Each column's F statistic against the target: of the linear regression for ratings (scikit-learn's `f_regression`),
 * of the one-way analysis of variance for classes. A constant column scores 0.
 */
export function fScores({ table, target }: Examples): Float64Array {
  const [explained, modelDegrees] =
    target.task === "regression"
      ? [squaredCorrelations(table, target.values), 1]
      : betweenClassShares(table, target.values, target.classCount);
  const residualDegrees = table.rowCount - modelDegrees - 1;
  if (modelDegrees < 1 || residualDegrees < 1) return explained.fill(0);
  return explained.map((share) => ((share / Math.max(1 - share, Number.EPSILON)) * residualDegrees) / modelDegrees);
}

function squaredCorrelations(table: Table, ratings: ArrayLike<number>): Float64Array {
  const { values, rowCount, columnCount } = table;
  const { centre, factor } = standardScaler(table);
  const [ratingMean, ratingVariance] = [mean(ratings), variance(ratings)];
  const cross = new Float64Array(columnCount);
  if (ratingVariance < 1e-24) return cross;
  for (let row = 0, at = 0; row < rowCount; row++) {
    const deviation = ratings[row] - ratingMean;
    for (let column = 0; column < columnCount; column++, at++)
      cross[column] += (values[at] - centre[column]) * deviation;
  }
  return cross.map((total, column) => ((total * factor[column]) / rowCount) ** 2 / ratingVariance);
}

function betweenClassShares(table: Table, classes: ArrayLike<number>, classCount: number): [Float64Array, number] {
  const { centre, factor } = standardScaler(table);
  const sizes = classSizes(classes, classCount);
  const present = indices(classCount).filter((label) => sizes[label] > 0);
  const means = groupMeans(table, classes, classCount).values;
  const shares = new Float64Array(table.columnCount);
  for (const label of present) {
    for (let column = 0; column < shares.length; column++) {
      const distance = (means[label * shares.length + column] - centre[column]) * factor[column];
      shares[column] += (sizes[label] / table.rowCount) * distance ** 2;
    }
  }
  return [shares, present.length - 1];
}

/** Indices from the highest score to the lowest; ties go to the lowest index. */
export const bestFirst = (scores: ArrayLike<number>): number[] =>
  indices(scores.length).sort((a, b) => scores[b] - scores[a] || a - b);

/**
 * Ranks features or electrodes, each by its best column. `owners` names each column's feature or electrode;
 * null leaves a column out, as for asymmetry columns among electrodes.
 */
export function rankOwners<Owner>(
  scores: ArrayLike<number>,
  owners: readonly (Owner | null)[],
): { owner: Owner; score: number }[] {
  const best = new Map<Owner, number>();
  for (const [column, owner] of owners.entries()) {
    if (owner !== null) best.set(owner, Math.max(best.get(owner) ?? -Infinity, scores[column]));
  }
  return [...best].map(([owner, score]) => ({ owner, score })).sort((a, b) => b.score - a.score);
}
