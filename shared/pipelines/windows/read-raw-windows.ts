import type { Recording } from "../../core/recording.ts";
import type { StreamEvent } from "../../core/stream.ts";
import { type GradedWindow, type RawWindow, withQuality } from "./raw-window.ts";
import { type CutterOptions, WindowCutter } from "./window-cutter.ts";

export type ReadHooks = {
  /** Sees every event as it is read. */
  readonly onEvent?: (event: StreamEvent) => void;
  /** Undoes the rounding to 32 bits of values that a text file gave in up to seven digits. */
  readonly asWritten?: boolean;
};

/** A recording's windows, to its last sample. */
export async function* readRawWindows(
  recording: Pick<Recording, "streams" | "read">,
  options: CutterOptions & ReadHooks,
): AsyncGenerator<GradedWindow> {
  const cutter = new WindowCutter(recording.streams, options);
  const asWritten = (window: RawWindow): RawWindow => ({
    ...window,
    eeg: window.eeg.map((signal) => signal.map(shortDecimal)),
  });
  const finish = (window: RawWindow): GradedWindow =>
    withQuality(options.asWritten ? asWritten(window) : window, recording.streams);
  for await (const event of recording.read()) {
    options.onEvent?.(event);
    if (event.kind === "samples") yield* cutter.push(event).map(finish);
  }
  yield* cutter.flush().map(finish);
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
