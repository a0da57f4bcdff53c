import type { Origin, StreamEvent, StreamInfo } from "./stream.ts";

export type TimeRange = { readonly startSec: number; readonly endSec: number };

/** A stored recording of any format. Times count from the first sample of the EEG, or of the first stream if there is no EEG. */
export interface Recording {
  /** For people: "EDF (Emotiv TestBench)". */
  readonly format: string;
  readonly origin: Origin;
  readonly streams: readonly StreamInfo[];
  /** Wall-clock time of the first sample in ISO 8601, where the file has it. */
  readonly startedAt?: string;
  /** Where the EEG's rate came from, if the file does not state it. */
  readonly rateOrigin?: "given" | "measured" | "assumed";
  /** Complete once the recording has been read to its end. */
  readonly warnings: readonly string[];
  /**
   * Streams the events in about the order of their times, each stream's in exact order. May be called again.
   * With a range, blocks may reach past its ends.
   */
  read(range?: TimeRange): AsyncIterable<StreamEvent>;
  close(): Promise<void>;
}

export const READ_UNITS = ["uv", "v", "neurosky", "mv", "nv"] as const;

/** What the user supplies when a file does not say, or says wrongly. */
export type ReadOptions = {
  readonly rateHz?: number;
  readonly channels?: readonly string[];
  readonly units?: (typeof READ_UNITS)[number];
  /** Which of an XDF file's streams is the EEG: its name, its source id or its number. */
  readonly stream?: string;
};
