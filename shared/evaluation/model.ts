// The model file: a card for people, the recipe, and what was fitted.
import * as z from "zod";
import { messageOf, refuseNewerVersion, UserError } from "../core/errors.ts";
import { deriveSeed } from "../core/random.ts";
import { correctionSchema } from "../methods/fitting/adaptation.ts";
import { parseRecipe, type Recipe } from "../pipelines/recipe.ts";
import { cardSchema, type ModelCard } from "./card.ts";
import { familiaritySchema } from "./familiarity.ts";

const FORMAT = "circumplex-model";
const MODEL_VERSION = 1;
export const MOST_MODEL_BYTES = 256 * 2 ** 20;

const estimatorSchema = z.object({
  columns: z.array(z.int().min(0)).readonly(),
  alignment: z.number().min(0).max(1),
  members: z.array(z.object({ weight: z.number(), fitted: z.unknown() })).max(8),
  offset: z.array(z.number()).min(1).readonly(),
  range: z.tuple([z.number(), z.number()]).readonly().optional(),
  halfWidth: z.number().min(0).nullable(),
  personVariance: z.number().min(0).optional(),
  correction: correctionSchema.nullable(),
});

const modelSchema = z.object({
  card: cardSchema,
  /** The features, in the order in which `columns` count them. */
  columnNames: z.array(z.string()).min(1),
  smoothing: z.object({ of: z.enum(["outputs", "features"]), timeConstantSec: z.number().min(0).max(600) }),
  familiarity: familiaritySchema,
  /** Where the running mean starts, as if `count` windows had been seen. Null starts from nothing. */
  reference: z.object({ mean: z.array(z.number()), count: z.number().positive() }).nullable(),
  /** One for each target of the card. */
  estimators: z.array(estimatorSchema),
});

export type StoredEstimator = z.output<typeof estimatorSchema>;

/** The recipe is null for a model of a feature table. */
export type Model = z.output<typeof modelSchema> & { readonly recipe: Recipe | null };

export const damagedModel = (name: string, reason: string): UserError =>
  new UserError("bad-model", {
    problem: `${name} is not a usable Circumplex model: ${reason}.`,
    remedy: 'Choose a file that "circumplex train" or the app saved, or train the model again.',
  });

/** Checks all but the learners' own numbers, which `createPredictor` checks as it loads them. */
export function parseModel(text: string, name = "The file"): Model {
  if (text.length > MOST_MODEL_BYTES) throw damagedModel(name, `it is over ${MOST_MODEL_BYTES / 2 ** 20} MB`);
  let json: unknown;
  try {
    json = JSON.parse(text.replace(/^\uFEFF/, ""));
  } catch (error) {
    throw damagedModel(name, `it is cut short or is not JSON (${messageOf(error)})`);
  }
  const frame = z.object({ format: z.literal(FORMAT), version: z.int().min(1), recipe: z.unknown() }).safeParse(json);
  if (!frame.success) throw damagedModel(name, `it does not state the format "${FORMAT}" and a version`);
  refuseNewerVersion(name, frame.data.version, MODEL_VERSION);
  const parsed = modelSchema.safeParse(json);
  if (!parsed.success) {
    const [{ path, message }] = parsed.error.issues;
    throw damagedModel(name, `${path.join(".")}: ${message}`);
  }
  const model = { ...parsed.data, recipe: frame.data.recipe === null ? null : parseRecipe(frame.data.recipe) };
  if (!isConsistent(model)) throw damagedModel(name, "its parts do not fit each other");
  return model;
}

function isConsistent({ card, recipe, columnNames, familiarity, reference, estimators }: Model): boolean {
  const exist = (columns: readonly number[]): boolean => columns.every((column) => column < columnNames.length);
  const fitsTarget = ({ columns, offset, correction }: StoredEstimator, index: number): boolean => {
    const { task, classes } = card.targets[index];
    const correctionFits =
      !correction ||
      (correction.length === offset.length && correction.every(({ weights }) => weights.length === columns.length));
    return exist(columns) && correctionFits && offset.length === (task === "regression" ? 1 : classes?.length);
  };
  return (
    card.live === (recipe?.mode === "causal") &&
    exist(familiarity.columns) &&
    (!reference || reference.mean.length === columnNames.length) &&
    estimators.length === card.targets.length &&
    estimators.every(fitsTarget)
  );
}

/** Gives the card its id. Equal models give equal files, and a model never takes the id of one with another card. */
export function encodeModel({ card, ...fitted }: Omit<Model, "card"> & { readonly card: Omit<ModelCard, "id"> }): {
  card: ModelCard;
  text: string;
} {
  const body = JSON.stringify(fitted);
  const hash = [0, 1].map((half) => deriveSeed(half, JSON.stringify({ ...card, id: undefined }), body).toString(16));
  const named = { ...card, id: `${card.method ?? card.learner}-${hash.join("")}` };
  const head = JSON.stringify({ format: FORMAT, version: MODEL_VERSION, card: named });
  return { card: named, text: `${head.slice(0, -1)},\n${body.slice(1)}\n` };
}
