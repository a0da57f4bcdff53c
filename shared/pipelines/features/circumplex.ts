import { BANDS, BandFilters, differentialEntropy } from "../../signal/bands.ts";
import { covariance, logarithmVector, SHRINKAGE, shrinkInPlace } from "../../signal/covariance.ts";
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
  bandSplitter: ({ channels, rateHz }) => new BandFilters(rateHz, channels.length, BANDS, ORDER),
  measurer({ channels: { length: size } }) {
    const triangleCount = (size * (size + 1)) / 2;
    return (_, bands) => {
      const row = new Float64Array(bands.length * (size + triangleCount));
      for (const [band, signals] of bands.entries()) {
        const matrix = covariance(signals);
        for (let channel = 0; channel < size; channel++)
          row[band * size + channel] = differentialEntropy(matrix[channel * (size + 1)]);
        logarithmVector(shrinkInPlace(matrix, SHRINKAGE), row.subarray(bands.length * size + band * triangleCount));
      }
      return row;
    };
  },
};
