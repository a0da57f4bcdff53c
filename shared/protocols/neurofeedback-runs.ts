// What a visit keeps of each run of neurofeedback.
import * as z from "zod";

export const DIRECTIONS = ["up", "down"] as const;

/** The participant's own signal in one run, whatever they were shown. Powers and ratios are in dB. */
const resultSchema = z.object({
  /** Counts from 1 within a visit. */
  run: z.int(),
  index: z.string(),
  direction: z.enum(DIRECTIONS),
  durationSec: z.number(),
  /** The seconds without an artefact. Only these count. */
  cleanSec: z.number(),
  baselineMean: z.number(),
  /** Null if no second was clean. */
  mean: z.number().nullable(),
  /** The mean less the baseline's, in standard deviations of the baseline. */
  changeSd: z.number().nullable(),
});

export const storedRunSchema = z.object({
  result: resultSchema,
  /** The value that drove the display in each clean second, in standard deviations of the baseline. */
  shownSd: z.array(z.number()),
  rewardedSec: z.number(),
  /** A `replay` is another participant's run. A `surrogate` is noise like the participant's baseline. */
  signal: z.enum(["own", "replay", "surrogate"]),
});

/** By index, its value in each clean second of the eyes-open baseline. */
export const indexBaselinesSchema = z.record(z.string(), z.array(z.number()));

export type IndexBaselines = z.infer<typeof indexBaselinesSchema>;
export type RunResult = z.infer<typeof resultSchema>;
export type StoredRun = z.infer<typeof storedRunSchema>;
