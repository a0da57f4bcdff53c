import { UserError } from "../core/errors.ts";
import { positionOf } from "../core/positions.ts";
import { channelNames, type StreamInfo } from "../core/stream.ts";
import { ALMARRI_RATE_HZ } from "../signal/features/almarri.ts";
import { type Method, type MotionRule, makeRecipe, type Recipe, type RejectRule, type Step } from "./recipe.ts";

export type RecipeOptions = {
  /** The electrodes to use. Given several, Asiri's method takes the one nearest Fp1. */
  readonly channels: readonly string[];
  /** Of the recordings; the lowest, if they differ. */
  readonly rateHz: number;
  readonly mode: Recipe["mode"];
  readonly windowSec?: number;
  readonly mainsHz?: 50 | 60;
  readonly motion?: MotionRule | "none";
  readonly reject?: RejectRule | "none";
  readonly seed?: number;
};

type MethodRecipe = {
  readonly windowSec: number;
  readonly lowestRateHz?: number;
  /** Faster signals are resampled to this, so one model serves a headset at either of its rates. */
  readonly highestRateHz: number;
  readonly pickChannels?: (channels: readonly string[]) => string[];
  readonly steps: (options: RecipeOptions) => Step[];
};

/** Below this the gamma band, which every method measures, does not fit under half the rate. */
const LOWEST_RATE_HZ = 100;
/** An average over fewer electrodes than this removes much of each one's own signal. */
const FEWEST_FOR_REFERENCE = 4;
const NEAREST_TO_FP1 = ["Fp1", "Fpz", "AF7", "AF3", "Fp2", "AF8", "AF4", "F3", "F7", "Fz"];

const bandpass = (lowHz: number, highHz: number): Step => ({ kind: "bandpass", lowHz, highHz, order: 4 });

const notches = (centresHz: readonly number[], rateHz: number): Step[] =>
  centresHz.filter((centreHz) => centreHz < rateHz / 2).map((centreHz) => ({ kind: "notch", centreHz }));

const reference = ({ channels }: RecipeOptions): Step[] =>
  channels.length >= FEWEST_FOR_REFERENCE ? [{ kind: "reference" }, { kind: "repair" }] : [];

/** Regression must see the signal before any high-pass, which would distort the artefact but not the motion. ICA comes after. */
export function aroundMotion(rule: MotionRule | "none", steps: readonly Step[]): Step[] {
  if (rule === "none") return [...steps];
  return rule === "regression" ? [{ kind: "motion", rule }, ...steps] : [...steps, { kind: "motion", rule }];
}

const reject = (rule: RejectRule | "none", { mode }: RecipeOptions): Step[] =>
  rule === "none" ? [] : [{ kind: "reject", rule: mode === "causal" ? "adaptive" : rule }];

// Filtering comes before the reference. The two commute, and this way an electrode can leave the average without
// its offset making a step in all the others.
const METHOD_RECIPES: Readonly<Record<Method, MethodRecipe>> = {
  garg: {
    windowSec: 1,
    highestRateHz: 128,
    steps: (options) => [
      ...aroundMotion(options.motion ?? "absolute", [bandpass(0.1, 40), ...reference(options)]),
      ...reject(options.reject ?? "local", options),
    ],
  },
  asiri: {
    windowSec: 4,
    highestRateHz: 512,
    pickChannels: (channels) => [NEAREST_TO_FP1.find((name) => channels.includes(name)) ?? channels[0]],
    steps: ({ mainsHz = 50, rateHz }) => [
      ...notches([mainsHz, 2 * mainsHz], rateHz),
      bandpass(1, Math.min(100, 0.45 * rateHz)),
    ],
  },
  almarri: {
    windowSec: 2,
    lowestRateHz: ALMARRI_RATE_HZ,
    highestRateHz: ALMARRI_RATE_HZ,
    steps: ({ mainsHz = 50, rateHz }) => [
      ...notches([mainsHz], rateHz),
      bandpass(0.5, 40),
      { kind: "repair" },
      { kind: "blinks" },
    ],
  },
  circumplex: {
    windowSec: 1,
    highestRateHz: 128,
    steps: (options) => [
      ...aroundMotion(options.motion ?? "regression", [bandpass(0.5, 45), ...reference(options)]),
      ...reject(options.reject ?? "adaptive", options),
    ],
  },
};

/** The channels on the scalp, without the likes of EXG1. Where most names are unknown, all count. */
export function electrodesOf(source: StreamInfo): string[] {
  const names = channelNames(source);
  const placed = names.filter((name) => positionOf(name));
  return placed.length > names.length / 2 ? placed : names;
}

/** The cleaning behind the operator's traces when no model supplies one: every channel, at the source's rate. */
export function monitorRecipe(source: StreamInfo): Recipe {
  const rateHz = Math.round(source.rateHz);
  const options: RecipeOptions = { channels: channelNames(source), rateHz, mode: "causal" };
  return makeRecipe({
    ...options,
    channels: [...options.channels],
    steps: [
      ...aroundMotion("regression", [bandpass(0.5, Math.min(40, 0.45 * rateHz)), ...reference(options)]),
      ...reject("adaptive", options),
    ],
    featureSet: "garg",
    windowSec: 1,
    seed: 1,
  });
}

type CleaningChoices = Pick<RecipeOptions, "motion" | "reject" | "mainsHz">;

/** A warning for each option that was given and has no part in a recipe. */
export function unusedCleaningOptions(
  { steps }: Pick<Recipe, "steps">,
  { motion = "none", reject = "none", mainsHz }: CleaningChoices,
): string[] {
  const lacks = (kind: Step["kind"]): boolean => !steps.some((step) => step.kind === kind);
  const rejection = steps.find((step) => step.kind === "reject");
  return [
    motion !== "none" && lacks("motion") && "--motion was not used: this method does not remove head motion.",
    reject !== "none" && !rejection && "--reject was not used: this method does not reject artefacts.",
    reject !== "none" &&
      rejection !== undefined &&
      rejection.rule !== reject &&
      `--reject ${reject} was not used: causal cleaning has only the rule "${rejection.rule}".`,
    mainsHz !== undefined && lacks("notch") && "--mains was not used: this cleaning has no notch filter.",
  ].filter((warning) => warning !== false);
}

/** The same for a method's offline cleaning, before any recording is known. */
export function unusedMethodOptions(method: Method, choices: CleaningChoices): string[] {
  const { steps, highestRateHz: rateHz } = METHOD_RECIPES[method];
  return unusedCleaningOptions({ steps: steps({ ...choices, channels: [], rateHz, mode: "offline" }) }, choices);
}

/** A method's cleaning and features for one montage and rate. */
export function recipeFor(method: Method, options: RecipeOptions): Recipe {
  const { windowSec, lowestRateHz = LOWEST_RATE_HZ, highestRateHz, pickChannels, steps } = METHOD_RECIPES[method];
  if (Math.round(options.rateHz) < lowestRateHz) {
    throw new UserError("rate-too-low", {
      problem: `The signal is sampled at ${options.rateHz} Hz, which is too slow for the bands of the method "${method}".`,
      remedy: `Use a recording of ${lowestRateHz} Hz or more, or check the rate that was given.`,
    });
  }
  const channels = pickChannels?.(options.channels) ?? [...options.channels];
  const rateHz = Math.min(Math.round(options.rateHz), highestRateHz);
  return makeRecipe({
    mode: options.mode,
    channels,
    rateHz,
    steps: steps({ ...options, channels, rateHz }),
    featureSet: method,
    windowSec: options.windowSec ?? windowSec,
    seed: options.seed ?? 1,
  });
}
