import type { Estimate } from "../core/estimate.ts";
import type { Recording } from "../core/recording.ts";
import { sourceChannelsOf } from "./cleaning/clean-epoch.ts";
import { cleanOffline } from "./cleaning/offline.ts";
import { Estimator, estimateOf } from "./live/estimator.ts";
import { movementTest } from "./live/withholding.ts";
import type { Predictor } from "./predictor.ts";
import { WHOLE_RECORDING } from "./spans.ts";
import { eegOf } from "./windows/epoch.ts";
import { readEpochs } from "./windows/read-epochs.ts";

/** The estimates of a model whose recipe is offline, withheld by the same rules as live ones. */
export async function* offlineEstimates(recording: Recording, predictor: Predictor): AsyncGenerator<Estimate> {
  const { recipe } = predictor;
  const source = eegOf(recording.streams);
  const isMoving = movementTest(recording.streams);
  const estimator = new Estimator(predictor, {
    names: recipe.channels,
    sourceChannels: sourceChannelsOf(recipe, source),
  });
  for await (const epoch of cleanOffline(readEpochs(recording, {}), source, { recipe, spans: [WHOLE_RECORDING] })) {
    const outcome = estimator.push(epoch, isMoving(epoch.raw.condition), epoch.raw.endSec);
    if (epoch.raw.whole) yield estimateOf(epoch.raw, source, predictor.id, outcome);
  }
}
