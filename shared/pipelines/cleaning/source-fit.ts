import { type ArtefactSources, blinkReference, findBlinkSources, findMotionSources } from "../../signal/artefacts.ts";
import type { Signals } from "../../signal/signals.ts";
import { FEWEST_ICA_CHANNELS } from "../cleaning-options.ts";
import type { Recipe } from "../recipe.ts";
import { type CleanWindow, joinSignals } from "./clean-window.ts";

export type IcaTarget = "blinks" | "absolute" | "paper";

/** One ICA to fit, as plain data that can go to another thread. */
export type FitJob = {
  readonly target: IcaTarget;
  readonly eeg: Signals;
  /** The accelerometer's axes, or the one blink reference. */
  readonly references: Signals;
  readonly seed: number;
};

/** Null if the windows lack what the target is recognised by, or are too few channels to separate. */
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

const FEWEST_SECONDS = 2;

export const fitSources = ({ target, eeg, references, seed }: FitJob): ArtefactSources =>
  target === "blinks"
    ? findBlinkSources(eeg, references[0], seed)
    : findMotionSources(eeg, references, { rule: target, seed });
