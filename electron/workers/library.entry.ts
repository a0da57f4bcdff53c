import { basename } from "node:path";
import { toProblem } from "../../shared/core/errors.ts";
import type { ReportProgress } from "../../shared/core/progress.ts";
import { serveJob } from "../platform/job.ts";
import { importablePaths, importRecording } from "../storage/library/import.ts";
import { Library } from "../storage/library/library.ts";
import { summariseQuality } from "../storage/library/summary.ts";
import { planWithdrawal, withdraw } from "../storage/library/withdrawal.ts";
import { recoverUnfinished } from "../storage/recovery/recover.ts";
import type { ImportOutcome, LibraryTasks } from "./library-job.ts";

type Work = {
  readonly [Name in keyof LibraryTasks]: (
    request: Parameters<LibraryTasks[Name]>[0],
    report: ReportProgress,
  ) => Promise<ReturnType<LibraryTasks[Name]>>;
};

const WORK: Work = {
  recover: ({ homeFolder }) => recoverUnfinished(homeFolder),
  async summarise({ paths }) {
    const summaries = [];
    for (const path of paths) summaries.push(await summariseQuality(path).catch(toProblem));
    return summaries;
  },
  async import({ folder, paths: chosen, ...options }, report) {
    const paths = await importablePaths(chosen);
    const outcomes: ImportOutcome[] = [];
    for (const [index, path] of paths.entries()) {
      report({ label: basename(path), doneShare: index / paths.length });
      const outcome = await importRecording(new Library(folder), path, options).then(
        (warnings) => ({ path, warnings }),
        (error) => ({ path, warnings: [], problem: toProblem(error) }),
      );
      outcomes.push(outcome);
    }
    return outcomes;
  },
  planWithdrawal: ({ folder, who, homeFolder }) => planWithdrawal(new Library(folder), who, homeFolder),
  withdraw: ({ folder, who, homeFolder }) => withdraw(new Library(folder), who, homeFolder),
};

serveJob<{ task: keyof Work; request: never }, unknown>(({ task, request }, report) => WORK[task](request, report));
