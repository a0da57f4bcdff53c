import { UserError } from "../core/errors.ts";
import type { TargetEstimate } from "../core/estimate.ts";
import { argMax, clamp } from "../core/numbers.ts";
import { loadFitted } from "../learning/index.ts";
import type { Predicts } from "../learning/learner.ts";
import { corrected } from "../methods/fitting/adaptation.ts";
import { RunningMean, subtractReference } from "../methods/fitting/alignment.ts";
import { type Estimator, estimate, Smoother } from "../methods/fitting/estimator.ts";
import { featureColumns } from "../pipelines/features/index.ts";
import type { Prediction, Predictor } from "../pipelines/predictor.ts";
import type { TargetCard } from "./card.ts";
import { outOfRangeShare } from "./familiarity.ts";
import { LiveAdaptation } from "./live-adaptation.ts";
import { damagedModel, type Model, type StoredEstimator } from "./model.ts";

const OUT_OF_RANGE_SMOOTHING_SEC = 2;

export function loadEstimator(name: string, stored: StoredEstimator): Estimator<Predicts> {
  const members = stored.members.map(({ weight, fitted }) => ({ weight, fitted: loadFitted(fitted) }));
  const fits = ({ fitted }: { fitted: Predicts }): boolean =>
    fitted.columnCount === stored.columns.length && fitted.outputCount === stored.offset.length;
  if (!members.every(fits)) throw damagedModel(`"${name}"`, "a learner does not fit its columns or classes");
  return { ...stored, members };
}

/** Aligns, predicts and smooths window by window, exactly as the "as live" evaluation does. */
export function createPredictor(model: Model): Predictor {
  const { card, recipe, columnNames } = model;
  if (!recipe) {
    throw new UserError("model-without-recipe", {
      problem: `"${card.name}" was trained on a feature table, so it cannot say how to get its features from EEG.`,
      remedy: "Train on recordings.",
    });
  }
  const computed = featureColumns(recipe);
  if (computed.length !== columnNames.length || computed.some(({ name }, column) => name !== columnNames[column])) {
    throw damagedModel(`"${card.name}"`, "its features are not those of its recipe");
  }
  const estimators = model.estimators.map((stored) => loadEstimator(card.name, stored));
  let state = initialState(model, estimators);
  return {
    id: card.id,
    name: card.name,
    recipe,
    predict: (features, elapsedSec) => state.predict(features, elapsedSec),
    learn: model.estimators.some(adaptsLive) ? (rating) => state.learn(rating) : undefined,
    reset() {
      state = initialState(model, estimators);
    },
  };
}

/** A model that is already fitted to one person stays as it was validated. */
const adaptsLive = (stored: StoredEstimator): stored is StoredEstimator & { personVariance: number } =>
  stored.personVariance !== undefined && !stored.correction;

type PredictorState = Required<Pick<Predictor, "predict" | "learn">>;

function initialState(model: Model, estimators: readonly Estimator<Predicts>[]): PredictorState {
  const { card, smoothing, familiarity } = model;
  const reference = new RunningMean(model.columnNames.length, model.reference);
  const outOfRange = new Smoother(OUT_OF_RANGE_SMOOTHING_SEC);
  const smoothers = estimators.map(() => new Smoother(smoothing.timeConstantSec));
  const adaptations = model.estimators.map((stored, index) =>
    adaptsLive(stored) ? new LiveAdaptation(card.targets[index], stored.personVariance) : null,
  );
  const halfWindowSec = (model.recipe?.windowSec ?? 0) / 2;

  function outputsOf(index: number, row: Float32Array, elapsedSec: number): number[] {
    const estimator = estimators[index];
    const correction = model.estimators[index].correction ?? adaptations[index]?.correction;
    const inputs = new Float32Array(estimator.columns.map((column) => row[column]));
    subtractReference(inputs, reference.mean, estimator);
    const values = smoothing.of === "features" ? smoothers[index].push(inputs, elapsedSec) : inputs;
    const raw = estimate(estimator, { rowCount: 1, columnCount: values.length, values }).values;
    adaptations[index]?.remember({ middleSec: elapsedSec - halfWindowSec, inputs: values, outputs: raw });
    const outputs = correction ? corrected(raw, correction, values) : raw;
    return Array.from(smoothing.of === "outputs" ? smoothers[index].push(outputs, elapsedSec) : outputs);
  }

  function predict(features: Float64Array, elapsedSec: number): Prediction {
    // Training rows were 32-bit, and a tree's thresholds lie between such values.
    const row = new Float32Array(features);
    reference.add(row);
    const targets = card.targets.map((target, index) => [
      target.name,
      describe(target, outputsOf(index, row, elapsedSec), estimators[index].halfWidth),
    ]);
    const [share] = outOfRange.push([outOfRangeShare(familiarity, row)], elapsedSec);
    const adaptedTrials = Math.max(...adaptations.map((adaptation) => adaptation?.trialCount ?? 0));
    return {
      targets: Object.fromEntries(targets),
      unfamiliar: share > familiarity.limit,
      ...(adaptedTrials > 0 && { adaptedTrials }),
    };
  }

  return {
    predict,
    learn(rating) {
      for (const adaptation of adaptations) adaptation?.learn(rating);
    },
  };
}

function describe(target: TargetCard, outputs: readonly number[], halfWidth: number | null): TargetEstimate {
  const { task, classes, scale: [low, high] = [-Infinity, Infinity] } = target;
  if (task === "classification" && classes) {
    const probabilities = Object.fromEntries(classes.map((label, index) => [label, outputs[index]]));
    return { task, label: classes[argMax(outputs)], probabilities };
  }
  const value = clamp(outputs[0], low, high);
  if (halfWidth === null) return { task: "regression", value };
  return { task: "regression", value, interval: [Math.max(low, value - halfWidth), Math.min(high, value + halfWidth)] };
}
