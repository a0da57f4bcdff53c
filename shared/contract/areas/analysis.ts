import * as z from "zod";
import type { ModelCard } from "../../evaluation/card.ts";
import type { StudySummary } from "../../evaluation/results.ts";
import { settingsSchema } from "../../evaluation/settings.ts";
import { readOptionsSchema } from "../../formats/read-options-schema.ts";
import type { Result } from "../../report/sections.ts";
import { command, returns, topic } from "../define.ts";

const stated = z
  .object({
    trialSec: z.number().positive().optional(),
    scales: z
      .record(
        z.string(),
        z.tuple([z.number(), z.number()]).refine(([low, high]) => low < high),
      )
      .optional(),
  })
  .optional();

export const studyChoice = z.union([
  z.object({ libraryStudy: z.string(), stated }),
  z.object({ fileIds: z.array(z.string()).min(1), read: readOptionsSchema.optional(), stated }),
]);
export type StudyChoice = z.infer<typeof studyChoice>;

/** The host keeps both, so they outlast a change of screen or a reloaded window. */
export type AnalysisState = {
  readonly study: StudySummary | null;
  readonly result: Result | null;
  /** Why the result does not describe the open study as it is on disk. */
  readonly outdated?: "other-study" | "study-changed";
};

type ModelsState = {
  readonly models: readonly { readonly card: ModelCard; readonly starter: boolean }[];
  /** Why some files in the models folder are not listed. */
  readonly problems: readonly string[];
};

const modelId = z.object({ id: z.string() });
const scoring = z.object({ target: z.string(), settings: settingsSchema });

/** Opening, scoring and training run as jobs of the kind `analysis`, one at a time. */
export const analysisCommands = {
  "analysis.libraryStudies": command(z.void(), returns<string[]>()),
  "analysis.open": command(studyChoice, returns<StudySummary>()),
  /** Looks whether the open study has changed on disk, and if so marks the result as outdated. */
  "analysis.checkStudy": command(z.void(), returns()),
  "analysis.evaluate": command(scoring, returns()),
  "analysis.leaderboard": command(scoring, returns()),
  "analysis.train": command(
    z.object({
      name: z.string().trim().min(1).max(120),
      targets: z.array(z.string()).min(1),
      settings: settingsSchema,
      offline: z.boolean().optional(),
      validate: z.boolean().optional(),
    }),
    returns<ModelCard>(),
  ),
  "analysis.saveReport": command(z.object({ fileId: z.string() }), returns()),
  /** Into a new folder inside the one chosen, whose name it returns. */
  "analysis.saveTables": command(z.object({ folderId: z.string() }), returns<string>()),
  /** Looks at the folder again, where the command line may have added models. */
  "models.refresh": command(z.void(), returns()),
  "models.goLive": command(modelId, returns()),
  "models.import": command(z.object({ fileId: z.string() }), returns<ModelCard>()),
  "models.export": command(modelId.extend({ fileId: z.string() }), returns()),
  "models.delete": command(modelId, returns()),
};

export const analysisTopics = {
  analysis: topic<AnalysisState>(),
  models: topic<ModelsState>(),
};
