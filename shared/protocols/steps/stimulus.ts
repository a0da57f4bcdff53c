import * as z from "zod";
import { isStill, labelName, seconds } from "../fields.ts";
import { defineStep } from "./step-type.ts";

/** Shows the trial's picture, video, sound or text, or one of its other stimuli. */
export const stimulus = defineStep({
  schema: z.strictObject({
    type: z.literal("stimulus"),
    durationSec: seconds
      .optional()
      .meta({ label: "Seconds", help: "If this is empty, a video or sound plays to its end." }),
    shows: labelName.optional().meta({
      label: "Shows",
      help: "The name of an extra stimulus, such as prime. Leave it empty for the main stimulus.",
    }),
  }),
  label: "Stimulus",
  defaults: { type: "stimulus", durationSec: 5 },
  showsStimulus: true,
  otherStimulus: (step) => step.shows,
  describe: (_, mediaKind) => `A ${mediaKind ?? "text"}`,
  check({ shows, durationSec }, { stimuli }) {
    const shown = stimuli.map((row) => (shows ? row.others?.[shows] : row));
    const still = durationSec ? undefined : shown.find((one) => one && isStill(one));
    return [
      shown.includes(undefined) && `shows "${shows}", which stimulus ${shown.indexOf(undefined) + 1} lacks`,
      still !== undefined && `shows ${still.file ? "pictures" : "text"}, so its stimulus step needs a duration`,
    ];
  },
  durationSec: (step) => step.durationSec,
  usualSec: (_, clipSec) => clipSec,
  playback: ({ shows }, context) => (shows ? context.stimulus?.others?.[shows] : context.stimulus) ?? {},
  // The window responds with null when a video or sound has played to its end.
  respond({ shows }, response, context) {
    const shown = shows ? context.stimulus?.others?.[shows] : context.stimulus;
    return response === null && shown && !isStill(shown) ? {} : null;
  },
  onsetMarker: ({ shows }) => (shows ? `stimulus-${shows}` : "stimulus"),
});
