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
  /** Another file of the same folder, or null if there is none. The caller closes it. */
  sibling(name: string): Promise<ByteSource | null>;
}

/** A change of a trigger line to a code other than 0. */
export type Trigger = { readonly timeSec: number; readonly code: number };

/** A recording, with the parts of its file that are not among its streams. */
export type RecordingFile = Recording & {
  /** Signals at another rate than the EEG's, as one recording for each rate. */
  readonly otherRates?: readonly Recording[];
  /** The events of a BioSemi `Status` signal. */
  triggers?(): Promise<readonly Trigger[]>;
};

/** A kind of file that can be read. Each is listed in `registry.ts`. */
export interface Format {
  /** Quick, and by content: names are not to be trusted. */
  recognises(file: InputFile): boolean;
  /** Closing the result closes the file's source. */
  open(file: InputFile, options: ReadOptions): Promise<RecordingFile>;
}

/** Adds to a recording's warnings, which every pass over its file would otherwise repeat. */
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
