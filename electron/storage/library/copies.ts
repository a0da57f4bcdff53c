// Notes of where a recording's data went, which a withdrawal follows. Each note names its recordings by their hashes.
// The notes are in the participant's folder, or in the library's own while a recording is unfiled.
import { appendFile, readFile, rm, stat } from "node:fs/promises";
import { join, resolve, sep } from "node:path";
import { type Copy, copySchema, LIBRARY_VERSION, type Source } from "../../../shared/formats/library.ts";
import { writeAtomically } from "../../platform/files.ts";
import { ownerOf } from "./consent.ts";
import { isMissing } from "./documents.ts";
import { hashOfRecording, libraryFolderOf, lineageOf, readInfoIfValid } from "./identity.ts";
import { COPIES_FILE } from "./names.ts";

const lineOf = (copy: Copy): string => `${JSON.stringify({ version: LIBRARY_VERSION, ...copy })}\n`;

/** The folder that holds the notes about a recording. Undefined if no library knows the recording. */
async function notesFolderOf(recordingPath: string): Promise<string | undefined> {
  const own = (await ownerOf(recordingPath))?.folder ?? libraryFolderOf(recordingPath);
  const { sources = [] } = await readInfoIfValid(recordingPath);
  return own ?? sources.map(({ library }) => libraryFolderOf(join(library, COPIES_FILE))).find(Boolean);
}

export async function addCopies(folder: string, copies: readonly Copy[]): Promise<void> {
  if (copies.length > 0) await appendFile(join(folder, COPIES_FILE), copies.map(lineOf).join(""));
}

/** Notes that a recording's data also lies at `copyPath`. */
export async function noteCopy(recordingPath: string, copyPath: string, kind: Copy["kind"] = "export"): Promise<void> {
  const folder = await notesFolderOf(recordingPath);
  if (!folder) return;
  // A recording that goes on in a continuation is still growing, on a disk that has failed.
  const recordings = kind === "continuation" ? undefined : await lineageOf(recordingPath).catch(() => undefined);
  const hash = kind === "export" ? await hashOfRecording(copyPath).catch(() => undefined) : undefined;
  await addCopies(folder, [{ kind, path: resolve(copyPath), date: new Date().toISOString(), recordings, hash }]);
}

/** Notes a file or folder that was made from several recordings. A library that cannot be written is passed over. */
export async function noteCopies(
  recordingPaths: readonly string[],
  copyPath: string,
  kind: Copy["kind"] = "export",
): Promise<void> {
  for (const path of new Set(recordingPaths)) await noteCopy(path, copyPath, kind).catch(() => {});
}

export async function listCopies(folder: string): Promise<Copy[]> {
  const text = await readFile(join(folder, COPIES_FILE), "utf8").catch((error) => {
    if (isMissing(error)) return "";
    throw error;
  });
  const copies = text.split("\n").flatMap((line) => {
    try {
      return copySchema.parse(JSON.parse(line));
    } catch {
      // The last line is empty, or was cut by a crash.
      return [];
    }
  });
  return [...new Map(copies.map((copy) => [copyKey(copy), copy])).values()];
}

export const copyKey = ({ path, recordings = [] }: Copy): string => `${recordings[0]} ${path}`;

export const isCopyOf = ({ recordings = [] }: Copy, hashes: ReadonlySet<string>): boolean =>
  recordings.some((hash) => hashes.has(hash));

/** Takes the notes about some recordings out of a folder. They are first added to `toFolder`, if that is given. */
export async function moveCopies(folder: string, hashes: ReadonlySet<string>, toFolder?: string): Promise<void> {
  const copies = await listCopies(folder);
  const moved = copies.filter((copy) => isCopyOf(copy, hashes));
  if (moved.length === 0 || folder === toFolder) return;
  if (toFolder) await addCopies(toFolder, moved);
  const kept = copies.filter((copy) => !moved.includes(copy));
  const path = join(folder, COPIES_FILE);
  await (kept.length > 0 ? writeAtomically(path, kept.map(lineOf).join("")) : rm(path));
}

/** Whether the file at `path` is a noted export. One that was noted without a hash is known by its place and age. */
export async function isExportedFile({ kind, hash, path: exported, date }: Copy, path: string): Promise<boolean> {
  if (kind !== "export") return false;
  if (hash !== undefined) return hash === (await hashOfRecording(path));
  return (resolve(path) + sep).startsWith(exported + sep) && (await stat(path)).mtimeMs < Date.parse(date) + 1;
}

/** What a new copy of this recording must name as its sources. Empty if no library knows the recording. */
export async function sourcesForCopyOf(recordingPath: string): Promise<Source[]> {
  const { sources = [] } = await readInfoIfValid(recordingPath);
  const owner = await ownerOf(recordingPath);
  const library = libraryFolderOf(recordingPath) ?? (owner && resolve(owner.folder, "../.."));
  if (!library) return sources;
  return [
    { hash: await hashOfRecording(recordingPath), library, isLabOnly: owner?.consent.share === false },
    ...sources,
  ];
}
