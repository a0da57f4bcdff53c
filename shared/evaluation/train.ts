// From a study to a model file, with the scores that its card shows.
import { UserError } from "../core/errors.ts";
import type { ReportProgress } from "../core/progress.ts";
import { deriveSeed } from "../core/random.ts";
import { conformalHalfWidth } from "../learning/conformal.ts";
import { rowOf } from "../learning/table.ts";
import { RunningMean } from "../methods/fitting/alignment.ts";
import type { Dataset } from "../methods/fitting/dataset.ts";
import { INTERVAL_LEVEL } from "../methods/fitting/estimator.ts";
import { rowsOfTrials, type Target, withRows } from "../methods/fitting/target.ts";
import { methodNamed } from "../methods/index.ts";
import type { ModelCard, TargetCard } from "./card.ts";
import { checkSettings, crossValidate, startRun, type ValidationRun } from "./cross-validation.ts";
import { extractionShare } from "./evaluate.ts";
import { fitFamiliarity } from "./familiarity.ts";
import type { FeatureStore } from "./feature-store.ts";
import { targetFor, trialLabels, validationError } from "./labels.ts";
import { encodeModel, type Model, type StoredEstimator } from "./model.ts";
import { portions } from "./portions.ts";
import type { StudySummary } from "./results.ts";
import { type HeldOutTrial, scoreResult } from "./scoring.ts";
import type { Settings } from "./settings.ts";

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

export type TrainedTarget = {
  readonly card: TargetCard;
  readonly estimator: StoredEstimator;
  readonly warnings: readonly string[];
};

/** Leaves grow once windows × trees pass this, which keeps a forest's file to tens of megabytes. */
const MOST_TREE_ROWS = 400_000;
/** The weight, in windows, of the last session's mean when a person's own model starts. */
const CARRIED_WINDOW_COUNT = 300;

export function defaultTargets({ name, targets }: StudySummary, settings: Settings): string[] {
  const texts = targets.filter(({ classes }) => classes);
  const emotion = texts.filter((target) => target.name.toLowerCase() === "emotion");
  const ratings = targets.filter((target) => /^(valence|arousal)$/i.test(target.name));
  const choices = settings.method === "asiri" ? [emotion, ratings] : [ratings, emotion];
  const chosen = [...choices, targets.length === 1 ? targets : []].find((choice) => choice.length > 0);
  if (chosen) return chosen.map((target) => target.name);
  throw new UserError("no-target", {
    problem: `"${name}" has neither valence nor arousal, so the target has to be named.`,
    remedy: `Give --target with one of: ${targets.map((target) => target.name).join(", ") || "(it has no labels)"}.`,
  });
}

export async function train(
  store: FeatureStore,
  options: TrainOptions & Pick<ValidationRun, "tryCount">,
  settings: Settings,
  report: ReportProgress,
): Promise<TrainedModel> {
  const { study } = store;
  const method = methodNamed(settings.method);
  checkSettings(method, settings);
  const tasks = [...new Set(options.targets ?? defaultTargets(study, settings))].map((name) => {
    const target = targetFor(study, name, settings, method.classifies ?? false);
    return { target, labelled: trialLabels(store.trials, target, settings) };
  });
  const [extracting, ...fitting] = portions(report, [extractionShare(settings), ...tasks.map(() => 1)]);
  const data = await store.dataset(settings, options.offline ? "offline" : "causal", extracting);
  const runs = tasks.map((task) =>
    withBoundedTrees({ ...startRun({ store, method, settings, data, ...task }), tryCount: options.tryCount }),
  );
  const targets = await Promise.all(runs.map((run, index) => trainTarget(run, options, fitting[index])));
  const usable = runs.flatMap(({ labelled }) => withRows(labelled, data));
  const subjects = [...new Set(usable.map(({ trial }) => store.trials[trial].subject))];
  return encodeModel({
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
      trials: new Set(usable.map(({ trial }) => trial)).size,
      credit: options.credit ?? study.credit,
      simulated: data.simulated,
      ...cardOfTargets(targets, [...study.warnings, ...data.warnings]),
    },
    recipe: data.recipe,
    columnNames: data.columns.map(({ name }) => name),
    smoothing: { of: method.poolsTrials ? "features" : "outputs", timeConstantSec: method.smoothingSec ?? 0 },
    familiarity: fitFamiliarity(data, rowsOfTrials(withRows(runs[0].labelled, data))),
    reference: method.adapts && subjects.length === 1 ? lastSessionReference(data) : null,
    estimators: targets.map(({ estimator }) => estimator),
  });
}

export const cardOfTargets = (
  targets: readonly TrainedTarget[],
  warnings: readonly string[],
): Pick<ModelCard, "uncalibrated" | "targets" | "warnings"> => ({
  uncalibrated: targets.some(({ card }) => card.validation?.verdict !== "above-chance"),
  targets: targets.map(({ card }) => card),
  warnings: [...new Set([...warnings, ...targets.flatMap((target) => target.warnings)])],
});

function withBoundedTrees(run: ValidationRun): ValidationRun {
  const { settings, labelled, data, method } = run;
  if (settings.minLeafSize !== undefined || run.learner !== "forest" || method.poolsTrials) return run;
  const treeRows = rowsOfTrials(withRows(labelled, data)).length * (settings.treeCount ?? 100);
  if (treeRows <= MOST_TREE_ROWS) return run;
  return { ...run, settings: { ...settings, minLeafSize: Math.ceil(treeRows / MOST_TREE_ROWS) } };
}

const targetCard = ({ name, classes, scale, threshold }: Target, validation: TargetCard["validation"]): TargetCard =>
  classes
    ? { name, task: "classification", classes, scale, threshold, validation }
    : { name, task: "regression", scale, validation };

/** From the errors in trials that were held out. Null for classes. */
export function calibratedHalfWidth(
  target: Target,
  trials: readonly HeldOutTrial[],
  by: "subject" | "trial",
): number | null {
  if (target.classes) return null;
  const errors = trials.map(({ value, outputs }) => Math.abs(value - outputs[0]));
  const groups = trials.map((trial) => trial[by]);
  return conformalHalfWidth(errors, groups, INTERVAL_LEVEL);
}

async function trainTarget(
  run: ValidationRun,
  { validate = true }: TrainOptions,
  report: ReportProgress,
): Promise<TrainedTarget> {
  const { store, data, target, settings, learner, labelled, plan } = run;
  const usable = withRows(labelled, data);
  const obstacle = validate ? validationError(usable, target) : null;
  const validates = validate && !obstacle;
  const [fitting, validating] = portions(report, [1, validates ? run.folds.length : 0]);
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
    store.fold(task, (doneShare) => fitting({ label: `Training on ${target.name}`, doneShare })),
    validates ? crossValidate(run, validating) : null,
  ]);
  if (!estimator) throw new Error("The final fit returned no estimator");
  if (!result) {
    const warnings = obstacle ? [`The model was not validated. ${obstacle.problem}`] : [];
    return { card: targetCard(target, null), estimator, warnings };
  }
  const { score, windowScore, baseline, verdict, test, dataUse } = scoreResult(run, result);
  const validation = { split: plan.split, score, windowScore, baseline, verdict, summary: test.summary, dataUse };
  const halfWidth = plan.split === "window" ? null : calibratedHalfWidth(target, result.trials, plan.split);
  return { card: targetCard(target, validation), estimator: { ...estimator, halfWidth }, warnings: [] };
}

/** Lets the running mean carry on from the end of the latest session. */
export function lastSessionReference({ sessions, table }: Dataset): Model["reference"] {
  const last = sessions.findLast(({ start, end }) => end > start);
  if (!last) return null;
  const running = new RunningMean(table.columnCount);
  for (let row = last.start; row < last.end; row++) running.add(rowOf(table, row));
  return { mean: [...running.mean], count: Math.min(CARRIED_WINDOW_COUNT, last.end - last.start) };
}
