import * as z from "zod";
import { MOTION_RULES, REJECT_RULES } from "./names.ts";

export const FEWEST_ICA_CHANNELS = 4;

export const cleaningOptionsSchema = z.object({
  steps: z.array(z.enum(["reference", "filter", "motion", "blinks", "reject"])).readonly(),
  motion: z.enum(MOTION_RULES),
  reject: z.enum(REJECT_RULES),
  seed: z.int().min(0),
  /** The filter's edges, in place of Garg's. One edge is a high-pass. */
  bandHz: z.array(z.number().positive()).min(1).max(2).optional(),
  /** "none", "average" or the names of electrodes. */
  reference: z.array(z.string()).min(1).optional(),
  /** A fixed peak-to-peak limit, in place of the rule. 0 rejects nothing. */
  rejectUv: z.number().min(0).optional(),
});

export type CleaningOptions = z.infer<typeof cleaningOptionsSchema>;

/** The cleaning of Garg et al. (2022), with the correction of movement that does best on real nods. */
export const DEFAULT_CLEANING: CleaningOptions = {
  steps: ["reference", "filter", "motion", "reject"],
  motion: "lagged",
  reject: "local",
  seed: 1,
};
