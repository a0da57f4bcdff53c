import * as z from "zod";
import { labelName, text } from "../fields.ts";
import { defineStep } from "./step-type.ts";

export const typedText = defineStep({
  schema: z.strictObject({
    type: z.literal("text"),
    name: labelName.meta({ label: "Column in the data" }),
    prompt: text.meta({ label: "Prompt" }),
    isLong: z.boolean().optional().meta({ label: "Several lines" }),
    isOptional: z.boolean().optional().meta({ label: "May be left empty" }),
  }),
  label: "Typed text",
  defaults: { type: "text", name: "comment", prompt: "" },
  describe: (step) => step.prompt,
  texts: ({ prompt }) => [prompt],
  usualSec: ({ isLong }) => (isLong ? 45 : 10),
  asks: ({ name, prompt }) => [{ name, prompt, isFreeText: true }],
  respond: ({ name, isOptional }, typed) =>
    typeof typed === "string" && (isOptional || typed.trim() !== "") ? { answers: { [name]: typed.trim() } } : null,
  simulateResponse: () => "simulated answer",
});
