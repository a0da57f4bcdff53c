import { cancelled } from "../../../shared/core/progress.ts";
import { type Lane, type OnProgress, threadLane } from "./lane.ts";
import { runTask, type TaskInput, type TaskName, type TaskOutput, type TaskRequest } from "./tasks.ts";
import { newSharing } from "./tree-share.ts";

type RunOptions<Name extends TaskName> = {
  readonly onProgress?: OnProgress;
  /** Holds the task back while that many are running, for tasks that need much memory. */
  readonly mostAtOnce?: number;
  /** What an idle thread runs to help grow the task's forest. */
  readonly helperInput?: TaskInput<Name>;
};

/** A running task that idle threads may join. */
type Joinable = {
  readonly request: TaskRequest;
  readonly mostAtOnce: number;
  /** A helper that dies takes trees with it, for which the owner would wait for ever. */
  fail(error: unknown): void;
  doneShare: number;
  threadCount: number;
};

/** A helper must first sort the columns for itself, so it joins only for at least this share of a forest. */
const LEAST_HELPER_SHARE = 0.05;

/** Runs tasks in order of asking, on threads started as they are needed. With one thread, that is the caller's. */
export class Pool {
  private readonly lanes: Lane[] = [];
  private readonly idle: Lane[] = [];
  private readonly waiting: (() => void)[] = [];
  private readonly joinable = new Set<Joinable>();
  private closed = false;

  constructor(private readonly threadCount: number) {}

  async run<Name extends TaskName>(
    name: Name,
    input: TaskInput<Name>,
    { onProgress = () => {}, mostAtOnce = this.threadCount, helperInput }: RunOptions<Name> = {},
  ): Promise<TaskOutput<Name>> {
    while (!this.hasRoom(mostAtOnce)) await new Promise<void>((resolve) => this.waiting.push(resolve));
    const output = await (helperInput && this.threadCount > 1
      ? this.withHelp({ name, input }, helperInput, onProgress, mostAtOnce)
      : this.onLane({ name, input }, onProgress));
    onProgress(1);
    return output as TaskOutput<Name>;
  }

  close(): void {
    this.closed = true;
    for (const lane of this.lanes) lane.close();
  }

  private hasRoom(mostAtOnce: number): boolean {
    return this.lanes.length - this.idle.length < Math.min(mostAtOnce, this.threadCount);
  }

  private async onLane(request: TaskRequest, onProgress: OnProgress): Promise<unknown> {
    try {
      if (this.closed) throw cancelled();
      const lane = this.idle.pop() ?? this.newLane();
      return await lane.run(request, onProgress).finally(() => this.idle.push(lane));
    } finally {
      this.waiting.shift()?.();
      this.helpSoon();
    }
  }

  private withHelp(own: TaskRequest, helperInput: unknown, report: OnProgress, mostAtOnce: number): Promise<unknown> {
    const sharing = newSharing();
    const request = { ...own, input: helperInput, sharing: { ...sharing, isOwner: false } };
    return new Promise((resolve, fail) => {
      const task: Joinable = { request, mostAtOnce, fail, doneShare: 0, threadCount: 1 };
      this.joinable.add(task);
      this.onLane({ ...own, sharing }, (doneShare) => {
        task.doneShare = doneShare;
        report(doneShare);
      })
        .then(resolve, fail)
        .finally(() => this.joinable.delete(task));
      this.helpSoon();
    });
  }

  /** Later, so that tasks which are about to be asked for get the threads first. */
  private helpSoon(): void {
    setImmediate(() => {
      const offered = ({ doneShare, threadCount }: Joinable): number => (1 - doneShare) / (threadCount + 1);
      while (!this.closed && this.waiting.length === 0) {
        const [task] = [...this.joinable].sort((a, b) => offered(b) - offered(a));
        if (!task || offered(task) < LEAST_HELPER_SHARE || !this.hasRoom(task.mostAtOnce)) return;
        task.threadCount++;
        this.onLane(task.request, () => {}).then(() => this.joinable.delete(task), task.fail);
      }
    });
  }

  private newLane(): Lane {
    const lane = this.threadCount === 1 ? { run: runTask, close: () => {} } : threadLane();
    this.lanes.push(lane);
    return lane;
  }
}
