import type { Estimate } from "../core/estimate.ts";
import type { Recording } from "../core/recording.ts";
import { eegOf } from "../core/stream.ts";
import { sourceChannelsOf } from "./cleaning/clean-window.ts";
import { cleanOffline } from "./cleaning/offline.ts";
import { Estimator, estimateOf } from "./live/estimator.ts";
import { movementTest } from "./live/withholding.ts";
import type { Predictor } from "./predictor.ts";
import { WHOLE_RECORDING } from "./spans.ts";
import { readRawWindows } from "./windows/read-raw-windows.ts";

/** The estimates of a model whose recipe is offline, withheld by the same rules as live ones. */
export async function* offlineEstimates(recording: Recording, predictor: Predictor): AsyncGenerator<Estimate> {
  const { recipe } = predictor;
  const source = eegOf(recording.streams);
  const isMoving = movementTest(recording.streams);
  const estimator = new Estimator(predictor, {
    names: recipe.channels,
    sourceChannels: sourceChannelsOf(recipe, source),
  });
  for await (const window of cleanOffline(readRawWindows(recording, {}), source, {
    recipe,
    spans: [WHOLE_RECORDING],
  })) {
    const outcome = estimator.push(window, isMoving(window.raw.condition), window.raw.endSec);
    if (window.raw.whole) yield estimateOf(window.raw, source, predictor.id, outcome);
  }
}
