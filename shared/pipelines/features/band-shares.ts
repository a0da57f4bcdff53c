import { sumWithin } from "../../core/vectors.ts";
import { binsWithin, periodogram } from "../../signal/spectrum.ts";
import { type FeatureSet, perChannelSet } from "./feature-set.ts";

/** The bands of GAMEEMO's band-power table, which the starter model was fitted on. Both edges belong to a band. */
const TABLE_BANDS = { delta: [0.5, 4], theta: [4, 8], alpha: [8, 13], beta: [13, 30] } as const;
const EDGES_HZ = Object.values(TABLE_BANDS);

/** The logarithm of each band's share of a channel's variance: one Hann periodogram, integrated by the trapezoid rule. */
export const bandShareSet: FeatureSet<"band-shares"> = {
  name: "band-shares",
  label: "Band shares",
  ...perChannelSet(
    Object.keys(TABLE_BANDS).map((band) => `logShare_${band}`),
    (signal, rateHz) => {
      const spectrum = periodogram(signal, rateHz, "hann");
      return EDGES_HZ.map(([lowHz, highHz]) => {
        const { power } = binsWithin(spectrum, lowHz, highHz);
        const areaUv2 = spectrum.binHz * (sumWithin(power) - (power[0] + power[power.length - 1]) / 2);
        return Math.log(areaUv2 / spectrum.varianceUv2);
      });
    },
  ),
  shortestTrialSec: 3,
  firstLiveWindowSec: 3,
};
