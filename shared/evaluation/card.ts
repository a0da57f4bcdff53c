import * as z from "zod";
import { LEARNER_NAMES } from "../learning/index.ts";
import { SPLITS } from "../methods/fitting/splits.ts";
import { METHOD_NAMES } from "../methods/index.ts";

const scale = z.tuple([z.number(), z.number()]).readonly();

const score = z.union([
  z.object({ rmse: z.number(), r2: z.number(), mae: z.number(), explainedVariance: z.number() }),
  z.object({
    accuracy: z.number(),
    balancedAccuracy: z.number(),
    f1Macro: z.number(),
    f1Weighted: z.number(),
    kappa: z.number(),
    mae: z.number(),
  }),
]);

/** Cross-validated with the model's own recipe, so a live model has real-time scores. */
const validation = z.object({
  split: z.enum(SPLITS),
  score,
  /** Only where `score` used later signal of the held-out person, without labels. */
  realTimeScore: score.optional(),
  windowScore: score,
  baseline: score,
  verdict: z.enum(["chance", "above-chance", "leaky"]),
  /** The verdict is "chance" for want of data. Older cards lack it. */
  tooFew: z.boolean().optional(),
  summary: z.string(),
  dataUse: z.string(),
});

const target = z.object({
  name: z.string(),
  task: z.enum(["regression", "classification"]),
  /** The ends of the rating scale. */
  scale: scale.optional(),
  classes: z.array(z.string()).min(2).readonly().optional(),
  /** Where ratings were split into the classes low and high. */
  threshold: z.number().optional(),
  /** Null if the model was trained without validation. */
  validation: validation.nullable(),
});

/** What a person needs to know about a model, without its fitted numbers. */
export const cardSchema = z.object({
  /** From the model's content; safe as a file name. */
  id: z.string().regex(/^[a-z0-9-]{1,64}$/),
  name: z.string(),
  /** When its file was written, in ISO 8601. Lists add it; the file itself holds no date. */
  createdAt: z.string().optional(),
  appVersion: z.string(),
  method: z.enum(METHOD_NAMES).nullable(),
  learner: z.enum(LEARNER_NAMES),
  seed: z.number(),
  /** Empty, and the rate null, for a model of a feature table. */
  channels: z.array(z.string()).readonly(),
  rateHz: z.number().positive().nullable(),
  /** Its recipe is causal, so it can run live. */
  live: z.boolean(),
  study: z.string(),
  /** Everyone whose data shaped it, including those of a group model that it was adapted from. */
  subjects: z.array(z.string()).readonly(),
  /** The subjects who are in a library. When one of them withdraws, the model is found by this list. */
  participants: z.array(z.object({ study: z.string(), code: z.string() })).readonly(),
  /** The hashes of its recordings and of their sources. A recording that is filed later is found by this list. */
  recordings: z.array(z.string()).readonly().optional(),
  trials: z.int(),
  credit: z.string().optional(),
  /** Trained on simulated signal, in whole or in part. */
  simulated: z.boolean(),
  /** The time constant of the running average that its estimates already have. Older cards lack it. */
  smoothingSec: z.number().optional(),
  /** Some target was not shown to beat chance, so its estimates are shown with that mark. */
  uncalibrated: z.boolean(),
  targets: z.array(target).min(1).readonly(),
  warnings: z.array(z.string()).readonly(),
});

export type ModelCard = z.output<typeof cardSchema>;
export type TargetCard = z.output<typeof target>;
