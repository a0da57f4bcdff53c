import type { Estimate } from "../../shared/core/estimate.ts";
import { INDICES } from "../../shared/core/indices.ts";
import type { ModelCard } from "../../shared/evaluation/card.ts";

/** One number of a model's output: a rating, or the probability of one class. */
export type PredictionChannel = {
  readonly target: string;
  readonly className?: string;
  readonly scale?: readonly [low: number, high: number];
};

export const predictionChannels = (model: Pick<ModelCard, "targets">): PredictionChannel[] =>
  model.targets.flatMap(({ name: target, task, scale, classes = [] }): PredictionChannel[] =>
    task === "regression" ? [{ target, scale }] : classes.map((className) => ({ target, className })),
  );

/** NaN where the estimate is withheld. */
export function predictionValue({ targets }: Estimate, { target, className = "" }: PredictionChannel): number {
  const found = targets[target];
  return (found?.task === "regression" ? found.value : found?.probabilities[className]) ?? Number.NaN;
}

/** Whether the estimate may drive feedback. */
export const isReliable = ({ withheld, unfamiliar }: Estimate): boolean => !withheld && !unfamiliar;

/** What is sent every second with or without a model. */
export const MEASURED_CHANNELS = [{ name: "activation", unit: "SD" } as const, ...INDICES];
