// What the Analysis and Results screens both ask of the host.
import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import type { StudyChoice } from "../../shared/contract/areas/analysis.ts";
import { tablesOfAny, titleOfAny } from "../../shared/report/any-result.ts";
import type { AnyResult } from "../../shared/report/saved-analysis.ts";
import { writeAtomically } from "../platform/files.ts";
import { freePath, type Library } from "../storage/library/library.ts";
import { safeName } from "../storage/library/names.ts";
import type { StudyRequest } from "../workers/analysis-job.ts";
import type { FileGrants } from "./file-grants.ts";

export const requestFor = (choice: StudyChoice, library: Library, files: FileGrants): StudyRequest =>
  "libraryStudy" in choice
    ? { paths: [library.studyFolder(choice.libraryStudy)], stated: choice.stated }
    : { paths: choice.fileIds.map((id) => files.pathOf(id)), read: choice.read, stated: choice.stated };

/** Writes into a new folder inside `parent`, and returns that folder's path. */
export async function saveTables(parent: string, result: AnyResult): Promise<string> {
  const folder = freePath(parent, safeName(titleOfAny(result).replace(":", ",")), "");
  await mkdir(folder);
  for (const { name, csv } of tablesOfAny(result)) await writeAtomically(join(folder, `${name}.csv`), csv);
  return folder;
}
