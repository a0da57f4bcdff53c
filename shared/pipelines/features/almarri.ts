import { ALMARRI_FEATURES, ALMARRI_RATE_HZ, almarriFeatures } from "../../signal/features/almarri.ts";
import { type FeatureSet, perChannelSet } from "./feature-set.ts";

export const almarriSet: FeatureSet<"almarri"> = {
  name: "almarri",
  label: "Almarri's features",
  rateHz: ALMARRI_RATE_HZ,
  windowRangeSec: [1, 60],
  ...perChannelSet(ALMARRI_FEATURES, (signal) => almarriFeatures(signal)),
};
