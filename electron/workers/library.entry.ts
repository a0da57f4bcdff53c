import { basename } from "node:path";
import { type Problem, toProblem } from "../../shared/core/errors.ts";
import type { ReportProgress } from "../../shared/core/progress.ts";
import type { ReadOptions } from "../../shared/core/recording.ts";
import { serveJobs } from "../platform/worker.ts";
import { type TablesOptions, writeStudyTables } from "../storage/export/tables.ts";
import { importablePaths, importRecording } from "../storage/library/import.ts";
import { Library, type Who } from "../storage/library/library.ts";
import { mergeLibraries } from "../storage/library/merge.ts";
import { summariseQuality } from "../storage/library/summary.ts";
import { planWithdrawal, withdraw } from "../storage/library/withdrawal.ts";
import { openStudyFile, saveStudyFile } from "../storage/protocols/study-file.ts";
import { recoverUnfinished } from "../storage/recovery/recover.ts";

type ImportRequest = { folder: string; paths: readonly string[]; who?: Who; read?: ReadOptions };
type ImportResult = { readonly path: string; readonly warnings: readonly string[]; readonly problem?: Problem };
type StudyFileRequest = { folder: string; homeFolder: string; path: string };
type WithdrawalRequest = { folder: string; who: Who; homeFolder: string };

export type LibraryFunctions = typeof functions;

const functions = {
  recover: ({ homeFolder }: { homeFolder: string }) => recoverUnfinished(homeFolder),
  async summarise({ paths }: { paths: readonly string[] }) {
    const summaries = [];
    for (const path of paths) summaries.push(await summariseQuality(path).catch(toProblem));
    return summaries;
  },
  async import({ folder, paths: chosen, ...options }: ImportRequest, report: ReportProgress) {
    const paths = await importablePaths(chosen);
    const results: ImportResult[] = [];
    for (const [index, path] of paths.entries()) {
      report({ label: basename(path), doneShare: index / paths.length });
      const result = await importRecording(new Library(folder), path, options).then(
        (warnings) => ({ path, warnings }),
        (error) => ({ path, warnings: [], problem: toProblem(error) }),
      );
      results.push(result);
    }
    return results;
  },
  merge: mergeLibraries,
  writeTables: ({ studyFolder, folder, purpose }: TablesOptions & { studyFolder: string; folder: string }) =>
    writeStudyTables(studyFolder, folder, { purpose }),
  // The file dialog has already asked about replacing the file.
  saveStudyFile: ({ folder, study, homeFolder, path }: StudyFileRequest & { study: string }) =>
    saveStudyFile(new Library(folder), study, homeFolder, path, { force: true }),
  openStudyFile: ({ folder, homeFolder, path }: StudyFileRequest) =>
    openStudyFile(new Library(folder), homeFolder, path),
  planWithdrawal: ({ folder, who, homeFolder }: WithdrawalRequest) =>
    planWithdrawal(new Library(folder), who, homeFolder),
  withdraw: ({ folder, who, homeFolder }: WithdrawalRequest) => withdraw(new Library(folder), who, homeFolder),
};

serveJobs(functions);
