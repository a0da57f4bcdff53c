import * as z from "zod";
import { refuseNewerVersion, UserError } from "../core/errors.ts";
import { FEATURE_SET_NAMES, featureSetNamed } from "./features/index.ts";
import { MOTION_RULES, REJECT_RULES } from "./names.ts";

const RECIPE_VERSION = 1;

const frequencyHz = z.number().positive().max(10_000);

const stepSchema = z.discriminatedUnion("kind", [
  z.object({ kind: z.literal("notch"), centreHz: frequencyHz }),
  z.object({ kind: z.literal("bandpass"), lowHz: frequencyHz, highHz: frequencyHz, order: z.int().min(1).max(10) }),
  z.object({ kind: z.literal("highpass"), lowHz: frequencyHz, order: z.int().min(1).max(10) }),
  // The average of the electrodes that work, or of the named electrodes.
  z.object({ kind: z.literal("reference"), channels: z.array(z.string()).min(1).optional() }),
  // Interpolates electrodes that carry no EEG from the others.
  z.object({ kind: z.literal("repair") }),
  // ICA against the accelerometer, flagging by |r| or by Garg's published rule; or one of two regressions.
  z.object({ kind: z.literal("motion"), rule: z.enum(MOTION_RULES) }),
  // ICA against the frontal electrodes.
  z.object({ kind: z.literal("blinks") }),
  // Autoreject's two searches, which need the whole recording, or thresholds from each electrode's usual amplitude.
  // With `limitUv`, a window is rejected if any electrode exceeds that from peak to peak, and the rule is not used.
  z.object({ kind: z.literal("reject"), rule: z.enum(REJECT_RULES), limitUv: z.number().positive().optional() }),
]);

export type Step = z.infer<typeof stepSchema>;
export type MotionRule = Extract<Step, { kind: "motion" }>["rule"];
export type RejectRule = Extract<Step, { kind: "reject" }>["rule"];

/** Everything that decides a window's features. Equal recipes give equal numbers, so it can key a cache. */
const recipeSchema = z
  .object({
    version: z.literal(RECIPE_VERSION),
    /** `causal` uses only past signal and can run live. `offline` filters with zero phase and fits on whole trials. */
    mode: z.enum(["causal", "offline"]),
    /** Taken from the source by name, in this order. */
    channels: z.array(z.string().min(1)).min(1).max(256),
    /** A faster source is resampled to this before the steps. */
    rateHz: z.int().min(1).max(100_000),
    steps: z.array(stepSchema).max(16),
    featureSet: z.enum(FEATURE_SET_NAMES),
    windowSec: z.number().min(0.25).max(600),
    /** Of ICA's starting point. */
    seed: z.int().min(0),
  })
  .refine(({ steps, rateHz }) => steps.every((step) => fitsRate(step, rateHz)), "a filter does not fit the rate")
  .superRefine(({ featureSet, rateHz, windowSec }, context) => {
    const set = featureSetNamed(featureSet);
    const [shortestSec, longestSec] = set.windowRangeSec ?? [0, Infinity];
    if (set.rateHz && rateHz !== set.rateHz) context.addIssue(`${set.label} need ${set.rateHz} Hz`);
    if (windowSec < shortestSec || windowSec > longestSec)
      context.addIssue(`${set.label} need a window of ${shortestSec} s or more, up to ${longestSec} s`);
  });

export type Recipe = z.infer<typeof recipeSchema>;

function fitsRate(step: Step, rateHz: number): boolean {
  if (step.kind === "notch") return step.centreHz < rateHz / 2;
  if (step.kind === "highpass") return step.lowHz < rateHz / 2;
  return step.kind !== "bandpass" || (step.lowHz < step.highHz && step.highHz < rateHz / 2);
}

export function parseRecipe(json: unknown): Recipe {
  const stated = z.object({ version: z.number() }).safeParse(json);
  if (stated.success) refuseNewerVersion("The recipe", stated.data.version, RECIPE_VERSION);
  const parsed = recipeSchema.safeParse(json);
  if (parsed.success) return parsed.data;
  const [{ path, message }] = parsed.error.issues;
  throw new UserError("bad-recipe", {
    problem: `The processing recipe is not valid (${[path.join("."), message].filter(Boolean).join(": ")}).`,
    remedy: "Check the settings. If it came from a model file, train the model again.",
  });
}

export const makeRecipe = (parts: Omit<Recipe, "version">): Recipe =>
  parseRecipe({ version: RECIPE_VERSION, ...parts });
