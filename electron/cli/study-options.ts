// The options that say what a study leaves out.
import { type Command, InvalidArgumentError } from "commander";
import type { Scales } from "../../shared/core/ratings.ts";
import type { StudyFacts } from "../../shared/study/layout.ts";
import { positiveNumber } from "./options.ts";

export type StudyFactFlags = { readonly trialLength?: number; readonly scale?: Scales };

const SCALE = /^(.+)=(-?\d+(?:\.\d+)?)\s*(?:-|:|\.\.|,|to)\s*(-?\d+(?:\.\d+)?)$/;

function addScale(text: string, earlier: Scales = {}): Scales {
  const [, name, low, high] = SCALE.exec(text.replaceAll("−", "-")) ?? [];
  if (Number(low) < Number(high)) return { ...earlier, [name.trim()]: [Number(low), Number(high)] };
  throw new InvalidArgumentError("Write the rating, its lower end and its upper end, as in valence=1-9 or mood=-4:4.");
}

export const withStudyFactFlags = (command: Command): Command =>
  command
    .option("--trial-length <sec>", "every trial of a table or of BIDS events lasts this long", positiveNumber)
    .option("--scale <name=low-high>", "a rating's scale, such as valence=1-9 (may be repeated)", addScale);

export const studyFacts = ({ trialLength, scale }: StudyFactFlags): StudyFacts => ({
  trialSec: trialLength,
  scales: scale,
});
