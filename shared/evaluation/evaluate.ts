// One method on one target, with everything that a report shows.

import { UserError } from "../core/errors.ts";
import { argMax, sum } from "../core/numbers.ts";
import type { ReportProgress } from "../core/progress.ts";
import { rowsByGroup } from "../learning/folds.ts";
import { rocAuc } from "../learning/metrics.ts";
import { canHoldOutBlocks } from "../methods/fitting/blocks.ts";
import { baselineScore, confusionOf, trialScore } from "../methods/fitting/scores.ts";
import { chooseSplit } from "../methods/fitting/splits.ts";
import { methodNamed } from "../methods/index.ts";
import { compareSignals } from "./body-comparison.ts";
import { checkConfounds } from "./confounds.ts";
import {
  crossValidate,
  heldOutParts,
  refold,
  startRun,
  type ValidationResult,
  type ValidationRun,
} from "./cross-validation.ts";
import type { FeatureStore } from "./feature-store.ts";
import { poolImportance } from "./importance.ts";
import { targetFor, trialLabels, validationError } from "./labels.ts";
import { learningCurve } from "./learning-curve.ts";
import { methodsParagraph } from "./paragraph.ts";
import type { TrackedStore } from "./progress.ts";
import { trackProgress } from "./progress.ts";
import type { Evaluation, FoldResult, SubjectResult, TrialPrediction } from "./results.ts";
import { scoreResult } from "./scoring.ts";
import type { Settings } from "./settings.ts";
import { withMethodOptions } from "./settings.ts";
import { stimulusBaseline } from "./stimulus-baseline.ts";
import { assumedScaleWarnings } from "./study-facts.ts";

/** Refuses what cannot be validated before any signal is read, then extracts the offline windows. */
export async function prepareRun(store: TrackedStore, targetName: string, given: Settings): Promise<ValidationRun> {
  const settings = withMethodOptions(given);
  const method = methodNamed(settings.method);
  const target = targetFor(store.study, targetName, settings, method.classifies ?? false);
  const labelled = trialLabels(store.trials, target, settings);
  const refusal = validationError(labelled, target);
  if (refusal) throw refusal;
  if (chooseSplit(labelled, settings.split) !== "subject" && settings.centre) {
    throw new UserError("centre-needs-people", {
      problem:
        "Centring on a person's mean needs whole people to be held out. Otherwise a held-out trial is the mirror image of that person's training trials, which gives its label away.",
      remedy: "Split by subject, or do not centre.",
    });
  }
  const data = await store.dataset(settings, "offline");
  return startRun({ store, method, settings, target, labelled, data });
}

/** Whether the causal recipe is scored too. A feature table has none. */
export const scoresAsLive = ({ study }: Pick<FeatureStore, "study">, { asLive, method }: Settings): boolean =>
  study.rateHz !== null && (asLive ?? methodNamed(method).adapts ?? false);

/** The same folds on the causal recipe's windows. */
export async function runAsLive(offline: ValidationRun): Promise<{ run: ValidationRun; result: ValidationResult }> {
  const run = refold(offline, {}, await offline.store.dataset(offline.settings, "causal"));
  return { run, result: await crossValidate(run, { adapted: adaptsToRatings(run) }) };
}

const adaptsToRatings = ({ method, plan }: ValidationRun): boolean =>
  (method.adapts ?? false) && plan.split === "subject";

export async function evaluate(
  features: FeatureStore,
  targetName: string,
  given: Settings,
  report: ReportProgress,
): Promise<Evaluation> {
  const startSec = features.nowSec();
  const isAlsoLive = scoresAsLive(features, given);
  const modeCount = isAlsoLive ? 2 : 1;
  const store = trackProgress(
    features,
    [{ settings: given, validationCount: modeCount, extractionCount: modeCount, hasReport: true }],
    report,
  );
  const run = await prepareRun(store, targetName, given);
  const { method, target, settings } = run;
  const result = await crossValidate(run, { importance: true, adapted: adaptsToRatings(run) && !isAlsoLive });
  const scored = scoreResult(run, result);
  const confounds = await checkConfounds(run, scored);
  const { signals, warning = [] } = await compareSignals(run, result, await features.bodyFeatures?.());
  const live = isAlsoLive ? await runAsLive(run) : undefined;
  const extras = await method.extras?.(run, result, {
    trials: store.trials,
    crossValidate: (changes) => crossValidate({ ...run, ...changes, settings: { ...settings, ...changes.settings } }),
    datasetWith: (windowSec) => store.dataset({ ...settings, windowSec }, "offline"),
  });
  return {
    method: settings.method ?? null,
    learner: run.learner,
    target: target.name,
    split: run.plan.split,
    task: target.classes ? "classification" : "regression",
    trials: result.trials.length,
    windows: sum(result.folds.map(({ windows }) => windows.rowCount)),
    classes: target.classes,
    scale: target.scale,
    ...scored,
    stimulusBaseline: stimulusBaseline(run, result.trials),
    auc:
      target.classes?.length === 2
        ? rocAuc(
            result.trials.map(({ value }) => value),
            result.trials.map(({ outputs }) => outputs[1]),
          )
        : undefined,
    signals,
    asLive: live && scoreResult(live.run, live.result),
    adapted: adaptsToRatings(run) ? adaptedScores(run, live?.result ?? result) : undefined,
    folds: foldResults(run, result),
    predictions: predictions(run, result),
    subjects: subjectResults(run, result),
    confusion: confusionOf(target, result.trials),
    confounds,
    reliance: poolImportance(result.folds.flatMap(({ importance }) => importance ?? [])),
    ...extras,
    learningCurve: settings.learningCurve ? await learningCurve(run) : undefined,
    study: store.study,
    settings,
    methodsParagraph: methodsParagraph(run, result),
    versions: store.versions,
    elapsedSec: store.nowSec() - startSec,
    warnings: [
      ...runWarnings(run, result),
      ...confounds.flatMap(({ explains, summary }) => (explains ? summary : [])),
    ].concat(warning),
  };
}

export function runWarnings(
  { store, data, target, labelled, settings, plan }: ValidationRun,
  result?: ValidationResult,
): string[] {
  const emptyCount = labelled.filter(({ trial }) => data.trialRows[trial].length === 0).length;
  const unlabelledCount = store.trials.length - labelled.length;
  const unlearnableCount = result?.folds.filter(({ unlearnable }) => unlearnable).length ?? 0;
  const assumesThreshold = target.threshold !== undefined && settings.threshold === undefined;
  const warnings = [
    ...assumedScaleWarnings(store.study, [target.name]),
    data.simulated && "The signal is simulated, so these scores say nothing about real EEG.",
    settings.shuffleLabels && "Labels were shuffled between trials, so the score should be at chance.",
    unlabelledCount > 0 && `${unlabelledCount} trials have no "${target.name}" and were left out.`,
    emptyCount > 0 && `${emptyCount} of ${labelled.length} trials had no usable window and were left out.`,
    unlearnableCount > 0 &&
      `In ${unlearnableCount} folds every training trial had the same "${target.name}", so the chance baseline was used in place of the model.`,
    plan.split === "trial" && blockWarning(labelled, target.name),
    assumesThreshold &&
      `"${target.name}" counts as high above ${target.threshold}, the middle of a scale from ${target.scale?.join(" to ")}. Set the threshold if that is wrong.`,
  ];
  return [...store.study.warnings, ...data.warnings, ...warnings.filter((warning) => typeof warning === "string")];
}

function blockWarning(labelled: ValidationRun["labelled"], name: string): string | undefined {
  if (labelled[0].block === undefined) return undefined;
  const design = `Neighbouring trials have similar values of "${name}", in ${new Set(labelled.map(({ block }) => block)).size} blocks (trials without times are taken in the order listed).`;
  return canHoldOutBlocks(labelled)
    ? `${design} Slow drift could look like an effect, so each block was kept whole, in either the training or the test set. The verdict can be used.`
    : `${design} That is too few to hold out whole, so the score may only reflect drift. Repeat each condition in several blocks.`;
}

function adaptedScores({ target }: ValidationRun, { folds }: ValidationResult): Evaluation["adapted"] {
  const score = (kind: "trials" | "baseline"): ReturnType<typeof trialScore> =>
    trialScore(
      target,
      folds.flatMap((fold, index) =>
        fold.adapted ? heldOutParts({ ...fold, trials: fold.adapted[kind] }, index) : [],
      ),
    );
  return { score: score("trials"), baseline: score("baseline") };
}

function foldResults({ store, target, plan }: ValidationRun, { folds }: ValidationResult): FoldResult[] {
  return folds.map((fold, index) => {
    const trials = heldOutParts(fold, index);
    const names = trials.map(({ trial }) => {
      const { subject, name } = store.trials[trial];
      return plan.split === "subject" ? subject : `${subject}/${name}`;
    });
    return {
      heldOut: plan.split === "window" ? [] : [...new Set(names)],
      trials: trials.length,
      score: trialScore(target, trials),
      baseline: baselineScore(target, trials),
      chosen: fold.chosen ?? {},
    };
  });
}

function predictions({ store, target: { classes } }: ValidationRun, { trials }: ValidationResult): TrialPrediction[] {
  const read = (outputs: readonly number[]): number | string => (classes ? classes[argMax(outputs)] : outputs[0]);
  return trials.map(({ trial, value, outputs, baseline, halfWidth }) => ({
    subject: store.trials[trial].subject,
    trial: store.trials[trial].name,
    actual: classes ? classes[value] : value,
    predicted: read(outputs),
    baseline: read(baseline),
    probabilities: classes && outputs,
    interval: halfWidth === null ? undefined : [outputs[0] - halfWidth, outputs[0] + halfWidth],
  }));
}

function subjectResults({ store, target }: ValidationRun, { trials }: ValidationResult): SubjectResult[] {
  return [...rowsByGroup(trials.map(({ trial }) => store.trials[trial].subject))].map(([subject, places]) => {
    const own = places.map((place) => trials[place]);
    return { subject, trials: own.length, score: trialScore(target, own), baseline: baselineScore(target, own) };
  });
}
