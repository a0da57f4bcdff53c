// Activation is a weighted sum over the tangent space at the person's own rest (Barachant, Bonnet, Congedo & Jutten
// 2012, IEEE Transactions on Biomedical Engineering 59, 920–928). docs/activation.md gives the method and its results.
import { indices, mean, sum, variance } from "../../core/numbers.ts";
import { positionOf } from "../../core/positions.ts";
import { addScaled, dot } from "../../core/vectors.ts";
import { shrinkInPlace, whitenerOf } from "../covariance.ts";
import { mapEigenvalues } from "../eigen.ts";
import { type Square, sizeOf, times } from "../matrix.ts";

/** The electrodes of the fitted weights, in an order whose reverse is its mirror image. */
export const FITTED_SITES = ["Fp1", "F7", "F3", "FC5", "T7", "P7", "O1", "O2", "P8", "T8", "FC6", "F4", "F8", "Fp2"];

/** For theta, alpha and beta, a symmetric matrix over `FITTED_SITES`, row after row. */
export type FittedWeights = readonly ArrayLike<number>[];

/**
 * The part that is not fitted, and that every electrode gets: less alpha is more activation. Theta's weight offsets
 * a rise of both bands together, which poor contact causes.
 */
const PLAIN_WEIGHTS = [0.084, -0.167, 0];
/** An electrode takes the weights of a fitted site that is at most 35° away. */
const LEAST_SITE_COSINE = Math.cos((35 * Math.PI) / 180);
const REST_SHRINKAGE = 0.02;
const WINDOW_SHRINKAGE = 0.05;
/** Less than any real rest shows. It keeps an artificial, perfectly steady rest from making every change enormous. */
const LEAST_REST_SD = 0.03;

/** An electrode in use, and its place in `FITTED_SITES`, or −1 if no site is near. */
export type Placement = { readonly channel: number; readonly site: number };

/** Pairs electrodes with sites, the nearest pairs first. A dense cap is thinned to as many electrodes as there are sites. */
export function placeElectrodes(names: readonly string[]): Placement[] {
  const pairs = names.flatMap((name, channel) =>
    FITTED_SITES.map((siteName, site) => {
      const [here, there] = [name, siteName].map((known) => Float64Array.from(positionOf(known) ?? [0, 0, 0]));
      return { channel, site, cosine: dot(here, there) };
    }),
  );
  const placed: Placement[] = [];
  for (const { channel, site, cosine } of pairs.sort((a, b) => b.cosine - a.cosine)) {
    const taken = placed.some((other) => other.channel === channel || other.site === site);
    if (!taken && cosine >= LEAST_SITE_COSINE) placed.push({ channel, site });
  }
  const others = indices(names.length).filter((channel) => !placed.some((other) => other.channel === channel));
  return [...placed.sort((a, b) => a.site - b.site), ...others.map((channel) => ({ channel, site: -1 }))].slice(
    0,
    FITTED_SITES.length,
  );
}

/** Maps a window's covariances to their matrix logarithms, after whitening by the mean covariances at rest. */
export function tangentSpaceAt(rest: readonly (readonly Square[])[]): (window: readonly Square[]) => Square[] {
  const whiteners = rest[0].map((first, band) => {
    const average = new Float64Array(first.length);
    for (const window of rest) addScaled(average, window[band], 1 / rest.length);
    return whitenerOf(shrinkInPlace(average, REST_SHRINKAGE));
  });
  const size = sizeOf(whiteners[0]);
  return (window) =>
    whiteners.map((whitener, band) => {
      const white = shrinkInPlace(times(times(whitener, window[band], size), whitener, size), WINDOW_SHRINKAGE);
      return mapEigenvalues(white, (value) => Math.log(Math.max(value, 1e-12)), white);
    });
}

/** The rows and columns at `kept` of a square matrix. An index of −1 gives zeros. */
function subMatrix(matrix: ArrayLike<number>, kept: readonly number[]): Square {
  const size = Math.sqrt(matrix.length);
  const result = new Float64Array(kept.length ** 2);
  let at = 0;
  for (const row of kept)
    for (const column of kept) result[at++] = row < 0 || column < 0 ? 0 : matrix[row * size + column];
  return result;
}

/** Scores a window in standard deviations of the windows at rest, from the electrodes in `placements` alone. */
export function activationScorer(
  rest: readonly (readonly ArrayLike<number>[])[],
  placements: readonly Placement[],
  fitted: FittedWeights,
): (window: readonly Square[]) => number {
  const channels = placements.map(({ channel }) => channel);
  const sites = placements.map(({ site }) => site);
  const used = (window: readonly ArrayLike<number>[]): Square[] => window.map((band) => subMatrix(band, channels));
  const weights = fitted.map((matrix, band) =>
    subMatrix(matrix, sites).map((weight, at) => weight + (at % (sites.length + 1) === 0 ? PLAIN_WEIGHTS[band] : 0)),
  );
  const toTangent = tangentSpaceAt(rest.map(used));
  const score = (window: readonly ArrayLike<number>[]): number =>
    sum(toTangent(used(window)).map((logarithm, band) => dot(logarithm, weights[band])));
  const atRest = rest.map(score);
  const [centre, spread] = [mean(atRest), Math.max(LEAST_REST_SD, Math.sqrt(variance(atRest)))];
  return (window) => (score(window) - centre) / spread;
}
