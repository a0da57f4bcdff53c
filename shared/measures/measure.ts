// What a measure is. Each is one file, listed in `index.ts`.
import type { Recording, TimeRange } from "../core/recording.ts";
import type { StreamKind } from "../core/stream.ts";
import type { Band } from "./bands.ts";
import type { LoadedRecording } from "./loaded-stream.ts";
import type { ElectrodeSpectrum, Span } from "./span-spectra.ts";

/** One name in the table's `measure` column, and its entry in the data dictionary. */
export type MeasureInfo = {
  /** "power_alpha". */
  readonly name: string;
  /** "Alpha power". */
  readonly label: string;
  readonly unit: string;
  /** Whole sentences, fit for a methods section. */
  readonly definition: string;
  /** A power is put in dB before it is averaged, compared or corrected for a baseline. */
  readonly isPower?: boolean;
};

export type MeasuredValue = {
  readonly measure: string;
  /** An electrode, a pair such as "F4-F3", or empty for a measure of the whole head or body. */
  readonly electrode: string;
  /** NaN if there is none. */
  readonly value: number;
  /** 0 if the span had no usable signal, which marks the row as excluded. */
  readonly secondsUsed: number;
};

export type MeasureContext = LoadedRecording & {
  /** Open, for a measure that reads the untouched signal itself. The EEG among `streams` is filtered. */
  readonly recording: Recording;
  /** Opens the recording that holds the session's rest. Without a `span`, the rest is at its start. */
  withRest<Result>(use: (recording: Recording, span?: TimeRange) => Promise<Result>): Promise<Result>;
  readonly bands: readonly Band[];
  /** The cleaned spectrum of each electrode, computed once for all measures. */
  spectra(span: Span): readonly ElectrodeSpectrum[];
};

/** A span's end may be infinite, or lie past the end of the recording. */
export type MeasureSpan = (span: Span) => readonly MeasuredValue[];

export interface Measure {
  /** The measure applies to a recording that has a stream of any of these kinds. Those streams are loaded. */
  readonly kinds: readonly StreamKind[];
  /** Set if `prepare` calls `withRest`, which makes the answer depend on another file. */
  readonly usesRest?: boolean;
  describe(bands: readonly Band[]): readonly MeasureInfo[];
  /** Called once for each recording, for work on the whole signal such as finding heartbeats. */
  prepare(context: MeasureContext): MeasureSpan | Promise<MeasureSpan>;
}
