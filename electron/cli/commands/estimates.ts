// What `live` and `predict` share: the model, and the line that each estimate becomes.

import { type Estimate, estimatedValue, type TargetEstimate } from "../../../shared/core/estimate.ts";
import type { ReadOptions } from "../../../shared/core/recording.ts";
import type { Origin, StreamInfo } from "../../../shared/core/stream.ts";
import type { ModelCard } from "../../../shared/evaluation/card.ts";
import { createPredictor } from "../../../shared/evaluation/predictor.ts";
import { validationStatus } from "../../../shared/evaluation/validation-status.ts";
import type { Rest } from "../../../shared/pipelines/live/activation.ts";
import type { Predictor } from "../../../shared/pipelines/predictor.ts";
import { readRest } from "../../../shared/pipelines/read-rest.ts";
import { readModel, STARTER_MODEL_PATH } from "../../storage/models.ts";
import { openRecording } from "../../storage/open-recording.ts";
import { printResult, warn } from "../output.ts";

export type LoadedModel = { readonly predictor: Predictor; readonly card: ModelCard; readonly text: string };

export async function loadModel(path: string = STARTER_MODEL_PATH): Promise<LoadedModel> {
  const { model, text } = await readModel(path);
  return { predictor: createPredictor(model), card: model.card, text };
}

export function warnOfLimits(card: ModelCard, origin: Origin): void {
  if (origin.simulated) warn("The signal is simulated.");
  if (card.simulated) warn(`"${card.name}" was trained on simulated signal.`);
  const unproven = card.targets
    .filter(({ validation }) => validation?.verdict !== "above-chance")
    .map(({ name }) => name);
  if (card.uncalibrated)
    warn(
      `"${card.name}" has not been shown to beat chance for ${unproven.join(" or ")}, so those estimates are not validated.`,
    );
}

/** The read flags describe the rest's file too, as it comes from the same headset. */
export async function loadRest(path: string, read: ReadOptions, eeg: StreamInfo): Promise<Rest> {
  const recording = await openRecording(path, read);
  try {
    const rest = await readRest(recording, eeg);
    for (const warning of recording.warnings) warn(`Rest: ${warning}`);
    const faulty = rest.faulty.map((channel) => rest.channels[channel]);
    if (faulty.length > 0) warn(`Activation leaves out ${faulty.join(", ")}, which did not work during the rest.`);
    return rest;
  } finally {
    await recording.close();
  }
}

export type LineContext = {
  readonly json?: boolean;
  readonly card: ModelCard;
  readonly origin: Origin;
  /** The time of the first EEG sample. */
  readonly startSec: number;
};

export function printEstimate(estimate: Estimate, context: LineContext): void {
  const line = {
    // To the microsecond, which hides the rounding of the host's clock.
    timeSec: Number((estimate.timeSec - context.startSec).toFixed(6)),
    valence: estimatedValue(estimate, "valence"),
    arousal: estimatedValue(estimate, "arousal"),
    withheld: estimate.withheld?.reason ?? null,
    withheldCode: estimate.withheld?.code ?? null,
    quality: estimate.quality,
    targets: estimate.targets,
    unfamiliar: estimate.unfamiliar,
    adaptedTrials: estimate.adaptedTrials ?? 0,
    uncalibrated: context.card.uncalibrated,
    simulated: context.origin.simulated || context.card.simulated,
    validation: Object.fromEntries(
      context.card.targets.map((target) => [target.name, validationStatus(context.card, target)]),
    ),
    activation: estimate.activation,
    rest: estimate.rest,
    indices: estimate.indices,
    artefact: estimate.artefact,
    humUv: estimate.humUv,
    body: estimate.body,
  };
  printResult(context, line, () => `${line.timeSec.toFixed(1).padStart(7)} s  ${describe(estimate)}`);
}

function describe({ withheld, targets, unfamiliar, quality, activation, indices }: Estimate): string {
  const poor = Object.entries(quality).filter(([, grade]) => grade !== "good" && grade !== "fair");
  return [
    withheld && `no estimate: ${withheld.reason}`,
    ...Object.entries(targets).map(([name, target]) => `${name} ${describeTarget(target)}`),
    typeof activation === "number" && `activation ${activation.toFixed(1)}`,
    indices?.heartRate && `heart ${indices.heartRate.toFixed(0)}/min`,
    indices?.skinLevel && `skin ${indices.skinLevel.toFixed(2)} µS`,
    unfamiliar && "(unlike the training data)",
    poor.length > 0 && withheld?.code !== "not-worn" && `[${poor.map((entry) => entry.join(" ")).join(", ")}]`,
  ]
    .filter(Boolean)
    .join("  ");
}

function describeTarget(target: TargetEstimate): string {
  if (target.task === "classification")
    return `${target.label} (${Math.round(100 * target.probabilities[target.label])}%)`;
  return `${target.value.toFixed(2)}${target.interval ? ` (${target.interval.map((end) => end.toFixed(1)).join("–")})` : ""}`;
}
