import { basename } from "node:path";
import { type Problem, toProblem } from "../../shared/core/errors.ts";
import type { ReportProgress } from "../../shared/core/progress.ts";
import type { ReadOptions } from "../../shared/core/recording.ts";
import { serveJobs } from "../platform/worker.ts";
import { importablePaths, importRecording } from "../storage/library/import.ts";
import { Library, type Who } from "../storage/library/library.ts";
import { summariseQuality } from "../storage/library/summary.ts";
import { planWithdrawal, withdraw } from "../storage/library/withdrawal.ts";
import { recoverUnfinished } from "../storage/recovery/recover.ts";

type ImportRequest = { folder: string; paths: readonly string[]; who?: Who; read?: ReadOptions };
type ImportResult = { readonly path: string; readonly warnings: readonly string[]; readonly problem?: Problem };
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
  planWithdrawal: ({ folder, who, homeFolder }: WithdrawalRequest) =>
    planWithdrawal(new Library(folder), who, homeFolder),
  withdraw: ({ folder, who, homeFolder }: WithdrawalRequest) => withdraw(new Library(folder), who, homeFolder),
};

serveJobs(functions);
