// Turns a study's labels into a target and labelled trials, and refuses labels that cannot be learned.

import { UserError } from "../core/errors.ts";
import { deriveSeed, Random } from "../core/random.ts";
import type { Scale, Scales } from "../core/ratings.ts";
import { rowsByGroup } from "../learning/folds.ts";
import { withBlocks } from "../methods/fitting/blocks.ts";
import type { Dataset, Trial } from "../methods/fitting/dataset.ts";
import { type LabelledTrial, rangeOf, type Target, type TrialLabel, withRows } from "../methods/fitting/target.ts";
import type { StudySummary, TargetSummary } from "./results.ts";
import type { Settings } from "./settings.ts";

const FEWEST_TRIALS = 4;
const MOST_CLASSES = 100;
const USUAL_SCALES: readonly Scale[] = [
  [1, 5],
  [1, 7],
  [1, 9],
  [1, 10],
];

/** The narrowest of the usual rating scales that holds the values, or else their own range. */
function inferScale(values: readonly number[]): Scale {
  const [least, most] = rangeOf(values);
  const usual = USUAL_SCALES.find(([low, high]) => least >= low && most <= high && most > (low + high) / 2);
  return usual ?? [least, most];
}

export function summariseTargets(trials: readonly Trial[], scales: Scales): TargetSummary[] {
  const names = new Set(trials.flatMap((trial) => Object.keys(trial.labels)));
  return [...names].map((name) => {
    const values = trials.flatMap(({ labels }) => (Object.hasOwn(labels, name) ? labels[name] : []));
    if (values.every((value) => typeof value === "number")) {
      const isScaleAssumed = !Object.hasOwn(scales, name);
      const scale = isScaleAssumed ? inferScale(values) : scales[name];
      return { name, trials: values.length, scale, isScaleAssumed, range: rangeOf(values) };
    }
    const groups = rowsByGroup(values.map(String));
    const classes = [...groups.keys()].sort();
    return { name, trials: values.length, classes, classCounts: classes.map((each) => groups.get(each)?.length ?? 0) };
  });
}

export function targetFor(study: StudySummary, name: string, settings: Settings, classifies: boolean): Target {
  const summary =
    study.targets.find((target) => target.name === name) ??
    study.targets.find((target) => target.name.toLowerCase() === name.toLowerCase());
  if (!summary) {
    throw new UserError("no-such-target", {
      problem: `"${study.name}" has no label "${name}".`,
      remedy: `Choose one of: ${study.targets.map((target) => target.name).join(", ") || "(it has none)"}.`,
    });
  }
  const { scale, classes = [] } = summary;
  if (classes.length > MOST_CLASSES) {
    throw new UserError("too-many-classes", {
      problem: `"${summary.name}" has ${classes.length} different text values, and the limit is ${MOST_CLASSES} classes.`,
      remedy: "If it is a rating, correct the cells that are not numbers.",
    });
  }
  if (!scale) return { name: summary.name, classes };
  if (!classifies && !settings.classify && settings.threshold === undefined) return { name: summary.name, scale };
  const threshold = settings.threshold ?? (scale[0] + scale[1]) / 2;
  return { name: summary.name, classes: ["low", "high"], scale, threshold };
}

/** The trials that have the target's label. */
export function trialLabels(trials: readonly Trial[], target: Target, settings: Settings): TrialLabel[] {
  const subjects = [...new Set(trials.map((trial) => trial.subject))];
  const labelled = trials.flatMap(({ subject, labels }, trial) =>
    Object.hasOwn(labels, target.name)
      ? { trial, subject: subjects.indexOf(subject), value: valueOfLabel(labels[target.name], target) }
      : [],
  );
  checkLearnable(labelled, target, "");
  if (!settings.shuffleLabels) return withBlocks(labelled, trials, target);
  const shuffled = new Random(deriveSeed(settings.seed, "shuffle")).shuffled(labelled);
  return withBlocks(
    labelled.map((trial, index) => ({ ...trial, value: shuffled[index].value })),
    trials,
    target,
  );
}

function valueOfLabel(label: number | string, { classes, threshold }: Target): number {
  if (threshold !== undefined) return Number(Number(label) > threshold);
  return classes ? classes.indexOf(String(label)) : Number(label);
}

/** The labelled trials that have usable windows. */
export function usableTrials(labelled: readonly TrialLabel[], data: Dataset, target: Target): LabelledTrial[] {
  const usable = withRows(labelled, data);
  if (usable.length < labelled.length) {
    const advice = data.warnings.join(" ") || "Check the recordings for flat channels, and the trials' times.";
    checkLearnable(usable, target, ` with usable signal (${labelled.length - usable.length} had none)`, advice);
  }
  return usable;
}

function checkLearnable(trials: readonly TrialLabel[], target: Target, which: string, advice?: string): void {
  if (trials.length < FEWEST_TRIALS) {
    throw new UserError("too-few-trials", {
      problem: `Learning "${target.name}" needs at least ${FEWEST_TRIALS} labelled trials, and the study has ${trials.length}${which}.`,
      remedy: advice ?? "Record more trials; 20 or more give a score that means something.",
    });
  }
  if (trials.some(({ value }) => value !== trials[0].value)) return;
  const only = target.classes ? `one class, "${target.classes[trials[0].value]}"` : `one value, ${trials[0].value}`;
  const threshold = target.threshold === undefined ? "" : `, or choose a threshold other than ${target.threshold}`;
  throw new UserError("one-class", {
    problem: `In every trial${which}, "${target.name}" has ${only}, so there is nothing to tell apart.`,
    remedy: advice ?? `At least two are needed: add trials with another${threshold}.`,
  });
}

/** Why held-out trials cannot be scored, or null if they can: a class met once is never on both sides. */
export function validationError(trials: readonly TrialLabel[], { name, classes }: Target): UserError | null {
  const repeated = classes?.filter((_, label) => trials.filter(({ value }) => value === label).length >= 2);
  if (!repeated || repeated.length >= 2) return null;
  return new UserError("too-few-trials", {
    problem: `Validating "${name}" needs at least two classes with two trials each, one to train on and one to test.`,
    remedy: "Record more trials of the rarer classes.",
  });
}
