// Trains one participant's models, with each method that suits their labels. The best by cross-validation comes first.

import { UserError } from "../core/errors.ts";
import { mean } from "../core/numbers.ts";
import type { ReportProgress } from "../core/progress.ts";
import type { Score } from "../methods/fitting/scores.ts";
import { METHOD_NAMES, methodNamed } from "../methods/index.ts";
import { adaptModel } from "./adapt-model.ts";
import type { ModelCard } from "./card.ts";
import type { FeatureStore } from "./feature-store.ts";
import { encodeModel, type Model, parseModel } from "./model.ts";
import { withChoiceValidated } from "./model-choice.ts";
import { trackProgress } from "./progress.ts";
import type { Settings } from "./settings.ts";
import {
  cardOfTargets,
  defaultTargets,
  type TrainedModel,
  type TrainOptions,
  trainModel,
  type ValidatedModel,
} from "./train.ts";

export async function personalModels(
  store: FeatureStore,
  options: Pick<TrainOptions, "targets" | "name">,
  groupModel: Model | undefined,
  report: ReportProgress,
): Promise<TrainedModel[]> {
  const { study } = store;
  const common: Settings = { split: "trial", seed: 1 };
  const targets = options.targets ?? defaultTargets(study, common);
  // Feedback needs ratings as numbers, which a method that only classifies cannot give.
  const hasRatings = study.targets.some(({ name, scale }) => scale && targets.includes(name));
  const methods = METHOD_NAMES.filter((method) => !(hasRatings && methodNamed(method).classifies));
  const tryCount = methods.length + Number(groupModel !== undefined);
  const workloads = methods.map((method) => ({
    settings: { ...common, ...methodNamed(method).personalSettings, method },
    validationCount: targets.length,
    extractionCount: 1,
  }));
  const tracked = trackProgress(store, workloads, report);
  const nameFor = (kind: string): string => `${options.name ?? study.subjects.join(", ")} (${kind})`;
  const attempts = await Promise.allSettled([
    ...workloads.map(({ settings }) =>
      trainModel(tracked, { targets, name: nameFor(settings.method), tryCount }, settings),
    ),
    // Adapting is quick beside training, so it is not counted in the progress.
    ...(groupModel ? [adaptModel(store, groupModel, { name: nameFor("adapted"), tryCount }, () => {})] : []),
  ]);
  const errors = attempts.flatMap((attempt) => (attempt.status === "rejected" ? [attempt.reason] : []));
  const fault = errors.find((error) => !(error instanceof UserError));
  if (fault || errors.length === attempts.length) throw fault ?? errors[0];
  const models = attempts.flatMap((attempt) => (attempt.status === "fulfilled" ? attempt.value : []));
  const [best, ...others] = models.sort(
    (a, b) =>
      Number(a.card.uncalibrated) - Number(b.card.uncalibrated) || errorReduction(b.card) - errorReduction(a.card),
  );
  return [asChosen(best, others, tryCount), ...others.map(({ card, text }) => ({ card, text }))];
}

/** The kept model, with scores that allow for its having been chosen. */
function asChosen(best: ValidatedModel, others: readonly ValidatedModel[], tryCount: number): TrainedModel {
  const rivals = others.flatMap(({ targets }) => targets);
  const targets = best.targets.map((target) => ({ ...target, card: withChoiceValidated(target, rivals, tryCount) }));
  return encodeModel({
    ...parseModel(best.text),
    card: { ...best.card, ...cardOfTargets(targets, best.card.warnings) },
  });
}

/** How much of the baseline's error a model removed, on average over its targets. */
function errorReduction({ targets }: ModelCard): number {
  const error = (score: Score): number => ("rmse" in score ? score.rmse : 1 - score.balancedAccuracy);
  return mean(
    targets.map(({ validation }) =>
      validation ? 1 - error(validation.score) / Math.max(error(validation.baseline), 1e-12) : -1,
    ),
  );
}
