// The screen shows running averages, since a number that jumps every second cannot be read. Recordings keep each second.
import type { Estimate, TargetEstimate } from "../../shared/core/estimate.ts";
import type { ModelCard } from "../../shared/evaluation/card.ts";
import { Smoother } from "../../shared/methods/fitting/estimator.ts";

export const DISPLAY_SMOOTHING_SEC = 4;

/** The running average of whatever `read` gives, at each estimate. A second without a value stays without one. */
export function smoothedValues(
  estimates: readonly Estimate[],
  read: (estimate: Estimate) => number | null | undefined,
): (number | null)[] {
  const smoother = new Smoother(DISPLAY_SMOOTHING_SEC);
  return estimates.map((estimate) => {
    const value = read(estimate);
    return typeof value === "number" ? smoother.push([value], estimate.timeSec)[0] : null;
  });
}

/** A model's own estimates. If the model does little smoothing of its own, its ratings are smoothed here. */
export function shownEstimates(
  all: readonly Estimate[],
  model: Pick<ModelCard, "id" | "smoothingSec">,
): readonly Estimate[] {
  const own = all.filter(({ modelId }) => modelId === model.id);
  if ((model.smoothingSec ?? 0) >= DISPLAY_SMOOTHING_SEC) return own;
  const smoothers = new Map<string, Smoother>();
  return own.map((estimate) => {
    const targets = Object.entries(estimate.targets).map(([name, target]): [string, TargetEstimate] => {
      if (target.task !== "regression") return [name, target];
      const smoother = smoothers.get(name) ?? new Smoother(DISPLAY_SMOOTHING_SEC);
      smoothers.set(name, smoother);
      const [value, low, high] = smoother.push([target.value, ...(target.interval ?? [])], estimate.timeSec);
      return [name, { ...target, value, interval: target.interval && [low, high] }];
    });
    return { ...estimate, targets: Object.fromEntries(targets) };
  });
}
