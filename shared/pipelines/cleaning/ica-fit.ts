import {
  type ArtefactComponents,
  blinkReference,
  findBlinkComponents,
  findMotionComponents,
} from "../../signal/artefacts.ts";
import type { Signals } from "../../signal/signals.ts";
import { FEWEST_ICA_CHANNELS } from "../cleaning-options.ts";
import type { Recipe } from "../recipe.ts";
import { type CleanWindow, joinSignals } from "./clean-window.ts";

const FEWEST_SECONDS = 2;

export type IcaTarget = "blinks" | "absolute" | "paper";

/** One ICA to fit, as plain data that can go to another thread. */
export type FitJob = {
  readonly target: IcaTarget;
  readonly eeg: Signals;
  /** The accelerometer's axes, or the one blink reference. */
  readonly references: Signals;
  readonly seed: number;
};

/** Null if there are too few channels or seconds, or no accelerometer or frontal electrode to compare with. */
export function fitJobFor(target: IcaTarget, windows: readonly CleanWindow[], recipe: Recipe): FitJob | null {
  const usable = windows.filter(({ motion }) => target === "blinks" || motion.acceleration.length > 0);
  if (usable.length === 0 || recipe.channels.length < FEWEST_ICA_CHANNELS) return null;
  const eeg = joinSignals(usable.map((window) => window.eeg));
  if (eeg[0].length < FEWEST_SECONDS * recipe.rateHz) return null;
  if (target !== "blinks") {
    return { target, eeg, references: joinSignals(usable.map(({ motion }) => motion.acceleration)), seed: recipe.seed };
  }
  const reference = blinkReference(eeg, recipe.channels);
  return reference ? { target, eeg, references: [reference], seed: recipe.seed } : null;
}

export const fitComponents = ({ target, eeg, references, seed }: FitJob): ArtefactComponents =>
  target === "blinks"
    ? findBlinkComponents(eeg, references[0], seed)
    : findMotionComponents(eeg, references, { rule: target, seed });
