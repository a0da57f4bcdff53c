import { variance } from "../../core/numbers.ts";
import { differentialEntropy } from "../../signal/bands.ts";
import { shrunkCovariance } from "../../signal/covariance.ts";
import { mapEigenvalues } from "../../signal/eigen.ts";
import { butterworth } from "../../signal/filter-design.ts";
import { ChannelFilters } from "../cleaning/filters.ts";
import { columnOf, type FeatureSet } from "./feature-set.ts";

/** Gentler filters than Garg's, so the bands lag less; delta starts above the drift of wet electrodes. */
const BANDS = [
  { name: "delta", lowHz: 1, highHz: 4 },
  { name: "theta", lowHz: 4, highHz: 8 },
  { name: "alpha", lowHz: 8, highHz: 13 },
  { name: "beta", lowHz: 13, highHz: 30 },
  { name: "gamma", lowHz: 30, highHz: 45 },
];
const ORDER = 4;
const SMALLEST_EIGENVALUE = 1e-12;

/**
 * Each band's differential entropies, then the matrix logarithm of each band's covariance: its upper triangle by rows,
 * times √2 off the diagonal. In this log-Euclidean space, aligning a person is subtracting their mean.
 *
 * @see Arsigny, Fillard, Pennec & Ayache (2007), SIAM Journal on Matrix Analysis and Applications 29, 328–347.
 */
export const circumplexSet: FeatureSet = {
  columns: ({ channels }) => [
    ...BANDS.flatMap(({ name }) => channels.map((channel) => columnOf(`de_${name}`, [channel]))),
    ...BANDS.flatMap(({ name }) =>
      channels.flatMap((first, row) =>
        channels.slice(row).map((second) => columnOf(`logCov_${name}`, first === second ? [first] : [first, second])),
      ),
    ),
  ],
  bandSplitter({ rateHz }) {
    const filters = BANDS.map((band) => new ChannelFilters(butterworth({ ...band, order: ORDER, rateHz })));
    return { push: (signals) => filters.map((filter) => filter.push(signals)) };
  },
  measurer:
    ({ channels: { length: size } }) =>
    (_, bands) => {
      const values = new Float64Array(bands.length * (size + (size * (size + 1)) / 2));
      let column = 0;
      for (const band of bands) for (const signal of band) values[column++] = differentialEntropy(variance(signal));
      for (const band of bands) {
        const logarithm = mapEigenvalues(shrunkCovariance(band), (value) =>
          Math.log(Math.max(value, SMALLEST_EIGENVALUE)),
        );
        for (let row = 0; row < size; row++) {
          values[column++] = logarithm[row * size + row];
          for (let other = row + 1; other < size; other++)
            values[column++] = Math.SQRT2 * logarithm[row * size + other];
        }
      }
      return values;
    },
};
