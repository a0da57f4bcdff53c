import { constants, setPriority } from "node:os";
import { fromProblem, type Problem, toProblem, UserError } from "../../shared/core/errors.ts";
import { cancelled, type Progress, type ReportProgress } from "../../shared/core/progress.ts";
import { parentChannel, startProcess } from "./process.ts";

type Reply<Result> = { progress: Progress } | { result: Result } | { problem: Problem };

export type JobControl = { readonly stop?: AbortSignal; readonly onProgress?: ReportProgress };

/** Runs heavy work in the process `name.entry.ts`, which calls `serveJob`. Stopping kills that process. */
export function runJob<Input, Result>(
  name: string,
  input: Input,
  { stop, onProgress }: JobControl = {},
): Promise<Result> {
  if (stop?.aborted) return Promise.reject(cancelled());
  const child = startProcess<{ input: Input }, Reply<Result>>(name);
  const kill = (): void => child.kill();
  stop?.addEventListener("abort", kill);
  return new Promise<Result>((resolve, reject) => {
    child.onMessage((reply) => {
      // A result that was on its way when the job was stopped is not wanted.
      if (stop?.aborted) return;
      if ("progress" in reply) onProgress?.(reply.progress);
      else if ("problem" in reply) reject(fromProblem(reply.problem));
      else resolve(reply.result);
    });
    child.onExit(() => reject(stop?.aborted ? cancelled() : died()));
    child.send({ input });
  }).finally(() => {
    stop?.removeEventListener("abort", kill);
    kill();
  });
}

const died = (): UserError =>
  new UserError("job-died", {
    problem: "The job's process ended early, most likely for lack of memory. No recording was affected.",
    remedy: "Close other programs or choose less data, and try again.",
  });

/** The body of a job's process. It yields the processor to acquisition and drawing. */
export function serveJob<Input, Result>(work: (input: Input, report: ReportProgress) => Promise<Result>): void {
  try {
    setPriority(constants.priority.PRIORITY_LOW);
  } catch {
    // Some sandboxes forbid it, and the job runs all the same.
  }
  const parent = parentChannel<Reply<Result>, { input: Input }>();
  parent.onMessage(({ input }) =>
    work(input, (progress) => parent.send({ progress })).then(
      (result) => parent.send({ result }),
      (error) => parent.send({ problem: toProblem(error) }),
    ),
  );
}
