// A folder of model files, each named by its card's id, and the two models that ship with the app.
import { existsSync } from "node:fs";
import { mkdir, open, readdir, readFile, rm, stat } from "node:fs/promises";
import { basename, join } from "node:path";
import { toProblem } from "../../shared/core/errors.ts";
import { cardSchema, type ModelCard } from "../../shared/evaluation/card.ts";
import { damagedModel, MOST_MODEL_BYTES, type Model, parseModel } from "../../shared/evaluation/model.ts";
import { writeAtomically } from "../platform/files.ts";
import { resourcePath } from "../platform/paths.ts";

export const STARTER_MODEL_PATH: string = resourcePath("models", "starter.json");
/** Garg's live chain: ICA, features of 1 s and a forest. */
export const GARG_MODEL_PATH: string = resourcePath("models", "garg.json");
const SHIPPED_PATHS = [STARTER_MODEL_PATH, GARG_MODEL_PATH];

/** `starter` is true of both models that ship with the app. */
export type ListedModel = { readonly card: ModelCard; readonly path: string; readonly starter: boolean };

type ModelList = {
  /** The models that ship with the app, then the newest first. */
  readonly models: readonly ListedModel[];
  readonly unreadable: readonly { readonly path: string; readonly problem: string }[];
};

const HEAD_BYTES = 1 << 18;

export async function readModel(path: string): Promise<{ model: Model; text: string }> {
  const name = `"${basename(path)}"`;
  if ((await stat(path)).size > MOST_MODEL_BYTES) {
    throw damagedModel(name, `it is over ${MOST_MODEL_BYTES / 2 ** 20} MB`);
  }
  const text = await readFile(path, "utf8");
  return { model: parseModel(text, name), text };
}

/** Our files hold the card on their first line, which spares parsing megabytes of trees. */
async function readCard(path: string): Promise<ModelCard> {
  const file = await open(path, "r");
  try {
    const { buffer, bytesRead } = await file.read(Buffer.alloc(HEAD_BYTES), 0, HEAD_BYTES, 0);
    const [firstLine] = buffer.toString("utf8", 0, bytesRead).split(",\n", 1);
    return cardSchema.parse(JSON.parse(`${firstLine}}`).card);
  } catch {
    return (await readModel(path)).model.card;
  } finally {
    await file.close();
  }
}

export async function listModels(folder: string): Promise<ModelList> {
  const names = existsSync(folder) ? await readdir(folder) : [];
  const paths = names.filter((name) => name.endsWith(".json")).map((name) => join(folder, name));
  const models: ListedModel[] = [];
  const unreadable: { path: string; problem: string }[] = [];
  for (const path of [...SHIPPED_PATHS, ...paths]) {
    try {
      const starter = SHIPPED_PATHS.includes(path);
      const createdAt = starter ? undefined : (await stat(path)).mtime.toISOString();
      models.push({ card: { ...(await readCard(path)), createdAt }, path, starter });
    } catch (error) {
      unreadable.push({ path, problem: toProblem(error).problem });
    }
  }
  const age = ({ card }: ListedModel): string => card.createdAt ?? "9999";
  return { models: models.sort((a, b) => age(b).localeCompare(age(a))), unreadable };
}

/** Checks the text, and stores it whole or not at all. */
export async function saveModel(folder: string, text: string): Promise<ListedModel> {
  const { card } = parseModel(text);
  const path = join(folder, `${card.id}.json`);
  await mkdir(folder, { recursive: true });
  await writeAtomically(path, text);
  return { card, path, starter: false };
}

export async function deleteModel(folder: string, id: string): Promise<void> {
  const { models } = await listModels(folder);
  for (const { card, path, starter } of models) if (card.id === id && !starter) await rm(path);
}

/** The user's models that were trained on a library participant's data, or on a recording with one of these hashes. */
export async function modelsTrainedOn(
  folder: string,
  { study, code }: { readonly study: string; readonly code: string },
  hashes: ReadonlySet<string>,
): Promise<ListedModel[]> {
  const { models } = await listModels(folder);
  const names = ({ card }: ListedModel): boolean =>
    card.participants.some((one) => one.study === study && one.code === code) ||
    (card.recordings ?? []).some((hash) => hashes.has(hash));
  return models.filter((model) => !model.starter && names(model));
}
