import { eegOf } from "../../../shared/core/stream.ts";
import { activationChannels } from "../../../shared/pipelines/live/activation.ts";
import { replayEstimates } from "../../../shared/pipelines/live/replay.ts";
import { offlineEstimates } from "../../../shared/pipelines/offline-estimates.ts";
import { liveMismatch, streamMismatch } from "../../../shared/pipelines/predictor.ts";
import { electrodesOf } from "../../../shared/pipelines/recipe-template.ts";
import { openWithoutBadElectrodes } from "../../workers/usable-recording.ts";
import { type CommonOptions, type ReadFlags, readOptions } from "../options.ts";
import { warn } from "../output.ts";
import { loadModel, loadRest, printEstimate, warnOfLimits } from "./estimates.ts";

type Options = CommonOptions &
  ReadFlags & { readonly model?: string; readonly rest?: string; readonly offline?: boolean };

export async function predict(path: string, options: Options): Promise<void> {
  const { predictor, card } = await loadModel(options.model);
  const recording = await openWithoutBadElectrodes(path, readOptions(options));
  try {
    const eeg = eegOf(recording.streams);
    const offline = options.offline && predictor.recipe.mode === "offline";
    const mismatch = offline ? streamMismatch(`"${card.name}"`, predictor.recipe, eeg) : liveMismatch(predictor, eeg);
    const hasActivation = activationChannels(electrodesOf(eeg), eeg.rateHz).length > 0;
    if (mismatch && (options.model !== undefined || !hasActivation)) throw mismatch;
    const rest = options.rest === undefined ? undefined : await loadRest(options.rest, readOptions(options), eeg);
    if (mismatch) warn("The starter model does not fit this headset, so only activation and the indices are given.");
    warnOfLimits(mismatch ? { ...card, uncalibrated: false } : card, recording.origin);
    let lineCount = 0;
    for await (const estimate of (offline ? offlineEstimates : replayEstimates)(recording, predictor, rest)) {
      printEstimate(estimate, { json: options.json, card, origin: recording.origin, startSec: 0 });
      lineCount++;
    }
    for (const warning of recording.warnings) warn(warning);
    if (lineCount === 0) warn("The recording holds less than one second of signal, so there is no window.");
  } finally {
    await recording.close();
  }
}
