import * as z from "zod";
import { LEARNER_NAMES, METHOD_NAMES, MOTION_RULES, REJECT_RULES, SPLITS } from "./names.ts";

export * from "./names.ts";

/** What a user may choose. Whatever is left out takes the method's default. */
export const settingsSchema = z.object({
  /** Only a feature table can do without. */
  method: z.enum(METHOD_NAMES).optional(),
  learner: z.enum(LEARNER_NAMES).optional(),
  /** By subject, or by trial when there is one subject. */
  split: z.enum(SPLITS).optional(),
  /** One fold for each subject (Asiri: at most 10), or 5 of trials or windows. */
  foldCount: z.int().min(2).optional(),
  /** Score a single 80:20 split in place of every fold. */
  holdout: z.boolean().optional(),
  /** Split ratings into high and low even if the method can regress. */
  classify: z.boolean().optional(),
  /** Ratings above it are high. By default the middle of their scale. */
  threshold: z.number().optional(),
  seed: z.int().min(0).default(1),

  /** Electrodes to use. Asiri takes one: Fp1, or the nearest there is. */
  electrodes: z.array(z.string()).min(1).optional(),
  windowSec: z.number().min(0.5).max(60).optional(),
  mainsHz: z.literal([50, 60]).optional(),
  motion: z.enum(MOTION_RULES).optional(),
  reject: z.enum(REJECT_RULES).optional(),
  /** Garg: `all` or `paper`. Asiri: `hybrid`, `time`, `frequency` or `wavelet`. */
  featureSet: z.string().optional(),
  treeCount: z.int().min(1).max(5000).optional(),
  minLeafSize: z.int().min(1).optional(),
  /** The share of the columns that a tree tries at each split. */
  columnShare: z.number().gt(0).max(1).optional(),
  kernel: z.enum(["linear", "rbf"]).optional(),
  /** Circumplex: blend the linear model with a forest, in the share that the inner folds favour. */
  blend: z.boolean().optional(),

  /** Also score the causal recipe. Circumplex does so unless told not to. */
  asLive: z.boolean().optional(),
  /** Garg: both top-N curves, and the number of features chosen inside each fold. */
  topN: z.boolean().optional(),
  /** Score against the number of people (incremental learning) and of trials. */
  learningCurve: z.boolean().optional(),
  /** Asiri: four feature sets by two learners. Almarri: epochs of 2, 5 and 10 s. */
  compare: z.boolean().optional(),
  /** Almarri: also fit one model for each stimulus, as the paper seems to. */
  perStimulus: z.boolean().optional(),
  /** A leak check: shuffle the labels between trials first. */
  shuffleLabels: z.boolean().optional(),
});

export type Settings = z.output<typeof settingsSchema>;
export type SettingsInput = z.input<typeof settingsSchema>;
