// What the app shows of a file while it asks how to read it.
import type { Problem } from "../core/errors.ts";
import type { ReadOptions, Recording } from "../core/recording.ts";

export type PreviewColumn = {
  readonly label: string;
  /** An EEG channel's name, or a word such as "Time". Empty for a column that is not read as any of these. */
  readonly readAs: string;
  readonly isEeg: boolean;
  readonly cells: readonly string[];
};

export type PreviewTrace = { readonly name: string; readonly valuesUv: readonly number[]; readonly sdUv: number };

export type FilePreview = {
  readonly name: string;
  /** Empty for a file that is not a text table. */
  readonly columns: readonly PreviewColumn[];
  readonly streamChoices: readonly string[];
  /** Why the file cannot be read with these options. */
  readonly problem?: Problem;
  readonly signal?: Pick<Recording, "format" | "rateOrigin" | "warnings"> & {
    readonly rateHz: number;
    readonly streamName?: string;
    readonly channelCount: number;
    readonly durationSec: number;
    readonly traces: readonly PreviewTrace[];
  };
};

/** What can be known of a file before it is opened. */
export type FileInspection = {
  /** The same for every text table with these columns. */
  readonly layoutKey?: string;
  /** What the operator should be asked, though the file could be read without an answer. */
  readonly question?: string;
  readonly remembered?: ReadOptions;
};
