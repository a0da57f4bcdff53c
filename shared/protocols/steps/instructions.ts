import * as z from "zod";
import { text } from "../fields.ts";
import { defineStep } from "./step-type.ts";

export const instructions = defineStep({
  schema: z.strictObject({
    type: z.literal("instructions"),
    text: text.min(1, "must not be empty").meta({ label: "Text", multiline: true }),
  }),
  label: "Instructions",
  defaults: { type: "instructions", text: "" },
  describe: () => "Instructions, until they continue",
  texts: (step) => [step.text],
  usualSec: () => 15,
  respond: (_, response) => (response === null ? {} : null),
  simulateResponse: () => null,
});
