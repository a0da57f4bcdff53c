import { rm, rmdir, stat } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import type { ReadOptions } from "../../../shared/core/recording.ts";
import { POSSIBLE_RECORDING_ENDING } from "../../../shared/formats/index.ts";
import { encodeXdf } from "../../../shared/formats/xdf/index.ts";
import { writeAtomically } from "../../platform/files.ts";
import { isUpload } from "../../platform/uploads.ts";
import { isCompanionFile } from "../companion-files.ts";
import { openAnyRecording } from "../open-recording.ts";
import { noteCopy } from "./consent.ts";
import { type Library, namesIn, type Who } from "./library.ts";
import { updateInfo } from "./recordings.ts";

/** The recordings among some chosen files and in the top level of chosen folders. */
export async function importablePaths(chosen: readonly string[]): Promise<string[]> {
  const paths: string[] = [];
  for (const path of chosen) {
    const isFolder = (await stat(path).catch(() => undefined))?.isDirectory();
    const names = isFolder ? (await namesIn(path)).filter((name) => POSSIBLE_RECORDING_ENDING.test(name)) : [];
    paths.push(...(isFolder ? names.map((name) => join(path, name)) : [path]));
  }
  const recordings = paths.filter((path) => !isCompanionFile(path));
  return recordings.length > 0 ? recordings : [...chosen];
}

/** A browser's copy of an imported file goes, and the marker files dropped with it go with the last of that drop. */
async function discardUpload(path: string): Promise<void> {
  if (!isUpload(path)) return;
  await rm(path, { force: true });
  const drop = dirname(path);
  if ((await namesIn(drop)).every(isCompanionFile)) await rm(drop, { recursive: true, force: true });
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
    const visit = who && (await library.newVisit(who));
    const stem = basename(path).replace(POSSIBLE_RECORDING_ENDING, "");
    const target = await (visit ? library.nextRecordingPath(visit) : library.unfiledPath(stem));
    await writeAtomically(target, encodeXdf(recording)).catch(async (error) => {
      if (visit) await rmdir(visit.folder).catch(() => {});
      throw error;
    });
    await updateInfo(target, { importedFrom: path, notes: recording.warnings.join("\n") });
    await noteCopy(target, path, "original");
    // The original may be a participant's too, and on a drive that cannot be written.
    await noteCopy(path, target).catch(() => {});
  } finally {
    await recording.close();
  }
  await discardUpload(path);
  return recording.warnings;
}
