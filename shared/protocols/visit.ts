import * as z from "zod";
import { GOALS, readingSchema } from "./feedback.ts";
import { partSchema } from "./plan.ts";
import { progressSchema } from "./run.ts";
import { scaleSchema, trainingSchema } from "./schema.ts";

/** What follows enrolment, in order. */
export const STAGES = ["fit", "check", "baseline", "protocol", "summary", "model", "feedback"] as const;
export type Stage = (typeof STAGES)[number];

const checkResult = z.object({ verdict: z.enum(["passed", "failed", "absent"]), finding: z.string() });

const feedbackSession = z.object({
  modelId: z.string(),
  goal: z.enum(GOALS).nullable(),
  /** The participant's own reliable readings as they were shown, about one a second. Empty for a replay. */
  readings: z.array(readingSchema),
});

/** One participant's visit: all that is needed to go on with it after a crash, and to account for it later. */
export const visitSchema = z
  .object({
    startedAt: z.string(),
    /** False until the operator finishes the visit; an open visit can be resumed. */
    closed: z.boolean(),
    simulated: z.boolean(),
    stage: z.enum(STAGES),
    protocol: z.object({
      id: z.string(),
      name: z.string(),
      normScale: scaleSchema.optional(),
      training: trainingSchema.optional(),
    }),
    seed: z.number(),
    excludedTags: z.array(z.string()),
    plan: z.array(partSchema),
    /** By file. Videos and sounds have a duration. */
    media: z.record(z.string(), z.object({ sha256: z.string(), durationSec: z.number().optional() })),
    progress: progressSchema,
    /** The reasons for which the operator went on with a poor fit. */
    gateOverrides: z.array(z.string()),
    checks: z.object({ blinks: checkResult, alpha: checkResult }).nullable(),
    baseline: z.object({ durationSec: z.number(), openCleanSec: z.number(), closedCleanSec: z.number() }).nullable(),
    /** The personal model that was last trained. */
    modelId: z.string().nullable(),
    feedback: z.array(feedbackSession),
    /** Set when blinded feedback first starts. No window is sent `condition` before `unblinded` is set. */
    blinding: z
      .object({
        condition: z.enum(["real", "sham"]),
        guess: z.string().optional(),
        unblinded: z.object({ at: z.string(), reason: z.string() }).optional(),
      })
      .nullable(),
  })
  .refine(
    ({ plan, progress }) => progress.pending.every((index) => index < plan.length),
    "its progress does not fit its plan",
  );

export type VisitRecord = z.infer<typeof visitSchema>;
