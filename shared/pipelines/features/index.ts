import { ALMARRI_FEATURES, almarriFeatures } from "../../signal/features/almarri.ts";
import { ASIRI_FEATURES, asiriFeatures } from "../../signal/features/asiri.ts";
import type { Recipe } from "../recipe.ts";
import type { FeatureColumn } from "../window-table.ts";
import { circumplexSet } from "./circumplex.ts";
import { type FeatureSet, perChannelSet } from "./feature-set.ts";
import { gargSet } from "./garg.ts";

export const FEATURE_SETS: Readonly<Record<Recipe["featureSet"], FeatureSet>> = {
  garg: gargSet,
  asiri: { ...perChannelSet(ASIRI_FEATURES, asiriFeatures), shortestTrialSec: 1 },
  almarri: perChannelSet(ALMARRI_FEATURES, (signal) => almarriFeatures(signal)),
  circumplex: circumplexSet,
};

export const featureColumns = (recipe: Recipe): FeatureColumn[] => FEATURE_SETS[recipe.featureSet].columns(recipe);
