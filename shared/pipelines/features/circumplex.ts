import { variance } from "../../core/numbers.ts";
import { BANDS, differentialEntropy } from "../../signal/bands.ts";
import { shrunkCovariance, tangentVector } from "../../signal/covariance.ts";
import { FilterBank } from "../../signal/filter-bank.ts";
import { butterworth } from "../../signal/filter-design.ts";
import { columnOf, type FeatureSet } from "./feature-set.ts";

/** Gentler filters than Garg's, so the bands lag less. */
const ORDER = 4;

/**
 * Each band's differential entropies, then the matrix logarithm of each band's covariance: its upper triangle by rows,
 * times √2 off the diagonal. In this log-Euclidean space, aligning a person is subtracting their mean.
 *
 * @see Arsigny, Fillard, Pennec & Ayache (2007), SIAM Journal on Matrix Analysis and Applications 29, 328–347.
 */
export const circumplexSet: FeatureSet<"circumplex"> = {
  name: "circumplex",
  label: "Band covariances",
  columns: ({ channels }) => [
    ...BANDS.flatMap(({ name }) => channels.map((channel) => columnOf(`de_${name}`, [channel]))),
    ...BANDS.flatMap(({ name }) =>
      channels.flatMap((first, row) =>
        channels.slice(row).map((second) => columnOf(`logCov_${name}`, first === second ? [first] : [first, second])),
      ),
    ),
  ],
  bandSplitter({ channels, rateHz }) {
    const filters = BANDS.map(
      (band) => new FilterBank(butterworth({ ...band, order: ORDER, rateHz }), channels.length),
    );
    return { push: (signals) => filters.map((filter) => filter.push(signals)) };
  },
  measurer({ channels: { length: size } }) {
    const identity = new Float64Array(size * size).map((_, index) => (index % (size + 1) === 0 ? 1 : 0));
    return (_, bands) =>
      Float64Array.from([
        ...bands.flat().map((signal) => differentialEntropy(variance(signal))),
        ...bands.flatMap((band) => Array.from(tangentVector(shrunkCovariance(band), identity))),
      ]);
  },
};
