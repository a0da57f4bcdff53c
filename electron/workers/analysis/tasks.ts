// Everything that an analysis asks of its threads.

import { type FoldOutput, type FoldTask, runFold, type TaskContext } from "../../../shared/evaluation/fold.ts";
import type { Dataset } from "../../../shared/methods/fitting/dataset.ts";
import type { MethodName } from "../../../shared/methods/index.ts";
import { methodNamed } from "../../../shared/methods/index.ts";
import { nowSec, throttled } from "../../platform/clock.ts";
import { readMeasures, readWaves } from "../results/recording-tasks.ts";
import { extract, readHeader } from "./extraction.ts";
import { type Sharing, withTreeShare } from "./tree-share.ts";

function rankElectrodes({ method, data, trial }: { method?: MethodName; data: Dataset; trial: number }): number[][] {
  const rows = data.trialRows[trial];
  return rows.length > 0 ? (methodNamed(method).rankTrial?.(data, rows) ?? []) : [];
}

const PROGRESS_EVERY_SEC = 0.2;

/** The data set of this thread's latest fold. */
let latest: { readonly id: number; readonly data: Dataset } | undefined;

/** A thread gets a new copy of the data set with each fold. Keeping the first lets a fit reuse what it computed from it. */
function known(data: Dataset, id: number | undefined): Dataset {
  if (id === undefined) return data;
  if (latest?.id !== id) latest = { id, data };
  return latest.data;
}

/** With `sharing`, several threads grow the fold's forest together. */
function fold(
  { task, sharing, dataId }: { task: FoldTask; sharing?: Sharing; dataId?: number },
  report: (doneShare: number) => void,
): FoldOutput {
  const onProgress = throttled(report, PROGRESS_EVERY_SEC);
  const run = (share?: TaskContext["share"]): FoldOutput =>
    runFold({ ...task, data: known(task.data, dataId) }, { nowSec, onProgress, share });
  return sharing ? withTreeShare(sharing, run) : run();
}

/** To run a function on the pool's threads, add it here. It gets its input and a function that reports progress. */
export const TASKS = { readHeader, extract, rankElectrodes, fold, readMeasures, readWaves };
export type Tasks = typeof TASKS;
