// One participant's own model: each method that suits their labels, validated by trial, the best first.
import { UserError } from "../core/errors.ts";
import { mean } from "../core/numbers.ts";
import type { ReportProgress } from "../core/progress.ts";
import { methodNamed } from "../methods/index.ts";
import { adaptModel } from "./adapt-model.ts";
import type { ModelCard } from "./card.ts";
import type { FeatureStore } from "./feature-store.ts";
import type { Model } from "./model.ts";
import type { MethodName } from "./names.ts";
import { METHOD_NAMES } from "./names.ts";
import { portions } from "./portions.ts";
import type { Score } from "./results.ts";
import type { Settings } from "./settings.ts";
import { defaultTargets, type TrainedModel, type TrainOptions, train } from "./train.ts";

/** The participant is waiting, so Garg's forests are smaller than the paper's. */
const QUICKER: Partial<Record<MethodName, Partial<Settings>>> = { garg: { treeCount: 50, minLeafSize: 5 } };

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
  const reports = portions(report, tryCount);
  const nameFor = (kind: string): string => `${options.name ?? study.subjects.join(", ")} (${kind})`;
  const attempts = await Promise.allSettled([
    ...methods.map((method, index) =>
      train(
        store,
        { targets, name: nameFor(method), tryCount },
        { ...common, ...QUICKER[method], method },
        reports[index],
      ),
    ),
    ...(groupModel
      ? [adaptModel(store, groupModel, { name: nameFor("adapted"), tryCount }, reports[methods.length])]
      : []),
  ]);
  const errors = attempts.flatMap((attempt) => (attempt.status === "rejected" ? [attempt.reason] : []));
  const fault = errors.find((error) => !(error instanceof UserError));
  if (fault || errors.length === attempts.length) throw fault ?? errors[0];
  const models = attempts.flatMap((attempt) => (attempt.status === "fulfilled" ? attempt.value : []));
  return models.sort(
    (a, b) => Number(a.card.uncalibrated) - Number(b.card.uncalibrated) || merit(b.card) - merit(a.card),
  );
}

/** How much of the baseline's error a model removed, on average over its targets. */
function merit({ targets }: ModelCard): number {
  const error = (score: Score): number => ("rmse" in score ? score.rmse : 1 - score.balancedAccuracy);
  return mean(
    targets.map(({ validation }) =>
      validation ? 1 - error(validation.score) / Math.max(error(validation.baseline), 1e-12) : -1,
    ),
  );
}
