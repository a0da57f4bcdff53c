import { rm, rmdir, stat } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { UserError, withoutFlags } from "../../../shared/core/errors.ts";
import type { ReadOptions } from "../../../shared/core/recording.ts";
import { oneFileForEachSession } from "../../../shared/formats/empatica.ts";
import { POSSIBLE_RECORDING_ENDING } from "../../../shared/formats/index.ts";
import type { Source } from "../../../shared/formats/library.ts";
import { encodeXdf } from "../../../shared/formats/xdf/index.ts";
import { writeAtomically } from "../../platform/files.ts";
import { isUpload } from "../../platform/uploads.ts";
import { isCompanionFile } from "../companion-files.ts";
import { openAnyRecording } from "../open-recording.ts";
import { isExportedFile, listCopies, noteCopy, sourcesForCopyOf } from "./copies.ts";
import { carryExclusions } from "./exclusions.ts";
import { hashOfRecording, readInfoIfValid, updateInfo } from "./identity.ts";
import { type Library, namesIn, type Who } from "./library.ts";
import { hashesOf, withdrawn } from "./owners.ts";
import { listRecordings } from "./recordings.ts";

/** The recordings among some chosen files and in the top level of chosen folders. */
export async function importablePaths(chosen: readonly string[]): Promise<string[]> {
  const paths: string[] = [];
  for (const path of chosen) {
    const isFolder = (await stat(path).catch(() => undefined))?.isDirectory();
    const names = isFolder ? (await namesIn(path)).filter((name) => POSSIBLE_RECORDING_ENDING.test(name)) : [];
    paths.push(...(isFolder ? names.map((name) => join(path, name)) : [path]));
  }
  const recordings = oneFileForEachSession(paths.filter((path) => !isCompanionFile(path)));
  return recordings.length > 0 ? recordings : [...chosen];
}

/** A browser's copy of an imported file goes, and the marker files dropped with it go with the last of that drop. */
async function discardUpload(path: string): Promise<void> {
  if (!isUpload(path)) return;
  await rm(path, { force: true });
  const drop = dirname(path);
  if ((await namesIn(drop)).every(isCompanionFile)) await rm(drop, { recursive: true, force: true });
}

/** A file that is read with other options gives another recording, so it may be imported again. */
async function refuseKnownFile(library: Library, path: string, importedAs: string): Promise<void> {
  const [hash, { size }] = [await hashOfRecording(path), await stat(path)];
  for (const { name } of await library.studies()) {
    if ((await library.storedStudy(name)).withdrawals.some(({ identities }) => identities?.includes(hash)))
      throw withdrawn();
  }
  for (const known of await listRecordings(library)) {
    const info = await readInfoIfValid(known.path);
    const isImport =
      info.importedHash === undefined
        ? info.importedFrom === path &&
          (await stat(path)).mtime.toISOString() <= known.modifiedAt &&
          importedAs === "{}"
        : info.importedHash === hash && info.importedAs === importedAs;
    if (!isImport && !(known.byteCount === size && (await hashOfRecording(known.path)) === hash)) continue;
    throw new UserError("already-imported", {
      problem: `"${basename(path)}" is already in the Library, as "${known.id}".`,
      remedy: "Use that recording. To give it to another participant, select it and press File under.",
    });
  }
}

/** The recordings of this library that the file was exported from. */
async function exportedSources(library: Library, path: string): Promise<Source[]> {
  const hashes: string[] = [];
  for (const who of [undefined, ...(await library.studies()).flatMap(({ participants }) => participants)]) {
    for (const copy of await listCopies(who ? library.participantFolder(who) : library.folder)) {
      if (await isExportedFile(copy, path))
        hashes.push(...(copy.recordings ?? (who ? await hashesOf(library, who) : [])));
    }
  }
  return hashes.map((hash) => ({ hash, library: library.folder }));
}

/**
 * Stores a recording of any format as XDF, with its markers. The original stays where it is. For a participant it
 * becomes a new visit under their code, since its own name may say who they are. Resolves to the reader's warnings.
 */
export async function importRecording(
  library: Library,
  path: string,
  { who, read }: { readonly who?: Who; readonly read?: ReadOptions },
): Promise<readonly string[]> {
  const recording = await openAnyRecording(path, read);
  try {
    const importedAs = JSON.stringify(read ?? {});
    await refuseKnownFile(library, path, importedAs);
    const sources = [...(await sourcesForCopyOf(path)), ...(await exportedSources(library, path))];
    const visit = who && (await library.newVisit(who));
    const stem = basename(path).replace(POSSIBLE_RECORDING_ENDING, "");
    const target = await (visit ? library.nextRecordingPath(visit) : library.unfiledPath(stem));
    await writeAtomically(target, encodeXdf(recording)).catch(async (error) => {
      if (visit) await rmdir(visit.folder).catch(() => {});
      throw error;
    });
    await updateInfo(target, {
      importedFrom: path,
      importedHash: await hashOfRecording(path),
      importedAs,
      sources,
      notes: withoutFlags(recording.warnings.join("\n")),
    });
    await carryExclusions(path, target);
    if (who) await noteCopy(target, path, "original");
    // The original may be a participant's too, and on a drive that cannot be written.
    await noteCopy(path, target).catch(() => {});
  } finally {
    await recording.close();
  }
  await discardUpload(path);
  return recording.warnings;
}
