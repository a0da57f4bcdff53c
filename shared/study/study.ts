import type { Json } from "../core/json.ts";
import type { Labels, Scales } from "../core/ratings.ts";
import type { ReadOptions, Recording, TimeRange } from "../core/recording.ts";

/** A labelled stretch of signal. Baselines, practice and unrated trials are never listed. */
export type StudyTrial = {
  /** For people; it need not be unique. */
  readonly name: string;
  readonly labels: Labels;
  /** Shared by the trials in which people met the same picture or clip. */
  readonly stimulus?: string;
  /** Absent when the trial is the whole recording. */
  readonly span?: TimeRange;
};

/**
 * One person's signal, cleaned as a whole by one thread. Trials that were cut apart are best joined into one
 * recording, each as a segment of its own.
 */
export type StudyRecording = {
  /** Features are cached under this file's content and `part`. */
  readonly path: string;
  /** Its place in the library, whose consent applies even if the recording went on at another `path`. */
  readonly filedPath?: string;
  /** Tells the format's `open` which piece of the file is meant. */
  readonly part?: Json;
  readonly subject: string;
  /** One fitting of the headset. A subject's recordings without one count as a single sitting. */
  readonly session?: string;
  readonly trials: readonly StudyTrial[];
};

/** Features that another program computed: one row a window. */
export type StudyTable = {
  readonly columnNames: readonly string[];
  readonly trials: readonly (StudyTrial & { readonly subject: string; readonly rows: readonly Float64Array[] })[];
};

/** Plain data, so that it can cross to other threads. */
export type Study = {
  readonly name: string;
  /** The `name` of the `StudyFormat` that loaded it. */
  readonly format: string;
  /** Empty for a feature table. */
  readonly recordings: readonly StudyRecording[];
  readonly table?: StudyTable;
  /** The ends of each rating's scale, where the study states them. */
  readonly scales: Scales;
  readonly credit?: string;
  /** Its authors removed artefacts already, so none are rejected again. */
  readonly cleaned?: boolean;
  readonly warnings: readonly string[];
};

export type LoadOptions = {
  readonly read: ReadOptions;
  /** The labels that are wanted, which tells them from features in a table. */
  readonly targets?: readonly string[];
  /** A folder that exists, for what a format must unpack to give each thread its own piece. */
  readonly cacheFolder: string;
};

/** A way in which studies are laid out on disk. Each is listed in `index.ts`. */
export interface StudyFormat {
  /** For people: "DEAP". */
  readonly name: string;
  /** Quick: by names and first bytes. The path exists, and is a file or a folder. */
  recognises(path: string): Promise<boolean>;
  load(path: string, options: LoadOptions): Promise<Study>;
  /** Called on any thread. Without it, `path` is opened as an ordinary recording. */
  open?(recording: StudyRecording, read: ReadOptions): Promise<Recording>;
}
