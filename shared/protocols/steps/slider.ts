import * as z from "zod";
import { clamp } from "../../core/numbers.ts";
import { endLabel, labelName, text } from "../fields.ts";
import { simulatedRating } from "../simulated-affect.ts";
import { defineStep } from "./step-type.ts";

const MAX_POSITION_COUNT = 10_000;
const scaleEnd = z.number().min(-1e6).max(1e6);

type Range = { readonly low: number; readonly high: number; readonly stepSize?: number };

/** The nearest value that the slider can take. Rounding to 12 digits makes 0.1 + 0.2 read 0.3. */
export const snapToSlider = ({ low, high, stepSize = 1 }: Range, value: number): number =>
  clamp(Number((low + Math.round((value - low) / stepSize) * stepSize).toFixed(12)), low, high);

export const slider = defineStep({
  schema: z
    .strictObject({
      type: z.literal("slider"),
      name: labelName.meta({ label: "Column in the data" }),
      prompt: text.meta({ label: "Prompt" }),
      low: scaleEnd.meta({ label: "From" }),
      high: scaleEnd.meta({ label: "To" }),
      stepSize: z.number().min(0.0001).optional().meta({ label: "In steps of" }),
      lowLabel: endLabel.meta({ label: "Low end" }),
      highLabel: endLabel.meta({ label: "High end" }),
      showsValue: z.boolean().optional().meta({ label: "Show the number" }),
    })
    .refine(({ low, high }) => high > low, { error: 'must be above "low"', path: ["high"], abort: true })
    .refine(
      ({ low, high, stepSize = 1 }) => {
        const count = (high - low) / stepSize;
        return count <= MAX_POSITION_COUNT && Math.abs(count - Math.round(count)) < 1e-6;
      },
      { error: `must divide the scale into at most ${MAX_POSITION_COUNT} equal steps`, path: ["stepSize"] },
    ),
  label: "Slider",
  defaults: {
    type: "slider",
    name: "slider",
    prompt: "",
    low: 0,
    high: 100,
    lowLabel: "Not at all",
    highLabel: "Extremely",
  },
  describe: (step) => step.prompt,
  texts: ({ prompt, lowLabel, highLabel }) => [prompt, lowLabel, highLabel],
  usualSec: () => 4,
  asks: ({ name, prompt, low, high }) => [{ name, prompt, scale: [low, high] }],
  respond: (step, value) =>
    typeof value === "number" && snapToSlider(step, value) === value ? { answers: { [step.name]: value } } : null,
  simulateResponse: (step, { affect, random }) => snapToSlider(step, simulatedRating(step, affect, random)),
});
