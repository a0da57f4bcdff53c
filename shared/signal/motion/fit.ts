// Fits the artefact in two steps, each of which stops where chance could explain the rest: forward selection of a few
// regressors, then canonical correlation analysis, which keeps the few scalp patterns that really follow them.
// Plain least squares on all regressors would take most slow brain activity with it.
import { argMax, indices } from "../../core/numbers.ts";
import { addScaled, dot } from "../../core/vectors.ts";
import { whitenerOf } from "../covariance.ts";
import { symmetricEigen } from "../eigen.ts";
import { rowsOf, type Square, sizeOf, times, timesTransposed } from "../matrix.ts";
import { mix, pack, type Weights } from "../signals.ts";

export type CrossProducts = {
  /** Sums of products between all regressors and EEG channels, regressors first. */
  readonly products: Square;
  readonly regressorCount: number;
  /** About how many independent samples went into them. */
  readonly independentCount: number;
};

/** A chosen regressor, made orthogonal to those chosen before it and scaled to length 1. */
type Direction = {
  /** The dot product of the direction with every regressor and channel. */
  readonly overlaps: Float64Array;
  /** The direction as a linear combination of the regressors. */
  readonly coefficients: Float64Array;
};

const MAX_DIRECTION_COUNT = 30;
/** The likelihood-ratio statistic of a useless regressor is about the channel count; a chosen one exceeds that by this. */
const SELECTION_MARGIN = 31;
/** How far a pattern must rise above the largest that noise gives. */
const PATTERN_MARGIN = 1.5;
/** Added to the diagonal of the residual covariance, so that its weakest directions cannot decide the fit. */
const DIAGONAL_LOADING = 0.2;
/** A regressor with less of its energy left is already among those chosen. */
const MIN_ENERGY_SHARE = 1e-6;

/** The weights, `[channel][regressor]`, that give the artefact; undefined if the EEG does not follow the motion. */
export function fitArtefact(sums: CrossProducts): Weights | undefined {
  const { directions, whitener } = selectDirections(sums);
  if (directions.length === 0) return undefined;
  const channelCount = sizeOf(whitener);
  const loadings = directions.map(({ overlaps }) => overlaps.subarray(sums.regressorCount));
  const white = times(pack(loadings), whitener, channelCount);
  const { values, vectors } = symmetricEigen(timesTransposed(white, white, directions.length));
  const chance = (Math.sqrt(directions.length) + Math.sqrt(channelCount)) ** 2;
  const kept = rowsOf(vectors, directions.length).filter(
    (_, index) => sums.independentCount * Math.log1p(values[index]) > PATTERN_MARGIN * chance,
  );
  if (kept.length === 0) return undefined;
  const patterns = mix(kept, loadings);
  const coefficients = mix(
    kept,
    directions.map(({ coefficients }) => coefficients),
  );
  return mix(
    indices(channelCount).map((channel) => patterns.map((pattern) => pattern[channel])),
    coefficients,
  );
}

/** Takes, one by one, the regressor that the unexplained EEG follows best. Also returns the residual's whitener. */
function selectDirections({ products, regressorCount, independentCount }: CrossProducts): {
  directions: Direction[];
  whitener: Square;
} {
  const rows = rowsOf(products, sizeOf(products));
  const channelCount = rows.length - regressorCount;
  // What is not yet explained: of the products with the channels, and of each regressor's energy.
  const unexplained = pack(rows.map((row) => row.subarray(regressorCount)));
  const unexplainedRows = rowsOf(unexplained, channelCount);
  const energies = Float64Array.from({ length: regressorCount }, (_, index) => rows[index][index]);
  const [cross, residual] = [
    unexplained.subarray(0, regressorCount * channelCount),
    unexplained.subarray(regressorCount * channelCount),
  ];

  const directions: Direction[] = [];
  for (;;) {
    const whitener = whitenerOf(
      residual.map((value, at) => (at % (channelCount + 1) === 0 ? value * (1 + DIAGONAL_LOADING) : value)),
    );
    const squaredCorrelations = rowsOf(times(cross, whitener, channelCount), channelCount).map((row, index) =>
      energies[index] > MIN_ENERGY_SHARE * rows[index][index] ? dot(row, row) / energies[index] : 0,
    );
    const best = argMax(squaredCorrelations);
    const statistic = -independentCount * Math.log1p(-squaredCorrelations[best]);
    if (directions.length === MAX_DIRECTION_COUNT || !(statistic > channelCount + SELECTION_MARGIN))
      return { directions, whitener };

    const direction = newDirection(best, rows[best], directions, regressorCount);
    directions.push(direction);
    const { overlaps } = direction;
    const loading = overlaps.subarray(regressorCount);
    for (let row = 0; row < rows.length; row++) addScaled(unexplainedRows[row], loading, -overlaps[row]);
    for (let index = 0; index < regressorCount; index++) energies[index] -= overlaps[index] * overlaps[index];
  }
}

/** One step of Gram–Schmidt, done on the products instead of the signals. */
function newDirection(
  regressor: number,
  products: Float64Array,
  earlier: readonly Direction[],
  regressorCount: number,
): Direction {
  const overlaps = products.slice();
  const coefficients = new Float64Array(regressorCount);
  coefficients[regressor] = 1;
  for (const other of earlier) {
    addScaled(overlaps, other.overlaps, -other.overlaps[regressor]);
    addScaled(coefficients, other.coefficients, -other.overlaps[regressor]);
  }
  const length = Math.sqrt(overlaps[regressor]);
  return {
    overlaps: overlaps.map((value) => value / length),
    coefficients: coefficients.map((value) => value / length),
  };
}
