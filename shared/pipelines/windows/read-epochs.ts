import type { Recording } from "../../core/recording.ts";
import type { StreamEvent } from "../../core/stream.ts";
import { type JudgedEpoch, judge } from "./condition.ts";
import { type Epoch, eegOf } from "./epoch.ts";
import { Epocher, type EpocherOptions } from "./epocher.ts";

export type ReadHooks = {
  /** Sees every event as it is read. */
  readonly onEvent?: (event: StreamEvent) => void;
  /** Undoes the rounding to 32 bits of values that a text file gave in up to seven digits. */
  readonly asWritten?: boolean;
};

/** A recording's epochs, to its last sample. */
export async function* readEpochs(
  recording: Pick<Recording, "streams" | "read">,
  options: EpocherOptions & ReadHooks,
): AsyncGenerator<JudgedEpoch> {
  const epocher = new Epocher(recording.streams, options);
  const { rateHz } = eegOf(recording.streams);
  const finish = (epoch: Epoch): JudgedEpoch =>
    judge(options.asWritten ? { ...epoch, eeg: epoch.eeg.map((signal) => signal.map(shortDecimal)) } : epoch, rateHz);
  for await (const event of recording.read()) {
    options.onEvent?.(event);
    if (event.kind === "samples") yield* epocher.push(event).map(finish);
  }
  yield* epocher.flush().map(finish);
}

/** The decimal of six or seven digits that rounds to this 32-bit value, or else the value itself. */
function shortDecimal(value: number): number {
  const sixDigits = 10 ** Math.max(0, 5 - Math.floor(Math.log10(Math.abs(value))));
  for (let scale = sixDigits; scale <= 10 * sixDigits && scale < 1e20; scale *= 10) {
    const decimal = Math.round(value * scale) / scale;
    if (Math.fround(decimal) === value) return decimal;
  }
  return value;
}
