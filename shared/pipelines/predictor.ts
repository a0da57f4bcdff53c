import { UserError } from "../core/errors.ts";
import type { Estimate } from "../core/estimate.ts";
import type { TimeRange } from "../core/recording.ts";
import { channelNames, type StreamInfo } from "../core/stream.ts";
import type { TrialData } from "../core/trial.ts";
import type { Recipe } from "./recipe.ts";

export type Prediction = Pick<Estimate, "targets" | "unfamiliar" | "adaptedTrials">;

/** A rated trial, on the clock of `elapsedSec`. */
export type Rating = Pick<TrialData, "trial" | "labels" | "scales"> & TimeRange;

/** A trained model as the live pipeline uses it. It may keep state, for alignment and smoothing. */
export interface Predictor {
  readonly id: string;
  readonly name: string;
  readonly recipe: Recipe;
  /**
   * Called once a second, in order, except for withheld windows. `features` holds every column of the recipe's
   * feature set. `elapsedSec` counts from the last reset and is the same live and in a replay.
   */
  predict(features: Float64Array, elapsedSec: number): Prediction;
  /** Only a model that adapts to the participant's ratings has this method. */
  learn?(rating: Rating): void;
  /** Forgets every window and rating seen so far. */
  reset(): void;
}

/** Why a stream cannot feed a recipe, or null if it can. A faster stream can, by resampling. */
export function streamMismatch(
  name: string,
  recipe: { readonly channels: readonly string[]; readonly rateHz: number },
  eeg: StreamInfo,
): UserError | null {
  const present = channelNames(eeg);
  const missing = recipe.channels.filter((channel) => !present.includes(channel));
  if (missing.length > 0) {
    return new UserError("model-channel-mismatch", {
      problem: `${name} needs the electrodes ${missing.join(", ")}, but this signal has the channels ${present.join(", ")}.`,
      remedy: "Use a headset with those electrodes, or train on recordings like this one.",
    });
  }
  if (Math.round(eeg.rateHz) < recipe.rateHz) {
    return new UserError("model-rate-mismatch", {
      problem: `${name} needs a rate of ${recipe.rateHz} Hz, but this signal has ${eeg.rateHz} Hz.`,
      remedy: `Set the headset to ${recipe.rateHz} Hz, or train on a ${eeg.rateHz} Hz recording.`,
    });
  }
  return null;
}

/** Why a model cannot run live on a stream, or null if it can. Without a stream, only the recipe is checked. */
export function liveMismatch(model: Pick<Predictor, "name" | "recipe">, eeg?: StreamInfo): UserError | null {
  if (model.recipe.mode === "offline") {
    return new UserError("model-offline-only", {
      problem: `"${model.name}" was trained with whole-recording cleaning, which needs later signal and so cannot run live.`,
      remedy: "Train it again without whole-recording cleaning (--offline).",
    });
  }
  return eeg ? streamMismatch(`"${model.name}"`, model.recipe, eeg) : null;
}
