// Reads and saves models without pausing the host, which may be recording. A large model gets a process of its own.
import { stat } from "node:fs/promises";
import type { ModelCard } from "../../shared/evaluation/card.ts";
import { createPredictor } from "../../shared/evaluation/predictor.ts";
import type { Recipe } from "../../shared/pipelines/recipe.ts";
import { jobsOf } from "../platform/worker.ts";
import { readModel, saveModel } from "../storage/models.ts";

/** A model up to this size, such as the starter, is parsed sooner than a process starts. */
const SMALL_MODEL_BYTES = 2 * 2 ** 20;

/** What the host knows of a model. The fitted values stay in `text`, the content of its file. */
export type CheckedModel = { readonly card: ModelCard; readonly recipe: Recipe | null; readonly text: string };

/** Loads the fitted values too, so that damage is refused here rather than met in the live pipeline. */
async function check(path: string): Promise<CheckedModel> {
  const { model, text } = await readModel(path);
  if (model.recipe) createPredictor(model);
  return { card: model.card, recipe: model.recipe, text };
}

const save = async ({ folder, text }: { folder: string; text: string }): Promise<ModelCard> =>
  (await saveModel(folder, text)).card;

export const MODEL_FUNCTIONS = { check, save };

const runModelJob = jobsOf<typeof MODEL_FUNCTIONS>("model");

export const checkModel = async (path: string): Promise<CheckedModel> =>
  (await stat(path)).size <= SMALL_MODEL_BYTES ? check(path) : runModelJob("check", path);

export const storeModel = (folder: string, text: string): Promise<ModelCard> =>
  text.length <= SMALL_MODEL_BYTES ? save({ folder, text }) : runModelJob("save", { folder, text });
