import { join } from "node:path";
import pLimit from "p-limit";
import * as z from "zod";
import { toProblem, UserError } from "../../shared/core/errors.ts";
import type { ModelCard } from "../../shared/evaluation/card.ts";
import { modelOwnerOf, otherOwnerOf } from "../../shared/evaluation/validation-status.ts";
import { writeAtomically } from "../platform/files.ts";
import type { Who } from "../storage/library/library.ts";
import { deleteModel, type ListedModel, listModels, STARTER_MODEL_PATH } from "../storage/models.ts";
import type { SettingsSection } from "../storage/settings.ts";
import { checkModel, storeModel } from "../workers/model-job.ts";
import type { HostContext } from "./service.ts";

/** The stored models, and which of them is live: the one last chosen, or else the starter. */
export class ModelStore {
  private readonly folder: string;
  private readonly remembered: SettingsSection<{ liveId: string | null }>;
  private inUse: ListedModel | null = null;
  /** One change at a time, so that a model that is slow to load cannot go live after a later choice or its own removal. */
  private readonly inTurn = pLimit(1);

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
      const problem = `The model that was last in use could not be loaded, so the starter model is used. ${toProblem(error).problem}`;
      const remedy = "Choose a model under Analysis.";
      this.context.alarms.raise("model", { code: "model-not-loaded", problem, remedy }, "warning");
    }
    await this.fallBack();
  }

  /** Publishes what the folder holds now. If the live model's file has gone, the starter model goes live. */
  async refresh(): Promise<void> {
    await this.inTurn(() => this.list());
  }

  goLive(id: string): Promise<void> {
    return this.inTurn(async () => {
      const listed = await this.find(id);
      await this.load(listed);
      this.context.alarms.clear("model");
      await this.remembered.update({ liveId: listed.path === STARTER_MODEL_PATH ? null : id });
    });
  }

  /** A visit's personal model is not remembered, so it cannot come back for someone else after a crash. */
  goLiveForVisit(id: string): Promise<void> {
    return this.inTurn(async () => this.load(await this.find(id)));
  }

  /** Unloads a personal model, unless it is `keptFor`'s own. The group model that was last chosen, or the starter, goes live. */
  unloadPersonal(keptFor?: Who): Promise<void> {
    return this.inTurn(async () => {
      const card = this.inUse?.card;
      if (!card || !(keptFor ? otherOwnerOf(card, keptFor) : modelOwnerOf(card))) return;
      const chosen = (await this.list()).find((listed) => listed.card.id === this.remembered.get().liveId);
      if (chosen && !modelOwnerOf(chosen.card)) return this.load(chosen).catch(() => this.fallBack());
      await this.fallBack();
      await this.remembered.update({ liveId: null });
    });
  }

  add(text: string): Promise<ModelCard> {
    return this.inTurn(() => this.store(text));
  }

  /** Importing a model that is already stored changes nothing. */
  import(path: string): Promise<ModelCard> {
    return this.inTurn(async () => {
      const { card, text } = await checkModel(path);
      const known = (await this.list()).find((listed) => listed.card.id === card.id);
      return known?.card ?? this.store(text);
    });
  }

  export(id: string, path: string): Promise<void> {
    return this.inTurn(async () => writeAtomically(path, (await checkModel((await this.find(id)).path)).text));
  }

  delete(id: string): Promise<void> {
    return this.inTurn(async () => {
      await deleteModel(this.folder, id);
      await this.list();
    });
  }

  private async list(): Promise<readonly ListedModel[]> {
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

  private async store(text: string): Promise<ModelCard> {
    const card = await storeModel(this.folder, text);
    await this.list();
    return card;
  }

  private async find(id: string): Promise<ListedModel> {
    const found = (await this.list()).find(({ card }) => card.id === id);
    if (found) return found;
    throw new UserError("unknown-model", {
      problem: "That model's file is gone or damaged.",
      remedy: "Choose another.",
    });
  }

  private async load(listed: ListedModel): Promise<void> {
    this.context.acquisition.setModel(await checkModel(listed.path));
    this.inUse = listed;
  }

  /** The starter model, or none where it does not suit the open source. */
  private async fallBack(): Promise<void> {
    this.inUse = null;
    try {
      const starter = (await this.list()).find(({ path }) => path === STARTER_MODEL_PATH);
      if (starter) return await this.load(starter);
    } catch (error) {
      this.context.log.fault("starter model", error);
    }
    this.context.acquisition.clearModel();
  }
}
