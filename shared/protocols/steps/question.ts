import * as z from "zod";
import { distinct, labelName, text, title } from "../fields.ts";
import { defineStep } from "./step-type.ts";

/** Each choice has a number key. */
const MAX_CHOICE_COUNT = 10;

export const question = defineStep({
  schema: z.strictObject({
    type: z.literal("question"),
    name: labelName.meta({ label: "Column in the data" }),
    prompt: text.meta({ label: "Prompt" }),
    choices: distinct(z.array(title).min(2).max(MAX_CHOICE_COUNT)).meta({ label: "Choices, separated by commas" }),
  }),
  label: "Question",
  defaults: { type: "question", name: "answer", prompt: "", choices: ["yes", "no"] },
  describe: (step) => step.prompt,
  texts: ({ prompt, choices }) => [prompt, ...choices],
  usualSec: () => 4,
  asks: ({ name, prompt }) => [{ name, prompt }],
  respond: ({ name, choices }, value) =>
    typeof value === "string" && choices.includes(value) ? { answers: { [name]: value } } : null,
  /** A trial's first question is answered with the stimulus's label, if that is a choice. Other answers are random. */
  simulateResponse(step, { steps, stimulus, random }) {
    const labels: unknown[] = Object.values(stimulus?.labels ?? {});
    const isFirst = steps.find(({ type }) => type === step.type) === step;
    const matching = step.choices.find((choice) => labels.includes(choice));
    const others = step.choices.filter((choice) => !labels.includes(choice));
    return (isFirst && matching) || others[random.integer(others.length)] || step.choices[0];
  },
});
