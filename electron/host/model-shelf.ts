import { join } from "node:path";
import { z } from "zod";
import type { ModelCard } from "../../shared/analysis/card.ts";
import { createPredictor } from "../../shared/analysis/predictor.ts";
import { toProblem, UserError } from "../../shared/core/errors.ts";
import { writeAtomically } from "../platform/files.ts";
import {
  deleteModel,
  type ListedModel,
  listModels,
  readModel,
  STARTER_MODEL_PATH,
  saveModel,
} from "../storage/models.ts";
import type { SettingsSection } from "../storage/settings.ts";
import type { HostContext } from "./service.ts";

/** Loads the fitted values too, so that damage is refused here rather than met in the live pipeline. */
async function readSoundModel(path: string): ReturnType<typeof readModel> {
  const read = await readModel(path);
  if (read.model.recipe) createPredictor(read.model);
  return read;
}

/** The stored models, and which of them is live: the one last chosen, or else the starter. */
export class ModelShelf {
  private readonly folder: string;
  private readonly remembered: SettingsSection<{ liveId: string | null }>;
  private inUse: ListedModel | null = null;

  constructor(private readonly context: HostContext) {
    this.folder = join(context.homeFolder, "models");
    this.remembered = context.settings.section("models", z.object({ liveId: z.string().nullable().default(null) }));
  }

  get live(): ListedModel | null {
    return this.inUse;
  }

  /** A remembered model that no longer loads must not keep the app from opening. */
  async start(): Promise<void> {
    const { liveId } = this.remembered.get();
    try {
      if (liveId !== null) return await this.load(await this.find(liveId));
    } catch (error) {
      const problem = `The model that was last in use could not be loaded, so the starter model is. ${toProblem(error).problem}`;
      const remedy = "Choose a model under Analysis.";
      this.context.alarms.raise("model", { code: "model-not-loaded", problem, remedy }, "warning");
    }
    await this.fallBack();
  }

  /** Publishes what the folder holds now. A live model whose file has gone gives way to the starter. */
  async refresh(): Promise<readonly ListedModel[]> {
    const { models, unreadable } = await listModels(this.folder);
    if (this.inUse && !models.some(({ path }) => path === this.inUse?.path)) {
      await this.fallBack();
      await this.remembered.update({ liveId: null });
    }
    this.context.publish("models", {
      models: models.map(({ card, starter }) => ({ card, starter })),
      problems: unreadable.map(({ problem }) => problem),
    });
    return models;
  }

  async goLive(id: string): Promise<void> {
    const listed = await this.find(id);
    await this.load(listed);
    await this.remembered.update({ liveId: listed.starter ? null : id });
  }

  async add(text: string): Promise<ModelCard> {
    const { card } = await saveModel(this.folder, text);
    await this.refresh();
    return card;
  }

  /** A model that is here already is left as it is. */
  async import(path: string): Promise<ModelCard> {
    const { model, text } = await readSoundModel(path);
    const known = (await this.refresh()).find(({ card }) => card.id === model.card.id);
    return known?.card ?? this.add(text);
  }

  async export(id: string, path: string): Promise<void> {
    await writeAtomically(path, (await readModel((await this.find(id)).path)).text);
  }

  async delete(id: string): Promise<void> {
    await deleteModel(this.folder, id);
    await this.refresh();
  }

  private async find(id: string): Promise<ListedModel> {
    const found = (await this.refresh()).find(({ card }) => card.id === id);
    if (found) return found;
    throw new UserError("unknown-model", {
      problem: "That model's file is gone or damaged.",
      remedy: "Choose another.",
    });
  }

  private async load(listed: ListedModel): Promise<void> {
    const { model, text } = await readSoundModel(listed.path);
    this.context.acquisition.setModel({ model, text });
    this.inUse = listed;
  }

  /** The starter model, or none where it does not suit the open source. */
  private async fallBack(): Promise<void> {
    this.inUse = null;
    try {
      const starter = (await this.refresh()).find(({ path }) => path === STARTER_MODEL_PATH);
      if (starter) return await this.load(starter);
    } catch (error) {
      this.context.log.fault("starter model", error);
    }
    this.context.acquisition.clearModel();
  }
}
