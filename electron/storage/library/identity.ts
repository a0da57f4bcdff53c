// A recording is known by a hash of its content, which stays the same when the file is renamed, filed or merged.
import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { type RecordingInfo, recordingInfoSchema } from "../../../shared/formats/library.ts";
import { stat } from "../../platform/file-calls.ts";
import { sha256Of } from "../../platform/files.ts";
import { readDocument, updateDocument } from "./documents.ts";
import { INFO_SUFFIX, LIBRARY_FILE } from "./names.ts";

/** Half of a SHA-256, as in the names of the feature cache's folders. */
const HASH_LENGTH = 32;
/** A recording lies at most this far below its library: study, participant, visit. */
export const LIBRARY_DEPTH = 3;

export const readInfo = async (path: string): Promise<RecordingInfo> =>
  (await readDocument(path + INFO_SUFFIX, recordingInfoSchema)) ?? { notes: "" };

/** For a file that may lie anywhere, and whose neighbour of that name may be another program's. */
export const readInfoIfValid = (path: string): Promise<RecordingInfo> => readInfo(path).catch(() => ({ notes: "" }));

export const updateInfo = (path: string, change: Partial<RecordingInfo>): Promise<RecordingInfo> =>
  updateDocument(path + INFO_SUFFIX, recordingInfoSchema, (info) => ({ ...info, ...change }));

export const hashOfText = (text: string): string =>
  createHash("sha256").update(text).digest("hex").slice(0, HASH_LENGTH);

const knownHashes = new Map<string, { readonly stamp: string; readonly hash: string }>();

export async function hashOfRecording(path: string): Promise<string> {
  const { size, mtimeMs, ctimeMs } = await stat(path);
  const stamp = `${size} ${mtimeMs} ${ctimeMs}`;
  const known = knownHashes.get(path);
  if (known?.stamp === stamp) return known.hash;
  const { summary } = await readInfoIfValid(path);
  const hash = (summary?.byteCount === size ? summary.sha256 : await sha256Of(path)).slice(0, HASH_LENGTH);
  knownHashes.set(path, { stamp, hash });
  return hash;
}

/** The hashes of the files that a recording was imported, replayed or converted from. */
export const earlierHashes = ({ importedHash, sources = [] }: RecordingInfo): string[] => [
  ...(importedHash === undefined ? [] : [importedHash]),
  ...sources.map(({ hash }) => hash),
];

/** A recording's own hash, followed by those of the files that it was made from. */
export const lineageOf = async (path: string): Promise<string[]> => [
  await hashOfRecording(path),
  ...earlierHashes(await readInfoIfValid(path)),
];

/** The folder of the library that a file lies in, if it lies in one. */
export function libraryFolderOf(path: string): string | undefined {
  let folder = resolve(path);
  for (let depth = 0; depth <= LIBRARY_DEPTH; depth++) {
    folder = dirname(folder);
    if (existsSync(join(folder, LIBRARY_FILE))) return folder;
  }
  return undefined;
}
