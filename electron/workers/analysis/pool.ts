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

/** Runs tasks in order of asking, on threads started as they are needed. With one thread, that is the caller's. */
export class Pool {
  private readonly lanes: Lane[] = [];
  private readonly idle: Lane[] = [];
  private readonly waiting: (() => void)[] = [];
  private closed = false;

  constructor(private readonly threadCount: number) {}

  /** `mostAtOnce` holds a task back while that many are running, for tasks that need much memory. */
  async run<Name extends TaskName>(
    name: Name,
    input: TaskInput<Name>,
    onProgress: OnProgress = () => {},
    mostAtOnce: number = this.threadCount,
  ): Promise<TaskOutput<Name>> {
    while (this.lanes.length - this.idle.length >= Math.min(mostAtOnce, this.threadCount)) {
      await new Promise<void>((resolve) => this.waiting.push(resolve));
    }
    try {
      if (this.closed) throw cancelled();
      const lane = this.idle.pop() ?? this.newLane();
      const output = await lane.run({ name, input }, onProgress).finally(() => this.idle.push(lane));
      onProgress(1);
      return output as TaskOutput<Name>;
    } finally {
      this.waiting.shift()?.();
    }
  }

  private newLane(): Lane {
    const lane = this.threadCount === 1 ? { run: runTask, close: () => {} } : threadLane();
    this.lanes.push(lane);
    return lane;
  }

  close(): void {
    this.closed = true;
    for (const lane of this.lanes) lane.close();
  }
}
