import type { FeatureColumn } from "../window-table.ts";
import { almarriSet } from "./almarri.ts";
import { asiriSet } from "./asiri.ts";
import { bandShareSet } from "./band-shares.ts";
import { circumplexSet } from "./circumplex.ts";
import type { FeatureSet, Shape } from "./feature-set.ts";
import { gargSet } from "./garg.ts";

const FEATURE_SETS = [circumplexSet, gargSet, asiriSet, almarriSet, bandShareSet];

export type FeatureSetName = (typeof FEATURE_SETS)[number]["name"];

export const FEATURE_SET_NAMES = FEATURE_SETS.map(({ name }) => name);

export const featureSetNamed = (name: FeatureSetName): FeatureSet => FEATURE_SETS[FEATURE_SET_NAMES.indexOf(name)];

export const featureColumns = (recipe: Shape & { readonly featureSet: FeatureSetName }): FeatureColumn[] =>
  featureSetNamed(recipe.featureSet).columns(recipe);
