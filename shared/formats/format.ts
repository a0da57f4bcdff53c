import type { ByteSource } from "../core/bytes.ts";
import type { ReadOptions, Recording } from "../core/recording.ts";

export type Compression = "gzip" | "zlib" | "raw";

/** Decompresses as the result is read. Damaged input is a `UserError` that names the file. */
export type Inflate = (
  name: string,
  chunks: AsyncIterable<Uint8Array>,
  compression: Compression,
) => AsyncIterable<Uint8Array>;

/** A file to be read, with what a format may need of its surroundings. */
export interface InputFile {
  /** The bytes as stored, which are compressed if `gzipped`. */
  readonly source: ByteSource;
  readonly gzipped: boolean;
  /** The start of the content. */
  readonly head: Uint8Array;
  /** The whole content from its start. May be called again. With `reuse`, each piece may overwrite the one before. */
  chunks(options?: { readonly reuse: boolean }): AsyncIterable<Uint8Array>;
  readonly folderName: string;
  readonly inflate: Inflate;
  /** Another file of the same folder, or null if there is none. The caller closes it. */
  sibling(name: string): Promise<ByteSource | null>;
}

/** A change of a trigger channel to a code other than 0. */
export type Trigger = { readonly timeSec: number; readonly code: number };

/** A recording that was opened from a file. */
export type RecordingFile = Recording & {
  /** Whether a range can be read without reading everything before it. */
  readonly isSeekable?: boolean;
  /** The names that the `stream` option can take, in a format that has the option. */
  readonly streamChoices?: readonly string[];
  /** The events of an EDF or BDF file's trigger signals. They are among the markers too. */
  triggers?(): Promise<readonly Trigger[]>;
};

/** A file for a writer to put beside the one asked for. Null content removes a file that an earlier export left. */
export type OutputFile = {
  readonly name: string;
  readonly content: string | Uint8Array | AsyncIterable<string | Uint8Array> | null;
};

export type WriteRequest = {
  /** The name of the file that was asked for, without its folder. */
  readonly name: string;
  /** The participant's code. */
  readonly subject?: string;
  warn(warning: string): void;
};

/**
 * A file format, which `index.ts` lists. The help and the app's forms load every format, so a large reader or writer
 * is imported only when it is called.
 */
export interface Format {
  /** For people: "EDF+". */
  readonly label: string;
  /** In lower case, without the dot. A writer uses the first, which is also the format's name in `convert --to`. */
  readonly endings: readonly string[];
  /** Endings that many files other than recordings have. Dialogs offer them, but converting a folder skips them. */
  readonly genericEndings?: readonly string[];
  /** The endings of the files that hold its samples and markers, which share its name. */
  readonly partEndings?: readonly string[];
  /** A text file may be gzipped. */
  readonly isText?: boolean;
  /** Set for a format that accepts almost any file, and so is tried after all the others. */
  readonly isFallback?: boolean;
  /** Decides quickly, and by the file's content, because a file's name may be wrong. */
  recognises(file: InputFile): boolean;
  /** Closing the result closes the file's source. */
  open(file: InputFile, options: ReadOptions): Promise<RecordingFile>;
  readonly writer?: {
    /** What the format keeps, for the export form. */
    readonly description: string;
    /** The file asked for comes first. A stream that the format cannot hold needs a file of its own or a warning. */
    write(recording: Recording, request: WriteRequest): Promise<OutputFile[]>;
  };
}

/** A copy of a recording with some changes. Spreading would lose a class's methods and any later warnings. */
export const withChanges = (
  file: RecordingFile,
  changes: Partial<RecordingFile>,
  addedWarnings: readonly string[] = [],
): RecordingFile => ({
  ...file,
  read: (range) => file.read(range),
  close: () => file.close(),
  ...changes,
  get warnings() {
    return [...addedWarnings, ...file.warnings];
  },
});

/** Adds a warning unless it is already there, because every pass over a file finds the same problems. */
export const warnOnce =
  (warnings: string[]) =>
  (warning: string): void => {
    if (!warnings.includes(warning)) warnings.push(warning);
  };

const CHUNK_BYTE_COUNT = 1 << 20;

/** A stretch of a file, a piece at a time. With `reuse`, each piece may overwrite the one before. */
export async function* chunksOf(
  source: ByteSource,
  start: number = 0,
  end: number = source.byteCount,
  reuse: boolean = false,
): AsyncIterable<Uint8Array> {
  const scratch = reuse ? new Uint8Array(Math.min(CHUNK_BYTE_COUNT, source.byteCount)) : undefined;
  for (let offset = start; offset < Math.min(end, source.byteCount); offset += CHUNK_BYTE_COUNT) {
    yield await source.read(offset, Math.min(CHUNK_BYTE_COUNT, end - offset), scratch);
  }
}
