// The short, fixed plans around a protocol: the signal check, the baseline and the questions during feedback.
import { ASKED_BLINK_COUNT } from "./checks.ts";
import { SPAN_MARKERS } from "./markers.ts";
import type { Plan } from "./plan.ts";
import type { Step, StepOf } from "./steps/index.ts";
import { rating } from "./steps/rating.ts";

const CUE_SEC = 4;
const CHECK_SEC = 8;

const cue = (text: string): Step => ({ type: "rest", durationSec: CUE_SEC, text, marker: "cue" });

const eyesOpenThenClosed = (block: string, durationSec: number, open: string, closed: string): Plan => [
  {
    block: `${block}: eyes open`,
    steps: [cue("Sit still and rest your eyes on the cross."), { type: "rest", durationSec, marker: open }],
  },
  {
    block: `${block}: eyes closed`,
    steps: [
      cue("Close your eyes now, and open them when you hear the tone."),
      { type: "rest", durationSec, text: "Eyes closed", chime: true, marker: closed },
    ],
  },
];

export const CHECK_PLAN: Plan = [
  {
    block: "Check: blinks",
    steps: [
      {
        type: "rest",
        durationSec: CHECK_SEC,
        text: `Blink firmly ${ASKED_BLINK_COUNT} times, about once a second.`,
        marker: SPAN_MARKERS.blinks,
      },
    ],
  },
  ...eyesOpenThenClosed("Check", CHECK_SEC, SPAN_MARKERS.checkOpen, SPAN_MARKERS.checkClosed),
];

export const baselinePlan = (durationSec: number): Plan =>
  eyesOpenThenClosed("Baseline", durationSec, SPAN_MARKERS.baselineOpen, SPAN_MARKERS.baselineClosed);

export const AFFECT_RATINGS: readonly StepOf<"rating">[] = [
  rating.defaults,
  {
    type: "rating",
    name: "arousal",
    prompt: "How stirred up do you feel?",
    low: 1,
    high: 10,
    lowLabel: "Very calm",
    highLabel: "Very stirred up",
    manikin: "arousal",
  },
];

export const FEELING_PLAN: Plan = [{ block: "Ratings during feedback", steps: [...AFFECT_RATINGS] }];

export const GUESS_PLAN: Plan = [
  {
    block: "The participant's guess",
    steps: [
      {
        type: "question",
        name: "guess",
        prompt: "Do you think that the feedback came from your own signal?",
        choices: ["Yes, my own", "No, a replay", "I cannot tell"],
      },
    ],
  },
];
