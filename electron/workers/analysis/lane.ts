import { Worker } from "node:worker_threads";
import { fromProblem, type Problem } from "../../../shared/core/errors.ts";
import { cancelled } from "../../../shared/core/progress.ts";
import { entryPath } from "../../platform/paths.ts";
import type { TaskRequest } from "./tasks.ts";

export type ThreadReply = { doneShare: number } | { output: unknown } | { problem: Problem };

export type OnProgress = (doneShare: number) => void;

/** Runs one task at a time. */
export type Lane = { run(request: TaskRequest, onProgress: OnProgress): Promise<unknown>; close(): void };

export function threadLane(): Lane {
  const worker = new Worker(entryPath("analysis-thread"), { execArgv: [] });
  let failure: unknown;
  let abandon = (_: unknown): void => {};
  const fail = (error: unknown): void => {
    failure ??= error;
    abandon(failure);
  };
  worker.once("error", fail).once("exit", () => fail(cancelled()));
  return {
    run: (request, onProgress) =>
      new Promise((resolve, reject) => {
        if (failure) return reject(failure);
        abandon = reject;
        worker.removeAllListeners("message").on("message", (reply: ThreadReply) => {
          if ("doneShare" in reply) onProgress(reply.doneShare);
          else if ("problem" in reply) reject(fromProblem(reply.problem));
          else resolve(reply.output);
        });
        worker.postMessage(request);
      }),
    close: () => void worker.terminate(),
  };
}
