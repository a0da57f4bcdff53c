import { printEstimate, warnOfLimits } from "./estimates.ts";
import { type LiveOptions, runLive } from "./live-run.ts";

/** Lets the last window finish when the headset runs a little slow or its motion comes a little late. */
const OVERRUN_SEC = 0.25;

export function live(options: LiveOptions): Promise<void> {
  let startSec: number | undefined;
  return runLive(options, {
    overrunSec: OVERRUN_SEC,
    async begin({ origin }, { card, isUsable }) {
      if (isUsable) warnOfLimits(card, origin);
      return {
        push(event) {
          if (event.kind === "samples" && event.streamId === "eeg") startSec ??= event.timeSec;
          if (event.kind === "estimate")
            printEstimate(event, { json: options.json, card, origin, startSec: startSec ?? 0 });
        },
        end: async () => {},
      };
    },
  });
}
