import { Worker } from "node:worker_threads";
import { fromProblem, type Problem } from "../../../shared/core/errors.ts";
import { cancelled } from "../../../shared/core/progress.ts";
import { entryPath } from "../../platform/paths.ts";
import { runTask, type TaskInput, type TaskName, type TaskOutput, type TaskRequest } from "./tasks.ts";

export type ThreadReply = { doneShare: number } | { output: unknown } | { problem: Problem };

type OnProgress = (doneShare: number) => void;

/** Runs one task at a time. */
type Lane = { run(request: TaskRequest, onProgress: OnProgress): Promise<unknown>; close(): void };

function threadLane(): Lane {
  const worker = new Worker(entryPath("analysis-thread"), { execArgv: [] });
  const ended = new Promise<never>((_, reject) => {
    worker.once("error", reject);
    worker.once("exit", () => reject(cancelled()));
  });
  // Every thread ends at last, mostly with no task waiting on it.
  ended.catch(() => {});
  return {
    run: (request, onProgress) =>
      new Promise((resolve, reject) => {
        ended.catch(reject);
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

/** Runs tasks in order of asking, on threads started as they are needed. With one thread, that is the caller's. */
export class Pool {
  private readonly lanes: Lane[] = [];
  private readonly idle: Lane[] = [];
  private readonly waiting: ((lane: Lane) => void)[] = [];
  private closed = false;

  constructor(private readonly threadCount: number) {}

  async run<Name extends TaskName>(
    name: Name,
    input: TaskInput<Name>,
    onProgress: OnProgress = () => {},
  ): Promise<TaskOutput<Name>> {
    const lane = await this.freeLane();
    try {
      if (this.closed) throw cancelled();
      const output = await lane.run({ name, input }, onProgress);
      onProgress(1);
      return output as TaskOutput<Name>;
    } finally {
      const next = this.waiting.shift();
      if (next) next(lane);
      else this.idle.push(lane);
    }
  }

  private freeLane(): Lane | Promise<Lane> {
    if (this.idle.length === 0 && this.lanes.length < this.threadCount && !this.closed) {
      const lane = this.threadCount === 1 ? { run: runTask, close: () => {} } : threadLane();
      this.lanes.push(lane);
      return lane;
    }
    return this.idle.pop() ?? new Promise((resolve) => this.waiting.push(resolve));
  }

  close(): void {
    this.closed = true;
    for (const lane of this.lanes) lane.close();
  }
}
