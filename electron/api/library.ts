// A study is named by its folder, or by its name in the app's library.
import { existsSync } from "node:fs";
import { join } from "node:path";
import type { ReportProgress } from "../../shared/core/progress.ts";
import type { MergeResult } from "../../shared/formats/merge.ts";
import { overviewOf, type StudyOverview } from "../../shared/protocols/study-overview.ts";
import { homeFolder } from "../platform/paths.ts";
import { exportBids as writeBids } from "../storage/export/bids.ts";
import type { ExportRequest, ExportResult } from "../storage/export/job.ts";
import * as tables from "../storage/export/tables.ts";
import type { ExclusionChange } from "../storage/library/exclusions.ts";
import { chosenLibrary, Library } from "../storage/library/library.ts";
import * as merge from "../storage/library/merge.ts";
import { STUDY_FILE, safeName } from "../storage/library/names.ts";
import { changeExclusion, type ExclusionRequest, studyAt } from "../storage/library/study-data.ts";
import { type OpenedStudyFile, openStudyFile, saveStudyFile } from "../storage/protocols/study-file.ts";
import { unblind as unblindStored } from "../storage/protocols/unblinding.ts";
import { Settings } from "../storage/settings.ts";

type InLibrary = { /** By default, the app's library. */ readonly library?: string };

export const libraryAt = async (folder?: string): Promise<Library> =>
  folder === undefined ? chosenLibrary(await Settings.open(homeFolder()), homeFolder()) : new Library(folder);

async function folderOf(study: string): Promise<string> {
  if (existsSync(join(study, STUDY_FILE)) || study !== safeName(study)) return study;
  const named = join((await libraryAt()).folder, study);
  return existsSync(named) ? named : study;
}

export const studyOverview = async (study: string): Promise<StudyOverview> =>
  overviewOf(await tables.readSummarisedStudy(await folderOf(study)));

/** The rows of each table that `circumplex tables` writes. */
export const studyTables: typeof tables.readStudyTables = async (study, options) =>
  tables.readStudyTables(await folderOf(study), options);

export const writeStudyTables: typeof tables.writeStudyTables = async (study, out, options) =>
  tables.writeStudyTables(await folderOf(study), out, options);

type ExclusionTarget = Omit<ExclusionRequest, "study" | "action">;

const changing =
  (action: ExclusionChange["action"]) =>
  async (study: string, target: ExclusionTarget): Promise<ExclusionChange> => {
    const [library, name] = studyAt(await folderOf(study));
    return changeExclusion(library, { ...target, study: name, action });
  };

/** Excludes the participant `code`, or only their `session`, `visit`, `trial` or `electrode`, for a `reason`. */
export const exclude = changing("exclude");
export const undoExclusion = changing("restore");

/** Shows the group and feedback condition of the participant `code`, or of everyone. Returns their codes. */
export async function unblind(
  study: string,
  { code, reason }: { readonly code?: string; readonly reason: string },
): Promise<string[]> {
  const [library, name] = studyAt(await folderOf(study));
  return unblindStored(library, { study: name, code, reason });
}

export async function mergeLibraries(
  from: string,
  {
    library,
    onProgress,
    ...options
  }: InLibrary & Pick<merge.MergeRequest, "decisions" | "isPreview"> & { readonly onProgress?: ReportProgress } = {},
): Promise<MergeResult> {
  return merge.mergeLibraries(
    { ...options, from, into: (await libraryAt(library)).folder, homeFolder: homeFolder() },
    onProgress,
  );
}

/** The letters that start the library's participant codes, after setting them to `prefix` if that is given. */
export async function station({
  library: folder,
  prefix,
}: InLibrary & { readonly prefix?: string } = {}): Promise<string> {
  const library = await libraryAt(folder);
  if (prefix !== undefined) await library.setStation(prefix);
  return library.station();
}

export const exportStudy = async (study: string, out: string, options?: { readonly force?: boolean }): Promise<void> =>
  saveStudyFile(...studyAt(await folderOf(study)), homeFolder(), out, options);

export const importStudy = async (path: string, { library }: InLibrary = {}): Promise<OpenedStudyFile> =>
  openStudyFile(await libraryAt(library), homeFolder(), path);

/** Recordings, or folders of them, as a BIDS data set in `out`. */
export const exportBids = (
  inputs: string | readonly string[],
  out: string,
  options: Omit<ExportRequest, "format" | "inputs" | "folder"> = {},
): Promise<ExportResult> => writeBids({ ...options, format: "bids", inputs: [inputs].flat(), folder: out }, () => {});
