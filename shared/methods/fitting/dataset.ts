import type { Labels } from "../../core/ratings.ts";
import type { Table } from "../../learning/table.ts";
import type { Recipe } from "../../pipelines/recipe.ts";
import type { CorrectionCounts, FeatureColumn } from "../../pipelines/window-table.ts";

export type Trial = {
  readonly subject: string;
  readonly name: string;
  readonly labels: Labels;
  readonly stimulus?: string;
  /** Sorts a participant's trials by time. Without it, they happened in the order listed. */
  readonly order?: number;
};

/** The rows from `start` up to, but not including, `end`. */
export type RowRange = { readonly start: number; readonly end: number };

/** A study's windows under one recipe. Its large arrays lie in shared memory, so threads pass it without copying. */
export type Dataset = {
  /** Null for a feature table. */
  readonly recipe: Recipe | null;
  readonly columns: readonly FeatureColumn[];
  /** One row a window. Rows that belong to no trial are unlabelled signal. */
  readonly table: Table;
  /** The rows of each of the study's trials, in order of time. A trial without usable signal has none. */
  readonly trialRows: readonly Int32Array[];
  /** The rows of each session, in order of time. A session is one fitting of the headset. */
  readonly sessions: readonly RowRange[];
  /** From the start of the session. A feature table counts rows instead. */
  readonly timesSec: Float64Array;
  /** One row a window, in the order of `CONFOUND_COLUMNS`. Null for a feature table, and 0 under a causal recipe. */
  readonly confounds: Table | null;
  readonly hasMotion: boolean;
  /** For each recording, what offline cleaning did. */
  readonly corrections: readonly CorrectionCounts[];
  /** For each trial, what the method's `rankTrial` found in its signal alone. */
  readonly trialRanks?: readonly (readonly (readonly number[])[])[];
  readonly simulated: boolean;
  readonly warnings: readonly string[];
};

/** The electrodes that the columns measure, in order of first appearance. */
export const electrodesOf = (columns: readonly FeatureColumn[]): string[] => [
  ...new Set(columns.flatMap((column) => column.channels)),
];

export const columnsWhere = (columns: readonly FeatureColumn[], keep: (column: FeatureColumn) => boolean): number[] =>
  columns.flatMap((column, index) => (keep(column) ? index : []));
