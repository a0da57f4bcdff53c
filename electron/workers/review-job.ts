import type { ReviewedFile } from "../../shared/contract/areas/review.ts";
import { UserError } from "../../shared/core/errors.ts";
import type { ReadOptions } from "../../shared/core/recording.ts";
import { startWorkerProcess, type WorkerHandle } from "../platform/worker.ts";
import type { ReadProgress, ReviewFunctions } from "./review.entry.ts";

export type ReviewWorker = WorkerHandle<ReviewFunctions> & {
  readonly opened: Promise<Omit<ReviewedFile, "added" | "badElectrodes">>;
};

const reviewDied = (): UserError =>
  new UserError("review-died", {
    problem: "Reading the recording ended early, most likely for lack of memory. The file is unchanged.",
    remedy: "Close other programs and open it again.",
  });

/** Opens a recording in a process of its own, so that no file can slow or end a running recording. */
export function startReview(
  path: string,
  read: ReadOptions | undefined,
  onProgress: (progress: ReadProgress) => void,
): ReviewWorker {
  const worker = startWorkerProcess<ReviewFunctions>("review", reviewDied);
  const opened = worker.call("open", { path, read });
  opened.then(() => worker.call("readAll", undefined, { onProgress })).catch(worker.close);
  return { ...worker, opened };
}
