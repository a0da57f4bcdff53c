import * as z from "zod";
import type { Marker } from "../core/stream.ts";
import { isTrialMarker } from "../core/trial.ts";
import { GOALS, readingSchema } from "./feedback.ts";
import { languageSchema } from "./languages/language.ts";
import { VISIT_MARKER } from "./markers.ts";
import { indexBaselinesSchema, storedRunSchema } from "./neurofeedback-runs.ts";
import { partSchema } from "./plan.ts";
import { applyMarker, freshProgress, isDone, type ProtocolProgress, progressSchema } from "./progress.ts";
import { scaleSchema, trainingSchema } from "./schema.ts";
import { unblindingSchema } from "./sham.ts";

export const VISIT_VERSION = 2;

/** The stages of a visit after enrolment, in order. */
export const STAGES = ["fit", "check", "baseline", "protocol", "summary", "model", "feedback"] as const;
export type VisitStage = (typeof STAGES)[number];

const checkResult = z.object({ verdict: z.enum(["passed", "failed", "absent"]), finding: z.string() });

const feedbackSession = z.object({
  modelId: z.string(),
  goal: z.enum(GOALS).nullable(),
  /** The participant's own reliable readings as they were shown, about one a second. Empty for a replay. */
  readings: z.array(readingSchema),
});

/** The visit file holds the plan and the decisions of one visit. The protocol's progress is in the recordings. */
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
    /** The session of the study's plan. A visit outside the plan has none. */
    session: z.string().optional(),
    /** The blocks that the plan's Latin square ordered, in the order shown. */
    blockOrder: z.array(z.string()).optional(),
    /** The participant's language, with the protocol's translations into it. Without it the visit is in English. */
    language: languageSchema.optional(),
    seed: z.number(),
    excludedTags: z.array(z.string()),
    /** The stimuli during whose trials the participant pressed the stop key, in this visit or an earlier one, until they are shown again. */
    stoppedOn: z.array(z.string()).optional(),
    plan: z.array(partSchema),
    /** By file. Videos and sounds have a duration. */
    media: z.record(z.string(), z.object({ sha256: z.string(), durationSec: z.number().optional() })),
    /** Only in a visit that version 1 began: its progress when version 1 last saved it. It never changes. */
    progress: progressSchema.optional(),
    /** The reasons for which the operator went on with a poor fit. */
    gateOverrides: z.array(z.string()),
    checks: z.object({ blinks: checkResult, alpha: checkResult }).nullable(),
    baseline: z.object({ durationSec: z.number(), openCleanSec: z.number(), closedCleanSec: z.number() }).nullable(),
    /** The personal model that was last trained. */
    modelId: z.string().nullable(),
    feedback: z.array(feedbackSession),
    /** The task that feedback was last started with, in this visit or the participant's one before. */
    feedbackGoal: z.enum(GOALS).nullable().optional(),
    /** What the thresholds of neurofeedback come from. */
    indexBaselines: indexBaselinesSchema.optional(),
    neurofeedback: z.array(storedRunSchema).optional(),
    /** Set in each visit of a participant who has a condition. No window is sent `condition` before `unblinded` is set. */
    blinding: z
      .object({
        condition: z.enum(["real", "sham"]),
        /** The condition is that of their group, and holds even after unblinding. */
        isPlanned: z.boolean().optional(),
        guess: z.string().optional(),
        unblinded: unblindingSchema.optional(),
      })
      .nullable(),
  })
  .refine(
    ({ plan, progress }) => !progress?.pending.some((index) => index >= plan.length),
    "its progress does not fit its plan",
  );

export type VisitRecord = z.infer<typeof visitSchema>;

/**
 * The protocol's progress, from the markers of each of the visit's recordings, oldest first.
 *
 * Version 1 did not mark ended blocks or queued repeats, and kept the progress in the visit file. Its recordings
 * therefore add only a trial that a crash kept out of that file.
 */
export function progressOf(visit: VisitRecord, recordings: readonly (readonly Marker[])[]): ProtocolProgress {
  let progress = visit.progress ?? freshProgress(visit.plan);
  for (const markers of recordings) {
    const isVersion1 = visit.progress && !markers.some(({ label, data }) => label === VISIT_MARKER && data?.version);
    for (const marker of markers) {
      if (isVersion1 && (!isTrialMarker(marker) || isDone(progress, marker.data.trial))) continue;
      progress = applyMarker(visit.plan, progress, marker);
    }
  }
  return progress;
}
