import * as z from "zod";
import { clamp, indices, mean } from "../../core/numbers.ts";
import type { StreamInfo } from "../../core/stream.ts";
import { isStill, labelName, seconds } from "../fields.ts";
import { defineStep, type SimulatedResponse } from "./step-type.ts";

export const RATING_RATE_HZ = 20;
const AXES = ["valence", "arousal"] as const;

/** Each channel runs from −1 to 1. An axis that is not rated holds NaN. The stream has samples only during these steps. */
export const RATING_STREAM: Omit<StreamInfo, "id"> = {
  kind: "other",
  name: "Rating",
  rateHz: 0,
  channels: AXES.map((name) => ({ name, unit: "rating" })),
};

export const ratedAxes = ({ axes }: { axes: string }): (typeof AXES)[number][] =>
  AXES.filter((axis) => axes === "both" || axes === axis);

/** Shows the trial's stimulus while the participant moves a dot to show how they feel. */
export const continuousRating = defineStep({
  schema: z.strictObject({
    type: z.literal("continuous-rating"),
    name: labelName.meta({ label: "Column for the mean ratings" }),
    axes: z.enum(["both", ...AXES]).meta({
      label: "What is rated",
      choiceLabels: { both: "Valence and arousal", valence: "Valence", arousal: "Arousal" },
    }),
    durationSec: seconds
      .optional()
      .meta({ label: "Seconds", help: "If this is empty, a video or sound plays to its end." }),
  }),
  label: "Stimulus with continuous rating",
  defaults: { type: "continuous-rating", name: "mean", axes: "both" },
  showsStimulus: true,
  recordsRatingStream: true,
  describe: (_, mediaKind) => `A ${mediaKind ?? "text"}, which they rate as it goes`,
  check: ({ durationSec }, { stimuli }) => [
    !durationSec && stimuli.some(isStill) && "shows pictures or text, so its continuous rating needs a duration",
  ],
  durationSec: (step) => step.durationSec,
  usualSec: (_, clipSec) => clipSec,
  playback: (_, { stimulus }) => stimulus ?? {},
  asks: (step) => ratedAxes(step).map((axis) => ({ name: `${step.name}_${axis}`, kind: "mean", scale: [-1, 1] })),
  respond(step, position, { stimulus }) {
    if (position === null) return stimulus && !isStill(stimulus) ? {} : null;
    if (typeof position !== "object") return null;
    const rated = ratedAxes(step);
    if (!rated.every((axis) => typeof position[axis] === "number" && Math.abs(position[axis]) <= 1)) return null;
    return {
      sample: AXES.map((axis) => (rated.includes(axis) ? Number(position[axis]) : Number.NaN)),
      continues: true,
    };
  },
  conclude: (step, { samples }) =>
    Object.fromEntries(
      (samples.length > 0 ? ratedAxes(step) : []).map((axis) => [
        `${step.name}_${axis}`,
        Number(mean(samples.map((sample) => sample[AXES.indexOf(axis)])).toFixed(4)),
      ]),
    ),
  onsetMarker: () => "stimulus",
  /** The dot moves from the centre towards what the simulated participant feels. */
  simulateResponses({ durationSec }, { affect, clipSec }) {
    const samples = indices(Math.ceil((durationSec ?? clipSec) * RATING_RATE_HZ)).map((index): SimulatedResponse => {
      const afterSec = index / RATING_RATE_HZ;
      const toward = (felt: number): number => clamp(felt * (1 - Math.exp(-afterSec)), -1, 1);
      return { afterSec, response: { valence: toward(affect.valence), arousal: toward(affect.arousal) } };
    });
    return durationSec ? samples : [...samples, { afterSec: clipSec, response: null }];
  },
});
