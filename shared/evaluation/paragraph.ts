// The methods paragraph of a report, which can go into a paper.

import { sum } from "../core/numbers.ts";
import { canHoldOutBlocks } from "../methods/fitting/blocks.ts";
import { subjectCountOf } from "../methods/fitting/splits.ts";
import { CORRECTIONS } from "../pipelines/cleaning/clean-window.ts";
import type { Recipe, Step } from "../pipelines/recipe.ts";
import type { ValidationResult, ValidationRun } from "./cross-validation.ts";

const MOTION_RULES = {
  absolute: "independent components correlated with an accelerometer axis (|r| ≥ 0.3) were high-passed at 3 Hz",
  paper: "independent components flagged by Garg et al.'s accelerometer rule were high-passed at 3 Hz",
  regression: "what head movement predicted was regressed out",
  lagged: "what the motion sensors predicted at lags of up to 190 ms was regressed out while the head moved",
} as const;

const REJECT_RULES = {
  global: "windows over a cross-validated amplitude threshold were dropped (global autoreject)",
  local: "bad channels were interpolated or their windows dropped (local autoreject; Jas et al., 2017)",
  adaptive: "windows far above each electrode's usual amplitude were repaired or dropped",
} as const;

function describeStep(step: Step, { mode }: Recipe): string {
  switch (step.kind) {
    case "notch":
      return `${step.centreHz} Hz was notched out`;
    case "highpass":
      return `the signal was high-passed at ${step.lowHz} Hz (Butterworth, order ${step.order})`;
    case "bandpass":
      return `the signal was band-passed at ${step.lowHz}–${step.highHz} Hz (Butterworth, order ${step.order}, ${mode === "causal" ? "causal" : "zero phase"})`;
    case "reference":
      return "channels were referred to their average";
    case "repair":
      return "electrodes without signal were interpolated from the others";
    case "motion":
      return MOTION_RULES[step.rule];
    case "blinks":
      return "independent components that followed blinks were removed";
    case "reject":
      return REJECT_RULES[step.rule];
  }
}

/** A correction is named only if it changed a window, and then with the number that it changed. */
function describeSignal({ data: { recipe, corrections } }: ValidationRun): string {
  if (!recipe) return "Features were read from a table.";
  const windowCount = sum(corrections.map(({ windows }) => windows));
  const steps = recipe.steps.flatMap((step) => {
    const kind = CORRECTIONS.find((each) => each === step.kind);
    if (!kind) return describeStep(step, recipe);
    const changedCount = sum(corrections.map((counts) => counts[kind]));
    return changedCount > 0 ? `${describeStep(step, recipe)}, in ${changedCount} of ${windowCount} windows` : [];
  });
  return `EEG from ${recipe.channels.join(", ")} was analysed at ${recipe.rateHz} Hz in windows of ${recipe.windowSec} s without overlap: ${steps.join("; ")}.`;
}

function describeSplit({ plan, folds, labelled }: ValidationRun): string {
  const unit =
    plan.split === "subject"
      ? "participant"
      : plan.split === "trial" && canHoldOutBlocks(labelled)
        ? "unbroken stretches of trials"
        : plan.split;
  const leak = plan.split === "window" ? " (which leaks, as windows of one trial fall on both sides)" : "";
  if (plan.holdout) return `one 80:20 split by ${unit}${leak}`;
  if (plan.split === "subject" && folds.length === subjectCountOf(labelled)) return "leaving one participant out";
  return `${folds.length}-fold cross-validation by ${unit}${leak}`;
}

/** States which of the held-out data a score used. */
export function dataUse(run: ValidationRun): string {
  if (!run.settings.centre) return otherDataUse(run);
  const over = run.data.recipe?.mode === "causal" ? "the session so far" : "all their trials, later ones included";
  return `${otherDataUse(run)} Each person's features were centred on their own mean over ${over}, without labels.`;
}

function otherDataUse({ data: { recipe }, method, plan }: ValidationRun): string {
  if (plan.split === "window") return "Other windows of each test trial were trained on, with their label.";
  const unused = `label of a test ${plan.split === "subject" ? "participant" : "trial"} was used.`;
  const labels = `No ${unused}`;
  const aligned =
    plan.split === "subject"
      ? "the mean of all that person's trials in the session, later ones included"
      : "the mean of the session's training trials";
  if (!recipe) return method.adapts ? `${labels} Rows were aligned on ${aligned}, without labels.` : labels;
  if (recipe.mode === "causal") {
    return `For the real-time score, no ${unused} Each window was cleaned${method.adapts ? " and aligned" : ""} using only that session's signal up to the window's end.`;
  }
  const alignment = method.adapts ? `, and windows were aligned on ${aligned}` : "";
  return `For the whole-recording score, no ${unused} Cleaning used the whole unlabelled recording${alignment}.`;
}

export function methodsParagraph(run: ValidationRun, { trials }: ValidationResult): string {
  const { store, target, settings, method } = run;
  const people = subjectCountOf(trials);
  const split = target.threshold === undefined ? "" : ` (high if above ${target.threshold}, otherwise low)`;
  return [
    `We ${target.classes ? "classified" : "predicted"} ${target.name}${split} in ${trials.length} trials of ${people} ${people === 1 ? "participant" : "participants"}${store.study.simulated ? ", on simulated signal" : ""}.`,
    settings.shuffleLabels ? "Labels were first shuffled between trials, as a control." : "",
    describeSignal(run),
    method.describe(run),
    `Scores come from ${describeSplit(run)}, with all scaling, selection and tuning inside the training set.`,
    dataUse(run),
    method.poolsTrials ? "" : "A trial's prediction is the mean over its windows.",
    `The baseline always gives ${target.classes ? "the commonest class" : "the training trials' mean rating"}.`,
    `The analysis used Circumplex ${store.versions.circumplex} with seed ${settings.seed}.`,
  ]
    .filter((sentence) => sentence !== "")
    .join(" ");
}
