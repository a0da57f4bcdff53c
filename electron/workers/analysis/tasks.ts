// Everything that an analysis asks of its threads.

import { runFold, type TaskContext } from "../../../shared/evaluation/fold.ts";
import type { MethodName } from "../../../shared/evaluation/names.ts";
import type { Dataset } from "../../../shared/methods/fitting/dataset.ts";
import { methodNamed } from "../../../shared/methods/index.ts";
import { nowSec } from "../../platform/clock.ts";
import { extract, probe } from "./extraction.ts";
import { type Sharing, withTreeShare } from "./tree-share.ts";

function survey({ method, data, trial }: { method?: MethodName; data: Dataset; trial: number }): number[][] {
  const rows = data.trialRows[trial];
  return rows.length > 0 ? (methodNamed(method).rankTrial?.(data, rows) ?? []) : [];
}

const TASKS = { probe, extract, survey, fold: runFold };

export type TaskName = keyof typeof TASKS;
export type TaskInput<Name extends TaskName> = Parameters<(typeof TASKS)[Name]>[0];
export type TaskOutput<Name extends TaskName> = Awaited<ReturnType<(typeof TASKS)[Name]>>;
export type TaskRequest = { readonly name: TaskName; readonly input: unknown; readonly sharing?: Sharing };

const PROGRESS_EVERY_SEC = 0.2;

export async function runTask(
  { name, input, sharing }: TaskRequest,
  report: (doneShare: number) => void,
): Promise<unknown> {
  let reportedSec = nowSec();
  const onProgress = (doneShare: number): void => {
    if (nowSec() - reportedSec < PROGRESS_EVERY_SEC) return;
    reportedSec = nowSec();
    report(doneShare);
  };
  const task = TASKS[name] as (input: unknown, context: TaskContext) => unknown;
  const run = (share?: TaskContext["share"]): unknown => task(input, { nowSec, onProgress, share });
  return sharing ? withTreeShare(sharing, run) : run();
}
