import * as z from "zod";
import { readOptionsSchema } from "../../formats/read-options-schema.ts";
import { cleaningOptionsSchema } from "../../pipelines/cleaning-options.ts";
import type { CleaningView } from "../../pipelines/cleaning-view.ts";
import { command, returns } from "../define.ts";

const request = z.object({ fileId: z.string(), options: cleaningOptionsSchema, read: readOptionsSchema.optional() });

export const cleaningCommands = {
  /** Cancels the view that was asked for before, if it is still being made. */
  "cleaning.view": command(request.extend({ partIndex: z.int().min(0) }), returns<CleaningView>()),
  "cleaning.save": command(request.extend({ outputId: z.string() }), returns<{ warnings: readonly string[] }>()),
};

export const cleaningTopics = {};
