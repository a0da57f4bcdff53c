import type { Estimate } from "../core/estimate.ts";
import type { Recording } from "../core/recording.ts";
import { eegOf } from "../core/stream.ts";
import { sourceChannelsOf } from "./cleaning/clean-window.ts";
import { cleanOffline } from "./cleaning/offline.ts";
import type { Rest } from "./live/activation.ts";
import { Estimator, estimateOf } from "./live/estimator.ts";
import { Measurements } from "./live/measurements.ts";
import type { Predictor } from "./predictor.ts";
import { WHOLE_RECORDING } from "./spans.ts";
import { readRawWindows } from "./windows/read-raw-windows.ts";

/** The estimates of a model whose recipe is offline, withheld by the same rules as live ones. */
export async function* offlineEstimates(
  recording: Recording,
  predictor: Predictor,
  rest?: Rest,
): AsyncGenerator<Estimate> {
  const { recipe } = predictor;
  const source = eegOf(recording.streams);
  const estimator = new Estimator(predictor, {
    names: recipe.channels,
    sourceChannels: sourceChannelsOf(recipe, source),
  });
  const measurements = new Measurements(source);
  if (rest) measurements.changeRest({ origin: "file", rest }, 0);
  const windows = readRawWindows(recording, {});
  for await (const window of cleanOffline(windows, source, { recipe, spans: [WHOLE_RECORDING] })) {
    const outcome = estimator.push(window, window.raw.endSec);
    const measured = measurements.push(window.raw);
    measurements.finishRest();
    if (window.raw.whole) yield estimateOf(window.raw, source, predictor.id, { ...outcome, ...measured });
  }
}
