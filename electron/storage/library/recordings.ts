// The library's recordings, each with the files that lie beside it.
import { createReadStream, existsSync } from "node:fs";
import { rm, stat } from "node:fs/promises";
import { basename, extname, join, relative, sep } from "node:path";
import { UserError } from "../../../shared/core/errors.ts";
import type { RecordingEntry } from "../../../shared/formats/library.ts";
import { renameWithRetries, stemOf, writeAtomically } from "../../platform/files.ts";
import { ownerOf } from "./consent.ts";
import { moveCopies, noteCopy } from "./copies.ts";
import { hashOfRecording, LIBRARY_DEPTH, readInfo, readInfoIfValid, updateInfo } from "./identity.ts";
import { type Library, namesIn, type Who } from "./library.ts";
import { EXCLUSIONS_SUFFIX, isRecordingName, MARKERS_SUFFIX, SIDECAR_SUFFIXES, visitNumberOf } from "./names.ts";

export type StoredRecording = RecordingEntry & {
  /** The file to read: the continuation, if the recording went on in another folder. */
  readonly path: string;
};

const reachable = (path: string | undefined): string | undefined =>
  path !== undefined && existsSync(path) ? path : undefined;

/** The file that holds all of a recording: itself, unless its disk failed and it went on elsewhere. */
export const wholeRecordingPath = async (path: string): Promise<string> =>
  reachable((await readInfoIfValid(path)).continuedIn) ?? path;

const recordingId = (library: Library, path: string): string => relative(library.folder, path).split(sep).join("/");

/** Where a recording is filed. An id can name nothing outside the library. */
export function filedPath(library: Library, id: string): string {
  const parts = id.split("/");
  const path = join(library.folder, ...parts);
  const isInside = parts.every((part) => part !== "" && !part.startsWith(".") && !/[\\:\0]/.test(part));
  if (isInside && isRecordingName(basename(path)) && existsSync(path)) return path;
  throw new UserError("not-found", {
    problem: `The library has no recording "${id}".`,
    remedy: "It may have been moved or deleted. Choose another.",
  });
}

export async function findRecording(
  library: Library,
  id: string,
  onUnreadable: (error: unknown) => void = () => {},
): Promise<StoredRecording> {
  const filed = filedPath(library, id);
  const { notes = "", summary, continuedIn } = (await readInfo(filed).catch(onUnreadable)) ?? {};
  const path = reachable(continuedIn) ?? filed;
  const { size: byteCount, mtime } = await stat(path);
  const [study, code, visitFolder = ""] = id.split("/").slice(0, -1);
  const place = code === undefined ? {} : { study, code, visit: visitNumberOf(visitFolder) };
  const current = summary?.byteCount === byteCount ? summary : undefined;
  const name = stemOf(filed);
  return { id, name, ...place, byteCount, modifiedAt: mtime.toISOString(), notes, summary: current, continuedIn, path };
}

export async function recordingPathsIn(folder: string, depth: number): Promise<string[]> {
  const found = (await namesIn(folder)).map(async (name) => {
    if (isRecordingName(name)) return [join(folder, name)];
    return depth > 0 && !name.endsWith(".json") ? recordingPathsIn(join(folder, name), depth - 1).catch(() => []) : [];
  });
  return (await Promise.all(found)).flat();
}

/** The recordings of one participant, or of the whole library. */
export async function listRecordings(
  library: Library,
  who?: Who,
  onUnreadable: (error: unknown) => void = () => {},
): Promise<StoredRecording[]> {
  const paths = await (who
    ? recordingPathsIn(library.participantFolder(who), 1)
    : recordingPathsIn(library.folder, LIBRARY_DEPTH));
  const recordings: StoredRecording[] = [];
  for (const path of paths) {
    const recording = await findRecording(library, recordingId(library, path), onUnreadable).catch(onUnreadable);
    if (recording) recordings.push(recording);
  }
  return recordings;
}

/** The recordings with their marker and note files, as far as they exist. Each recording comes after its other files. */
export const withCompanions = (paths: readonly string[]): string[] =>
  [...new Set(paths)]
    .flatMap((path) => [...SIDECAR_SUFFIXES.map((suffix) => path + suffix), path])
    .filter((file) => existsSync(file));

export async function removeRecordingFiles(paths: readonly string[]): Promise<void> {
  for (const file of withCompanions(paths)) await rm(file, { force: true });
}

/** A recording's hash, and that of its imported original unless the original was itself a copy of a recording. */
export async function ownHashesOf(path: string): Promise<string[]> {
  const { importedHash, sources = [] } = await readInfoIfValid(path);
  return [await hashOfRecording(path), ...(importedHash && sources.length === 0 ? [importedHash] : [])];
}

export async function deleteRecording(library: Library, id: string): Promise<void> {
  const [{ path }, filed] = [await findRecording(library, id), filedPath(library, id)];
  const owner = await ownerOf(filed).catch(() => undefined);
  if (owner) {
    const hashes = await ownHashesOf(path);
    await library.updateParticipant(owner, ({ deletedRecordings = [] }) => ({
      deletedRecordings: [...deletedRecordings, ...hashes],
    }));
  }
  await removeRecordingFiles([path, filed]);
}

/** If a continuation stayed outside the library, its new owner's consent would not apply to it. */
async function moveIntoLibrary(filed: string, continuation: string): Promise<void> {
  for (const suffix of ["", MARKERS_SUFFIX, EXCLUSIONS_SUFFIX].filter((each) => existsSync(continuation + each))) {
    await writeAtomically(filed + suffix, createReadStream(continuation + suffix));
  }
  await updateInfo(filed, { continuedIn: undefined });
  await removeRecordingFiles([continuation]);
}

/** Moves a recording to a new visit of a participant, under their code. Resolves to its new id. */
export async function fileRecording(library: Library, id: string, who: Who): Promise<string> {
  const from = filedPath(library, id);
  const formerOwner = await ownerOf(from).catch(() => undefined);
  const { importedFrom, continuedIn } = await readInfo(from);
  if (continuedIn !== undefined && existsSync(continuedIn)) await moveIntoLibrary(from, continuedIn);
  const to = (await library.nextRecordingPath(await library.newVisit(who))).replace(/\.xdf$/, extname(from));
  for (const suffix of ["", ...SIDECAR_SUFFIXES]) {
    if (existsSync(from + suffix)) await renameWithRetries(from + suffix, to + suffix);
  }
  const [hash, folder] = [await hashOfRecording(to), library.participantFolder(who)];
  await moveCopies(formerOwner?.folder ?? library.folder, new Set([hash]), folder);
  if (formerOwner && formerOwner.folder !== folder)
    await library.updateParticipant(formerOwner, ({ movedRecordings = [] }) => ({
      movedRecordings: [...movedRecordings, hash],
    }));
  if (importedFrom !== undefined) await noteCopy(to, importedFrom, "original");
  return recordingId(library, to);
}
