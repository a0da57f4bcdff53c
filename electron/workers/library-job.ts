// The library's heavy work, each piece in a process of its own.
import type { Problem } from "../../shared/core/errors.ts";
import type { ReadOptions } from "../../shared/core/recording.ts";
import type { QualitySummary, Withdrawal } from "../../shared/formats/library.ts";
import { type JobControl, runJob } from "../platform/job.ts";
import type { Who } from "../storage/library/library.ts";
import type { Recovery } from "../storage/recovery/recover.ts";

type Withdrawing = { readonly folder: string; readonly who: Who; readonly homeFolder: string };

export type ImportOutcome = { readonly path: string; readonly warnings: readonly string[]; readonly problem?: Problem };

export type LibraryTasks = {
  recover(request: { readonly homeFolder: string }): Recovery[];
  summarise(request: { readonly paths: readonly string[] }): (QualitySummary | Problem)[];
  import(request: {
    readonly folder: string;
    readonly paths: readonly string[];
    readonly who?: Who;
    readonly read?: ReadOptions;
  }): ImportOutcome[];
  planWithdrawal(request: Withdrawing): Withdrawal;
  withdraw(request: Withdrawing): Withdrawal;
};

export const runLibraryTask = <Name extends keyof LibraryTasks>(
  task: Name,
  request: Parameters<LibraryTasks[Name]>[0],
  control?: JobControl,
): Promise<ReturnType<LibraryTasks[Name]>> => runJob("library", { task, request }, control);
