import type { BodyIndices, BodyStatus } from "./body-indices.ts";

/** What is measured from the signal every second, with no model. */
export const INDICES = [
  ...(["delta", "theta", "alpha", "beta", "gamma"] as const).map((name) => ({
    name,
    label: `${name[0].toUpperCase()}${name.slice(1)} power`,
    unit: "µV²",
    definition: `The power in the ${name} band over the last 2 s, against the headset's own reference, averaged over the electrodes that work.`,
  })),
  {
    name: "frontalAsymmetry",
    label: "Frontal alpha asymmetry",
    unit: "",
    definition:
      "ln(right alpha) − ln(left alpha), at F4 and F3 or else the nearest frontal pair. Positive values suggest more activity on the left, which some studies link to approach. It is not a measure of valence.",
  },
  {
    name: "betaOverAlpha",
    label: "Beta over alpha",
    unit: "",
    definition:
      "Beta power divided by alpha power. It tends to rise with alertness. Tension in the jaw or forehead raises it too.",
  },
  {
    name: "thetaOverBeta",
    label: "Theta over beta",
    unit: "",
    definition:
      "Theta power divided by beta power. It tends to rise with drowsiness and mind wandering. Blinks raise it too.",
  },
  {
    name: "blinkRate",
    label: "Blink rate",
    unit: "/min",
    definition:
      "Blinks a minute over the last 60 s, counted as brief peaks of 35 µV or more at the forehead. Small blinks are missed, and large eye movements may count as blinks.",
  },
] as const;

export type IndexName = (typeof INDICES)[number]["name"];

/** An index is null while the signal is unusable, or if the headset lacks its electrodes. */
export type Indices = Readonly<Record<IndexName, number | null>> & BodyIndices;

export const NO_INDICES = Object.fromEntries(INDICES.map(({ name }) => [name, null])) as Indices;

/** `start` is the first usable signal, `guided` is Live's Measure rest, and `baseline` is a visit's eyes-open baseline. */
export const REST_ORIGINS = ["start", "guided", "baseline", "file"] as const;

export type RestStatus = {
  readonly state: "measuring" | "ready";
  readonly origin: (typeof REST_ORIGINS)[number];
  readonly usableSec: number;
  readonly wantedSec: number;
};

/** What each second's estimate holds whether or not there is a model. */
export type Measured = {
  /** In standard deviations of the person's rest. Null until the rest is known, and while the signal is unusable. */
  readonly activation: number | null;
  /** Null if the signal cannot give activation, which needs four electrodes. */
  readonly rest: RestStatus | null;
  readonly indices: Indices;
  /** Present if the source has a heart or skin signal. `artefact` is about the EEG alone. */
  readonly body?: BodyStatus;
  /** What disturbed the two seconds that the indices come from. */
  readonly artefact: "blink" | "muscle" | "unusable" | null;
  /** By band name, a value for each channel of the source; null for an electrode that does not work. */
  readonly bandPowersUv2: Readonly<Record<string, readonly (number | null)[]>> | null;
};

/** Unless a rest has a fixed length, it lasts until this much usable signal has come. */
export const REST_SEC = 30;

export const ACTIVATION = {
  definition:
    "Activation is how far the last 4 s of EEG have moved from this person's rest towards the pattern of a demanding task, in standard deviations of that rest. The pattern is mostly a loss of alpha.",
  evidence:
    "It told tasks from rest in people it was not fitted on (AUC 0.87 with 14 electrodes, and 0.72 to 0.82 with four), and it rises when the eyes open. It has not been shown to follow how a person feels.",
} as const;

/** The label of the span that a visit gives as the person's rest. */
export const BASELINE_MARKER = "baseline-eyes-open";
