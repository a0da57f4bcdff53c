import type { SourceStatus } from "../core/source.ts";
import type { Channel, Origin, StreamEvent, StreamInfo, Unit } from "../core/stream.ts";

/** Where a decoder puts what it finds. */
export interface DeviceSink {
  /** Comes before any event. A second call means that the rate or channels have changed, and ends the earlier streams. */
  announce(origin: Origin, streams: readonly StreamInfo[]): void;
  emit(event: StreamEvent): void;
  /** May repeat a status that has not changed. */
  report(status: SourceStatus): void;
}

/** A device that has sent nothing for this long is reported as silent. */
export const SILENCE_SEC = 1;

export const SIGNAL_LOST: SourceStatus = {
  state: "signal-lost",
  problem: {
    code: "signal-lost",
    problem: "The headset has stopped sending.",
    remedy: "Check that it is on and charged, and bring it nearer the receiver. Circumplex reconnects by itself.",
  },
};

/** Real headsets run up to 1% off their nominal rate. */
const RATE_TOLERANCE = 0.05;

export function rateWarnings(nominalHz: number, measuredHz: number): string[] {
  if (Math.abs(measuredHz / nominalHz - 1) <= RATE_TOLERANCE) return [];
  return [`Samples arrive at about ${Math.round(measuredHz)} Hz, not ${nominalHz} Hz, so frequencies may be wrong.`];
}

export const sameStreams = (a: readonly StreamInfo[], b: readonly StreamInfo[]): boolean =>
  JSON.stringify(a) === JSON.stringify(b);

export const channels = (names: readonly string[], unit: Unit): Channel[] => names.map((name) => ({ name, unit }));
