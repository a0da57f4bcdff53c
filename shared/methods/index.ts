import type { Merged } from "../core/option-fields.ts";
import type { FeatureSetName } from "../pipelines/features/index.ts";
import type { Recipe } from "../pipelines/recipe.ts";
import type { CleaningChoices, RecipeOptions, RecipeTemplate } from "../pipelines/recipe-template.ts";
import { buildRecipe, defaultTemplate, templateSteps, unusedCleaningOptions } from "../pipelines/recipe-template.ts";
import { almarri } from "./almarri.ts";
import { asiri } from "./asiri.ts";
import { circumplex } from "./circumplex.ts";
import { garg } from "./garg.ts";
import type { Figure, Method } from "./method.ts";
import { plain } from "./plain.ts";

/** In the order in which they are offered. The first is the app's default. */
export const METHODS = [circumplex, garg, asiri, almarri];

type Listed = (typeof METHODS)[number];
type OptionsOf<Each> = Each extends Method<string, infer Options, infer _> ? Options : never;
type ExtrasOf<Each> = Each extends Method<string, infer _, infer Extras> ? Extras : never;

export type MethodName = Listed["name"];
export type MethodOptions = Merged<OptionsOf<Listed>>;
export type MethodExtras = Merged<ExtrasOf<Listed>>;

export const METHOD_NAMES = METHODS.map(({ name }) => name);

/** Without a name, the learner is used alone. Only a feature table can do without a method. */
export const methodNamed = (name: MethodName | undefined): Method =>
  name ? METHODS[METHOD_NAMES.indexOf(name)] : plain;

/** A method's cleaning and features for one montage and rate. */
export const recipeFor = (name: MethodName, options: RecipeOptions): Recipe =>
  buildRecipe(methodNamed(name).recipe, options);

/** A feature set is cleaned as the first method that uses it cleans. */
export const templateForSet = (set: FeatureSetName): RecipeTemplate =>
  METHODS.find(({ recipe }) => recipe.featureSet === set)?.recipe ?? defaultTemplate(set);

/** A warning for each cleaning option that was given and that the method does not use. */
export const unusedMethodOptions = (name: MethodName, choices: CleaningChoices): string[] =>
  unusedCleaningOptions({ steps: templateSteps(methodNamed(name).recipe, choices) }, choices);

/** The figures for whichever methods' fields a result has. */
export const figuresOf = (extras: MethodExtras): Figure[] =>
  METHODS.flatMap((method: Method) => method.figures?.(extras) ?? []).filter(({ data }) => data?.length);
