import { ASIRI_FEATURES, asiriFeatures } from "../../signal/features/asiri.ts";
import { type FeatureSet, perChannelSet } from "./feature-set.ts";

export const asiriSet: FeatureSet<"asiri"> = {
  name: "asiri",
  label: "Asiri's features",
  shortestTrialSec: 1,
  ...perChannelSet(ASIRI_FEATURES, asiriFeatures),
};
