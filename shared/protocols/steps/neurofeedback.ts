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

/** Timed runs of feedback on a live index. `Neurofeedback` turns the signal into the display. */
export const neurofeedback = defineStep({
  schema: z.strictObject({
    type: z.literal("neurofeedback"),
    index: z.enum(TRAINABLE.map(({ name }) => name)).meta({ label: "Index", choiceLabels: INDEX_LABELS }),
    direction: z.enum(DIRECTIONS).meta({ label: "Reward", choiceLabels: { up: "A rise", down: "A fall" } }),
    durationSec: seconds.min(2).meta({ label: "Seconds" }),
    /** The whole block is run this often, so a rest in it becomes the break between runs. */
    runCount: z.int().min(1).max(50).optional().meta({ label: "Runs" }),
    /** The threshold lies where this share of the baseline would have been rewarded. */
    rewardedPercent: z.int().min(5).max(95).meta({ label: "Rewarded at baseline", unit: "%" }),
    adaptive: z.boolean().optional().meta({ label: "Adaptive threshold" }),
    sound: z.boolean().optional().meta({ label: "Sound" }),
    /** Allocates the participant to real or sham feedback, unless the study's plan has done so. */
    blinded: z.boolean().optional().meta({ label: "Blinded, with a sham" }),
    text: text.optional().meta({ label: "Text" }),
  }),
  label: "Neurofeedback",
  defaults: {
    type: "neurofeedback",
    index: "alpha",
    direction: "up",
    durationSec: 120,
    runCount: 3,
    rewardedPercent: 40,
    text: "Let the disc grow beyond the ring.",
  },
  describe: ({ index, direction }) => `Neurofeedback: ${indexLabel(index)}, ${direction}`,
  check: (step, { steps, stimuli }) => [
    stimuli.length > 0 && "has both neurofeedback and stimuli. Give the neurofeedback a block of its own",
    steps.filter(({ type }) => type === step.type).length > 1 &&
      "has more than one neurofeedback step. Set Runs, or add a block",
  ],
  texts: (step) => [step.text],
  blockRunCount: (step) => step.runCount ?? 1,
  durationSec: (step) => step.durationSec,
  spanMarker: () => NEUROFEEDBACK_MARKER,
});
