import * as z from "zod";
import { clamp } from "../../core/numbers.ts";
import { endLabel, labelName, text } from "../fields.ts";
import { simulatedRating } from "../simulated-affect.ts";
import { defineStep } from "./step-type.ts";

const MAX_POINT_COUNT = 11;

const scaleEnd = z.int().min(-100).max(100);

export const rating = defineStep({
  schema: z
    .strictObject({
      type: z.literal("rating"),
      name: labelName.meta({ label: "Column in the data" }),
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
  texts: ({ prompt, lowLabel, highLabel }) => [prompt, lowLabel, highLabel],
  usualSec: () => 3,
  asks: ({ name, prompt, low, high }) => [{ name, prompt, scale: [low, high] }],
  respond({ name, low, high }, value) {
    const isOnScale = typeof value === "number" && Number.isInteger(value) && value >= low && value <= high;
    return isOnScale ? { answers: { [name]: value } } : null;
  },
  simulateResponse: (step, { affect, random }) =>
    clamp(Math.round(simulatedRating(step, affect, random)), step.low, step.high),
});
