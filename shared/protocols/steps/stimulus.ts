import * as z from "zod";
import { seconds } from "../fields.ts";
import { mediaKindOf } from "../media.ts";
import { defineStep } from "./step-type.ts";

const isPicture = (file = ""): boolean => mediaKindOf(file) === "picture";

/** Shows the trial's picture, video or sound. */
export const stimulus = defineStep({
  schema: z.strictObject({
    type: z.literal("stimulus"),
    durationSec: seconds.optional().meta({ label: "Seconds", help: "Left empty, a video or sound plays to its end." }),
  }),
  label: "Stimulus",
  defaults: { type: "stimulus", durationSec: 5 },
  showsStimulus: true,
  describe: (_, mediaKind) => `A ${mediaKind}`,
  check: (step, { steps, stimuli }) => [
    steps.filter(({ type }) => type === step.type).length > 1 && "has more than one stimulus step",
    !step.durationSec &&
      stimuli.some(({ file }) => isPicture(file)) &&
      "shows pictures, so its stimulus step needs a duration",
  ],
  durationSec: (step) => step.durationSec,
  usualSec: (_, clipSec) => clipSec,
  playback: (_, context) => ({ file: context.stimulus?.file }),
  // The window responds with null when a video or sound has played to its end.
  respond: (_, response, context) => (response === null && !isPicture(context.stimulus?.file) ? {} : null),
  onsetMarker: () => "stimulus",
});
