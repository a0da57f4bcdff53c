import { UserError } from "../core/errors.ts";
import { positionOf } from "../core/positions.ts";
import { channelNames, type StreamInfo } from "../core/stream.ts";
import type { FeatureSetName } from "./features/index.ts";
import { featureSetNamed } from "./features/index.ts";
import { type MotionRule, makeRecipe, type Recipe, type RejectRule, type Step } from "./recipe.ts";

export type RecipeOptions = {
  /** The electrodes to use, or to pick one from. */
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

/** The cleaning and features to use, before the electrodes and the rate are known. */
export type RecipeTemplate = {
  readonly featureSet: FeatureSetName;
  readonly windowSec: number;
  /** Faster signals are resampled to this, so one model serves a headset at either of its rates. */
  readonly highestRateHz: number;
  /** For a method that uses a single electrode. */
  readonly pickChannel?: (channels: readonly string[]) => string;
  readonly steps: (options: RecipeOptions) => Step[];
};

/** Below this the gamma band, which every method measures, does not fit under half the rate. */
const LOWEST_RATE_HZ = 100;
/** An average over fewer electrodes than this removes much of each one's own signal. */
const FEWEST_FOR_REFERENCE = 4;

export const bandpass = (lowHz: number, highHz: number): Step => ({ kind: "bandpass", lowHz, highHz, order: 4 });

export const notches = (centresHz: readonly number[], rateHz: number): Step[] =>
  centresHz.filter((centreHz) => centreHz < rateHz / 2).map((centreHz) => ({ kind: "notch", centreHz }));

const reference = ({ channels }: RecipeOptions): Step[] =>
  channels.length >= FEWEST_FOR_REFERENCE ? [{ kind: "reference" }, { kind: "repair" }] : [];

/** `regression` must come before any high-pass, which would distort the artefact but not the motion. Other rules come after. */
export function aroundMotion(rule: MotionRule | "none", steps: readonly Step[]): Step[] {
  if (rule === "none") return [...steps];
  return rule === "regression" ? [{ kind: "motion", rule }, ...steps] : [...steps, { kind: "motion", rule }];
}

const reject = (rule: RejectRule | "none", { mode }: RecipeOptions): Step[] =>
  rule === "none" ? [] : [{ kind: "reject", rule: mode === "causal" ? "adaptive" : rule }];

/**
 * Motion removal, a band-pass, the average reference and artefact rejection. The filter and the reference commute.
 * The filter comes first so that an electrode can leave the average without its offset making a step in the others.
 */
export const standardSteps = (
  band: Step,
  defaults: Required<Pick<RecipeOptions, "motion" | "reject">>,
  options: RecipeOptions,
): Step[] => [
  ...aroundMotion(options.motion ?? defaults.motion, [band, ...reference(options)]),
  ...reject(options.reject ?? defaults.reject, options),
];

/** The cleaning for a feature set that no method uses, and for the operator's traces. */
export const defaultTemplate = (featureSet: FeatureSetName): RecipeTemplate => ({
  featureSet,
  windowSec: 1,
  highestRateHz: featureSetNamed(featureSet).rateHz ?? Infinity,
  steps: (options) =>
    standardSteps(
      bandpass(0.5, Math.min(40, 0.45 * options.rateHz)),
      { motion: "lagged", reject: "adaptive" },
      options,
    ),
});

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
  const { featureSet, windowSec, steps } = defaultTemplate("garg");
  return makeRecipe({
    ...options,
    channels: [...options.channels],
    steps: steps(options),
    featureSet,
    windowSec,
    seed: 1,
  });
}

export type CleaningChoices = Pick<RecipeOptions, "motion" | "reject" | "mainsHz">;

/** A warning for each option that was given and has no part in a recipe. */
export function unusedCleaningOptions(
  { steps }: Pick<Recipe, "steps">,
  { motion = "none", reject = "none", mainsHz }: CleaningChoices,
): string[] {
  const lacks = (kind: Step["kind"]): boolean => !steps.some((step) => step.kind === kind);
  const rejection = steps.find((step) => step.kind === "reject");
  return [
    motion !== "none" &&
      lacks("motion") &&
      "Motion removal (--motion) was not used: this method does not remove head motion.",
    reject !== "none" &&
      !rejection &&
      "The artefact rule (--reject) was not used: this method does not reject artefacts.",
    reject !== "none" &&
      rejection !== undefined &&
      rejection.rule !== reject &&
      `The artefact rule "${reject}" (--reject) was not used: real-time cleaning has only the rule "${rejection.rule}".`,
    mainsHz !== undefined &&
      lacks("notch") &&
      "The mains frequency (--mains) was not used: this cleaning has no notch filter.",
  ].filter((warning) => warning !== false);
}

/** A template's offline steps, before any recording is known. */
export const templateSteps = ({ steps, highestRateHz }: RecipeTemplate, choices: CleaningChoices = {}): Step[] =>
  steps({ ...choices, channels: [], rateHz: highestRateHz, mode: "offline" });

/** Fills in a template for one montage and rate. */
export function buildRecipe(template: RecipeTemplate, options: RecipeOptions): Recipe {
  const { featureSet, windowSec, highestRateHz, pickChannel, steps } = template;
  const { label, rateHz: lowestRateHz = LOWEST_RATE_HZ } = featureSetNamed(featureSet);
  if (Math.round(options.rateHz) < lowestRateHz) {
    throw new UserError("rate-too-low", {
      problem: `The signal is sampled at ${options.rateHz} Hz, which is too slow for the bands that are measured (${label}).`,
      remedy: `Use a recording of ${lowestRateHz} Hz or more, or check the rate that was given.`,
    });
  }
  const channels = pickChannel ? [pickChannel(options.channels)] : [...options.channels];
  const rateHz = Math.min(Math.round(options.rateHz), highestRateHz);
  return makeRecipe({
    mode: options.mode,
    channels,
    rateHz,
    steps: steps({ ...options, channels, rateHz }),
    featureSet,
    windowSec: options.windowSec ?? windowSec,
    seed: options.seed ?? 1,
  });
}
