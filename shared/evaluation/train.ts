// Trains a model on a study, and cross-validates it for the model's card.

import { UserError } from "../core/errors.ts";
import type { ReportProgress } from "../core/progress.ts";
import { deriveSeed } from "../core/random.ts";
import { conformalHalfWidth } from "../learning/conformal.ts";
import { learnerNamed } from "../learning/index.ts";
import { rowOf } from "../learning/table.ts";
import { RunningMean } from "../methods/fitting/alignment.ts";
import type { Dataset } from "../methods/fitting/dataset.ts";
import { INTERVAL_LEVEL, Smoother } from "../methods/fitting/estimator.ts";
import { type LabelledTrial, perWindow, rowsOfTrials, type Target, withRows } from "../methods/fitting/target.ts";
import { methodNamed } from "../methods/index.ts";
import type { ModelCard, TargetCard } from "./card.ts";
import { crossValidate, startRun, type ValidationRun } from "./cross-validation.ts";
import { fitFamiliarity } from "./familiarity.ts";
import type { FeatureStore } from "./feature-store.ts";
import { targetFor, trialLabels, validationError } from "./labels.ts";
import { encodeModel, type Model, type StoredEstimator } from "./model.ts";
import type { Candidate } from "./model-choice.ts";
import type { TrackedStore } from "./progress.ts";
import { trackProgress } from "./progress.ts";
import type { StudySummary } from "./results.ts";
import { scoreResult } from "./scoring.ts";
import type { Settings } from "./settings.ts";
import { withMethodOptions } from "./settings.ts";
import { assumedScaleWarnings } from "./study-facts.ts";

export type TrainOptions = {
  /** By default valence and arousal, or the study's only label. */
  readonly targets?: readonly string[];
  readonly name?: string;
  readonly credit?: string;
  /** Use the zero-phase recipe, which cannot run live. */
  readonly offline?: boolean;
  /** False skips cross-validation. */
  readonly validate?: boolean;
};

/** `text` is the model file's content, for `saveModel` or `parseModel`. */
export type TrainedModel = { readonly card: ModelCard; readonly text: string };

/** A trained model with the held-out predictions of each target, by which models are compared. */
export type ValidatedModel = TrainedModel & { readonly targets: readonly TrainedTarget[] };

export type TrainedTarget = Candidate & {
  readonly estimator: StoredEstimator;
  readonly warnings: readonly string[];
};

/** The weight, in windows, of the last session's mean when a person's own model starts. */
const CARRIED_WINDOW_COUNT = 300;

export function defaultTargets({ name, targets }: StudySummary, settings: Settings): string[] {
  const texts = targets.filter(({ classes }) => classes);
  const emotion = texts.filter((target) => target.name.toLowerCase() === "emotion");
  const ratings = targets.filter((target) => /^(valence|arousal)$/i.test(target.name));
  const choices = methodNamed(settings.method).prefersEmotions ? [emotion, ratings] : [ratings, emotion];
  const chosen = [...choices, targets.length === 1 ? targets : []].find((choice) => choice.length > 0);
  if (chosen) return chosen.map((target) => target.name);
  throw new UserError("no-target", {
    problem: `"${name}" has neither valence nor arousal, so the target has to be named.`,
    remedy: `Choose a target (--target) from: ${targets.map((target) => target.name).join(", ") || "(it has no labels)"}.`,
  });
}

export async function train(
  store: FeatureStore,
  options: TrainOptions,
  settings: Settings,
  report: ReportProgress,
): Promise<TrainedModel> {
  const targetCount = (options.targets ?? defaultTargets(store.study, settings)).length;
  const workload = { settings, validationCount: options.validate === false ? 0 : targetCount, extractionCount: 1 };
  const { card, text } = await trainModel(trackProgress(store, [workload], report), options, settings);
  return { card, text };
}

export async function trainModel(
  store: TrackedStore,
  options: TrainOptions & Pick<ValidationRun, "tryCount">,
  given: Settings,
): Promise<ValidatedModel> {
  const { study } = store;
  const settings = withMethodOptions(given);
  const method = methodNamed(settings.method);
  const tasks = [...new Set(options.targets ?? defaultTargets(study, settings))].map((name) => {
    const target = targetFor(study, name, settings, method.classifies ?? false);
    return { target, labelled: trialLabels(store.trials, target, settings) };
  });
  const data = await store.dataset(settings, options.offline ? "offline" : "causal");
  const runs = tasks.map((task) =>
    withLimitedSize({ ...startRun({ store, method, settings, data, ...task }), tryCount: options.tryCount }),
  );
  const targets = await Promise.all(runs.map((run) => trainTarget(run, options)));
  const usable = runs.flatMap(({ labelled }) => withRows(labelled, data));
  const subjects = [...new Set(usable.map(({ trial }) => store.trials[trial].subject))];
  const model = encodeModel({
    card: {
      name: options.name ?? `${study.name} (${settings.method ?? runs[0].learner})`,
      appVersion: store.versions.circumplex,
      method: settings.method ?? null,
      learner: runs[0].learner,
      seed: settings.seed,
      channels: data.recipe?.channels ?? [],
      rateHz: data.recipe?.rateHz ?? null,
      live: data.recipe?.mode === "causal",
      study: study.name,
      subjects,
      participants: store.participants,
      recordings: store.recordings,
      trials: new Set(usable.map(({ trial }) => trial)).size,
      credit: options.credit ?? study.credit,
      simulated: data.simulated,
      smoothingSec: method.smoothingSec ?? 0,
      ...cardOfTargets(targets, [
        ...study.warnings,
        ...data.warnings,
        ...assumedScaleWarnings(
          study,
          targets.map(({ card }) => card.name),
        ),
      ]),
    },
    recipe: data.recipe,
    columnNames: data.columns.map(({ name }) => name),
    smoothing: { of: method.poolsTrials ? "features" : "outputs", timeConstantSec: method.smoothingSec ?? 0 },
    familiarity: fitFamiliarity(data, rowsOfTrials(withRows(runs[0].labelled, data))),
    reference: method.adapts && subjects.length === 1 ? lastSessionReference(data) : null,
    estimators: targets.map(({ estimator }) => estimator),
  });
  return { ...model, targets };
}

export const cardOfTargets = (
  targets: readonly TrainedTarget[],
  warnings: readonly string[],
): Pick<ModelCard, "uncalibrated" | "targets" | "warnings"> => ({
  uncalibrated: targets.some(({ card }) => card.validation?.verdict !== "above-chance"),
  targets: targets.map(({ card }) => card),
  warnings: [...new Set([...warnings, ...targets.flatMap((target) => target.warnings)])],
});

function withLimitedSize(run: ValidationRun): ValidationRun {
  const { settings, labelled, data, method, learner } = run;
  if (method.poolsTrials) return run;
  const limits = learnerNamed(learner).limitSize?.(settings, rowsOfTrials(withRows(labelled, data)).length);
  return { ...run, settings: { ...settings, ...limits } };
}

const targetCard = ({ name, classes, scale, threshold }: Target, validation: TargetCard["validation"]): TargetCard =>
  classes
    ? { name, task: "classification", classes, scale, threshold, validation }
    : { name, task: "regression", scale, validation };

/**
 * Half the width of the conformal interval, for what is shown live: each held-out window's output, smoothed, against
 * its trial's rating. `outputs` has a value for each row of `trials`, in order.
 */
export function calibratedHalfWidth(
  trials: readonly LabelledTrial[],
  outputs: ArrayLike<number>,
  { timesSec, smoothingSec, by }: { timesSec: Float64Array; smoothingSec: number; by: "subject" | "trial" },
): number {
  let at = 0;
  const errors = trials.flatMap(({ value, rows }) => {
    const smoother = new Smoother(smoothingSec);
    return Array.from(rows, (row) => Math.abs(value - smoother.push([outputs[at++]], timesSec[row])[0]));
  });
  return conformalHalfWidth(
    errors,
    perWindow(trials, (trial) => trial[by]),
    INTERVAL_LEVEL,
  );
}

async function trainTarget(run: ValidationRun, { validate = true }: TrainOptions): Promise<TrainedTarget> {
  const { store, data, target, settings, learner, labelled, plan } = run;
  const usable = withRows(labelled, data);
  const refusal = validate ? validationError(usable, target) : null;
  const validates = validate && !refusal;
  const seed = deriveSeed(settings.seed, "final");
  const task = {
    data,
    train: usable,
    test: [],
    target,
    settings,
    learner,
    variant: {},
    seed,
    wants: { estimator: true },
  };
  const [{ estimator }, result] = await Promise.all([
    store.fold(task, "training"),
    validates ? crossValidate(run) : null,
  ]);
  if (!estimator) throw new Error("The final fit returned no estimator");
  if (!result) {
    const warnings = refusal ? [`The model was not validated. ${refusal.problem}`] : [];
    return { card: targetCard(target, null), heldOut: [], estimator, warnings };
  }
  const { score, windowScore, baseline, verdict, test, dataUse } = scoreResult(run, result);
  const validation = {
    split: plan.split,
    score,
    windowScore,
    baseline,
    verdict,
    tooFew: test.tooFew,
    summary: test.summary,
    dataUse,
  };
  const halfWidth =
    plan.split === "window" || target.classes
      ? null
      : calibratedHalfWidth(
          result.folds.flatMap((fold) => fold.test),
          result.folds.flatMap(({ windows }) => [...windows.values]),
          { timesSec: data.timesSec, smoothingSec: run.method.smoothingSec ?? 0, by: plan.split },
        );
  return {
    card: targetCard(target, validation),
    heldOut: result.trials,
    estimator: { ...estimator, halfWidth },
    warnings: [],
  };
}

/** Lets the running mean carry on from the end of the latest session. */
export function lastSessionReference({ sessions, table }: Dataset): Model["reference"] {
  const last = sessions.findLast(({ start, end }) => end > start);
  if (!last) return null;
  const running = new RunningMean(table.columnCount);
  for (let row = last.start; row < last.end; row++) running.add(rowOf(table, row));
  return { mean: [...running.mean], count: Math.min(CARRIED_WINDOW_COUNT, last.end - last.start) };
}
