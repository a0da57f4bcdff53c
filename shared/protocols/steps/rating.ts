import * as z from "zod";
import { clamp } from "../../core/numbers.ts";
import { labelName, text } from "../fields.ts";
import { rescale } from "../selection.ts";
import { defineStep } from "./step-type.ts";

const MAX_POINT_COUNT = 11;
/** The standard deviation of a simulated rating, on a scale from −1 to 1. */
const SIMULATED_NOISE = 0.12;

const scaleEnd = z.int().min(-100).max(100);
const endLabel = z.string().max(120);

export const rating = defineStep({
  schema: z
    .strictObject({
      type: z.literal("rating"),
      name: labelName.meta({ label: "Stored as" }),
      prompt: text.meta({ label: "Prompt" }),
      low: scaleEnd.meta({ label: "From" }),
      high: scaleEnd.meta({ label: "To" }),
      lowLabel: endLabel.meta({ label: "Low end" }),
      highLabel: endLabel.meta({ label: "High end" }),
      manikin: z
        .enum(["valence", "arousal"])
        .optional()
        .meta({ label: "Figures", unsetLabel: "None", choiceLabels: { valence: "Valence", arousal: "Arousal" } }),
    })
    .refine(({ low, high }) => high > low && high - low < MAX_POINT_COUNT, {
      error: `must be above "low", for a scale of 2 to ${MAX_POINT_COUNT} points`,
      path: ["high"],
    }),
  label: "Rating",
  defaults: {
    type: "rating",
    name: "valence",
    prompt: "How pleasant do you feel?",
    low: 1,
    high: 10,
    lowLabel: "Very unpleasant",
    highLabel: "Very pleasant",
    manikin: "valence",
  },
  describe: (step) => step.prompt,
  usualSec: () => 3,
  asks: ({ name, low, high }) => [{ name, scale: [low, high] }],
  respond({ name, low, high }, value) {
    const isOnScale = typeof value === "number" && Number.isInteger(value) && value >= low && value <= high;
    return isOnScale ? { answers: { [name]: value } } : null;
  },
  simulateResponse({ name, low, high }, { affect, random }) {
    const felt = name === "valence" || name === "arousal" ? affect[name] : 2 * random.uniform() - 1;
    return clamp(Math.round(rescale(felt + SIMULATED_NOISE * random.normal(), [-1, 1], [low, high])), low, high);
  },
});
