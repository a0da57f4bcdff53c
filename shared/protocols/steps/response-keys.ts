import * as z from "zod";
import { distinct, keyName, labelName, NO_KEY, seconds } from "../fields.ts";
import { STIMULUS_HIDDEN } from "../markers.ts";
import { defineStep, type SimulatedResponse } from "./step-type.ts";

const SIMULATED = { correctShare: 0.9, leastSec: 0.3, spreadSec: 0.3 };

/** Shows the trial's stimulus and takes the first key that is pressed. The response time counts from the stimulus's onset. */
export const responseKeys = defineStep({
  schema: z.strictObject({
    type: z.literal("response-keys"),
    name: labelName.meta({ label: "Column in the data" }),
    keys: distinct(z.array(keyName).min(1, "must hold a key").max(12)).meta({ label: "Keys, separated by commas" }),
    durationSec: seconds
      .optional()
      .meta({ label: "Seconds shown", help: "If this is empty, the stimulus stays until the step ends." }),
    responseSec: seconds
      .optional()
      .meta({ label: "Seconds to respond", help: "If this is empty, the step waits for a key." }),
    keepsTime: z.boolean().optional().meta({ label: "A key does not end the step" }),
  }),
  label: "Stimulus with keys",
  defaults: { type: "response-keys", name: "response", keys: ["f", "j"], responseSec: 2 },
  showsStimulus: true,
  describe: ({ keys }, mediaKind) => `A ${mediaKind ?? "text"}, to be answered with ${keys.join(" or ")}`,
  check({ keys, durationSec = 0, responseSec, keepsTime }, { stimuli }) {
    const possible = responseSec ? [...keys, NO_KEY] : keys;
    const wrong = stimuli.findIndex(({ correctKey }) => correctKey !== undefined && !possible.includes(correctKey));
    return [
      wrong >= 0 &&
        `takes the keys ${possible.join(", ")}, but the correct key of stimulus ${wrong + 1} is "${stimuli[wrong].correctKey}"`,
      !responseSec && keepsTime === true && "needs the seconds to respond, because a key does not end its step",
      durationSec > (responseSec ?? durationSec) && "shows its stimulus for longer than the seconds to respond",
    ];
  },
  durationSec: (step) => step.responseSec,
  usualSec: () => 1,
  playback: ({ durationSec, responseSec }, { stimulus }) => ({
    ...stimulus,
    hidesAfterSec: durationSec === responseSec ? undefined : durationSec,
  }),
  asks: ({ name }) => [{ name }, { name: `${name}_correct`, kind: "correct", scale: [0, 1] }],
  respond({ name, keys, keepsTime }, key, { given }) {
    // The keys stay open after a video or sound has played to its end.
    if (key === null) return { continues: true };
    if (typeof key !== "string" || !keys.includes(key) || name in given) return null;
    return { answers: { [name]: key }, continues: keepsTime };
  },
  conclude({ name }, { given, stimulus }) {
    const key = given[name] ?? NO_KEY;
    return {
      ...(key === NO_KEY && { [name]: NO_KEY }),
      ...(stimulus?.correctKey && { [`${name}_correct`]: Number(key === stimulus.correctKey) }),
    };
  },
  onsetMarker: () => "stimulus",
  simulateResponses({ keys, durationSec, responseSec }, { stimulus, random }) {
    const possible = responseSec ? [...keys, NO_KEY] : keys;
    const isCorrect = random.uniform() < SIMULATED.correctShare;
    const key = (isCorrect && stimulus?.correctKey) || possible[random.integer(possible.length)];
    const responses: SimulatedResponse[] = [];
    if (durationSec) responses.push({ afterSec: durationSec, response: STIMULUS_HIDDEN });
    if (key !== NO_KEY)
      responses.push({ afterSec: SIMULATED.leastSec + SIMULATED.spreadSec * random.uniform(), response: key });
    return responses.sort((a, b) => a.afterSec - b.afterSec);
  },
});
