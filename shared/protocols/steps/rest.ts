import * as z from "zod";
import { TRIAL_MARKER } from "../../core/trial.ts";
import { mediaFile, seconds, text, title } from "../fields.ts";
import { SPAN_MARKERS } from "../markers.ts";
import { mediaKindOf } from "../media.ts";
import { defineStep } from "./step-type.ts";

export const rest = defineStep({
  schema: z.strictObject({
    type: z.literal("rest"),
    durationSec: seconds.meta({ label: "Seconds" }),
    text: text.optional().meta({ label: "Text" }),
    sound: mediaFile
      .refine((file) => mediaKindOf(file) === "sound", "must be a sound")
      .optional()
      .meta({ label: "Sound", mediaKind: "sound" }),
    breathsPerMinute: z.number().min(3).max(20).optional().meta({ label: "Breaths per minute" }),
    /** The tone tells a participant whose eyes are closed that the rest is over. */
    chime: z.boolean().optional().meta({ label: "Tone at the end" }),
    /** The label of the span in the recording. The default is `rest`. */
    marker: title.refine((label) => label !== TRIAL_MARKER, "is a reserved name").optional(),
  }),
  label: "Rest",
  defaults: { type: "rest", durationSec: 30 },
  describe: (step) => step.text || "The fixation cross",
  texts: (step) => [step.text],
  durationSec: (step) => step.durationSec,
  playback: (step) => ({ file: step.sound, loops: true, endsWithTone: step.chime }),
  isRest: true,
  spanMarker: (step) => step.marker ?? "rest",
  eyes: (step) => (step.chime ? "closed" : step.marker === SPAN_MARKERS.blinks ? "blinking" : undefined),
});
