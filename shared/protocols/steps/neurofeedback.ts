import * as z from "zod";
import { BODY_INDICES } from "../../core/body-indices.ts";
import { INDICES } from "../../core/indices.ts";
import { seconds, text } from "../fields.ts";
import { NEUROFEEDBACK_MARKER } from "../markers.ts";
import { DIRECTIONS } from "../neurofeedback-runs.ts";
import { defineStep } from "./step-type.ts";

const TRAINABLE = [{ name: "activation", label: "Activation" } as const, ...INDICES, ...BODY_INDICES];
const INDEX_LABELS: Readonly<Record<string, string>> = Object.fromEntries(
  TRAINABLE.map(({ name, label }) => [name, label]),
);

export const indexLabel = (name: string): string => INDEX_LABELS[name] ?? name;

/** One timed run of feedback on a live index. `Neurofeedback` turns the signal into the display. */
export const neurofeedback = defineStep({
  schema: z.strictObject({
    type: z.literal("neurofeedback"),
    index: z.enum(TRAINABLE.map(({ name }) => name)).meta({ label: "Index", choiceLabels: INDEX_LABELS }),
    direction: z.enum(DIRECTIONS).meta({ label: "Reward", choiceLabels: { up: "A rise", down: "A fall" } }),
    durationSec: seconds.min(2).meta({ label: "Seconds" }),
    /** The threshold lies where this share of the baseline would have been rewarded. */
    rewardedPercent: z.int().min(5).max(95).meta({ label: "Rewarded at baseline", unit: "%" }),
    adaptive: z.boolean().optional().meta({ label: "Adaptive threshold" }),
    sound: z.boolean().optional().meta({ label: "Sound" }),
    /** Allocates the participant to real or sham feedback, unless the study's plan has done so. */
    blinded: z.boolean().optional().meta({ label: "Blinded, with a sham" }),
    text: text.optional().meta({ label: "Text" }),
  }),
  label: "Neurofeedback",
  defaults: { type: "neurofeedback", index: "alpha", direction: "up", durationSec: 120, rewardedPercent: 40 },
  describe: ({ index, direction }) => `Neurofeedback: ${indexLabel(index)}, ${direction}`,
  durationSec: (step) => step.durationSec,
  spanMarker: () => NEUROFEEDBACK_MARKER,
});
