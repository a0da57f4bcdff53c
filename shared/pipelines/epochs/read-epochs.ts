import type { Recording } from "../../core/recording.ts";
import type { StreamEvent } from "../../core/stream.ts";
import { type JudgedEpoch, judge } from "./condition.ts";
import { eegOf } from "./epoch.ts";
import { Epocher, type EpocherOptions } from "./epocher.ts";

/** A recording's epochs, to its last sample. `onEvent` sees every event as it is read. */
export async function* readEpochs(
  recording: Pick<Recording, "streams" | "read">,
  options: EpocherOptions,
  onEvent?: (event: StreamEvent) => void,
): AsyncGenerator<JudgedEpoch> {
  const epocher = new Epocher(recording.streams, options);
  const { rateHz } = eegOf(recording.streams);
  for await (const event of recording.read()) {
    onEvent?.(event);
    if (event.kind === "samples") for (const epoch of epocher.push(event)) yield judge(epoch, rateHz);
  }
  for (const epoch of epocher.flush()) yield judge(epoch, rateHz);
}
