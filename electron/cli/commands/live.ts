import { mainStream } from "../../../shared/core/stream.ts";
import { printEstimate, warnOfLimits } from "./estimates.ts";
import { acquisitionFor, type LiveOptions, runLive } from "./live-run.ts";

/** Lets the last window finish when the headset runs a little slow or its motion comes a little late. */
const OVERRUN_SEC = 0.25;

export function live(options: LiveOptions): Promise<void> {
  const acquisition = acquisitionFor(options);
  let startSec: number | undefined;
  acquisition.events.add((event) => {
    const { origin, model, streams } = acquisition.state;
    if (event.kind === "samples" && event.streamId === mainStream(streams).id) startSec ??= event.timeSec;
    if (event.kind === "estimate" && origin && model)
      printEstimate(event, { json: options.json, card: model, origin, startSec: startSec ?? 0 });
  });
  return runLive(acquisition, options, {
    overrunSec: OVERRUN_SEC,
    onOpen: ({ origin }, { card, isUsable }) => isUsable && warnOfLimits(card, origin),
  });
}
