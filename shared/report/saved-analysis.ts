// A run of an analysis as it is kept: what was asked, of which data, and what came out.
import * as z from "zod";
import { readOptionsSchema } from "../formats/read-options-schema.ts";
import type { GroupResult } from "../measures/results.ts";
import type { Result } from "./sections.ts";

export const SAVED_ANALYSIS_VERSION = 1;

const runSchema = z.object({
  kind: z.enum(["compare", "erp", "spectrum", "time-frequency", "evaluate", "leaderboard"]),
  paths: z.array(z.string()).min(1),
  read: readOptionsSchema.optional(),
  stated: z
    .object({
      trialSec: z.number().optional(),
      scales: z.record(z.string(), z.tuple([z.number(), z.number()]).readonly()).optional(),
    })
    .optional(),
  subjects: z.array(z.string()).readonly().optional(),
  /** The label that `evaluate` and `leaderboard` predict. */
  target: z.string().optional(),
  settings: z.record(z.string(), z.unknown()),
});

const dataSchema = z.object({
  inputs: z.array(z.object({ path: z.string(), participant: z.string().optional(), hash: z.string() })),
  /** Of the trials, their labels, the participants' attributes and the markers added in Review. */
  labelsHash: z.string(),
  exclusions: z.array(z.looseObject({ participant: z.string(), reason: z.string() })),
});

export type AnyResult = GroupResult | Result;

export const savedAnalysisSchema = z.object({
  format: z.literal("circumplex-analysis"),
  version: z.literal(SAVED_ANALYSIS_VERSION),
  appVersion: z.string(),
  createdAt: z.iso.datetime(),
  title: z.string(),
  run: runSchema,
  data: dataSchema,
  result: z.looseObject({ study: z.looseObject({ name: z.string() }), warnings: z.array(z.string()) }),
});

export type Run = z.infer<typeof runSchema>;
export type DataRecord = z.infer<typeof dataSchema>;
export type SavedAnalysis = Omit<z.infer<typeof savedAnalysisSchema>, "result"> & { readonly result: AnyResult };

/** A line in the list of saved analyses. `id` is the file's name. */
export type AnalysisEntry = Pick<SavedAnalysis, "title" | "createdAt"> & {
  readonly id: string;
  readonly finding: string;
};

export const isGroupResult = (result: AnyResult): result is GroupResult => "design" in result && "counts" in result;
