import { otherStreams, type StreamInfo, streamOf } from "../../shared/core/stream.ts";

/** A horizontal band of the plot. Its top and height are in units of an electrode's row, counted down from the top. */
export type Row = { readonly label: string; readonly top: number; readonly height: number };

export type Rows = {
  readonly eeg: readonly Row[];
  /** For each further stream, a row for each channel. */
  readonly others: readonly (readonly (Row & { readonly unit: string })[])[];
  readonly motion?: Row;
  readonly predictions?: Row;
};

/** The share of the EEG's height that is left at the top for the markers' labels. */
const HEADROOM = 0.06;

export function rowsFor(streams: readonly StreamInfo[], hasPredictions: boolean): Rows {
  const electrodes = streamOf(streams, "eeg")?.channels ?? [];
  const others = otherStreams(streams);
  const size = Math.max(electrodes.length, 3);
  // However many other channels there are, together they get no more room than the EEG.
  const otherHeight = size / Math.max(6.5, others.flatMap(({ channels }) => channels).length);
  let top = HEADROOM * (electrodes.length > 0 ? size : otherHeight);
  const next = (label: string, height: number, spaceAbove = 0): Row => {
    top += spaceAbove + height;
    return { label, top: top - height, height };
  };
  return {
    eeg: electrodes.map(({ name }) => next(name, size / electrodes.length)),
    others: others.map(({ channels }) => channels.map(({ name, unit }) => ({ ...next(name, otherHeight), unit }))),
    motion: streamOf(streams, "motion") && next("Motion", size / 6.5, size / 40),
    predictions: hasPredictions ? next("Estimate", size / 5.5, size / 40) : undefined,
  };
}

export const allRows = ({ eeg, others, motion, predictions }: Rows): Row[] =>
  [...eeg, ...others.flat(), motion, predictions].filter((row) => row !== undefined);
