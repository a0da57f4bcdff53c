import * as z from "zod";
import { seconds } from "../fields.ts";
import { defineStep } from "./step-type.ts";

export const fixation = defineStep({
  schema: z.strictObject({
    type: z.literal("fixation"),
    durationSec: seconds.meta({ label: "Seconds" }),
    /** Up to this many seconds are added at random. */
    jitterSec: z.number().min(0).max(60).optional().meta({ label: "Random extra time, up to" }),
    isBlank: z.boolean().optional().meta({ label: "Blank, with no cross" }),
  }),
  label: "Fixation",
  defaults: { type: "fixation", durationSec: 1 },
  describe: ({ isBlank }) => (isBlank ? "A blank screen" : "The fixation cross"),
  plan(step, { random }) {
    const { jitterSec, ...fixed } = step;
    if (!jitterSec) return step;
    return { ...fixed, durationSec: step.durationSec + Math.round(random.uniform() * jitterSec * 1000) / 1000 };
  },
  durationSec: (step) => step.durationSec,
});
