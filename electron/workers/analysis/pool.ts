import pLimit, { type LimitFunction } from "p-limit";
import { cancelled } from "../../../shared/core/progress.ts";
import type { FoldOutput, FoldTask } from "../../../shared/evaluation/fold.ts";
import { type InputOf, type ResultOf, startWorkerThread, type WorkerHandle } from "../../platform/worker.ts";
import { TASKS, type Tasks } from "./tasks.ts";
import { newSharing } from "./tree-share.ts";

type OnProgress = (doneShare: number) => void;

/** A forest that idle threads may help to grow. */
type SharedFit = {
  readonly helperInput: InputOf<Tasks["fold"]>;
  /** Ends the fit when a helper dies, because the owner would wait for that helper's trees for ever. */
  fail(error: unknown): void;
  doneShare: number;
  threadCount: number;
};

/** A helper must first sort the columns for itself, so it joins only for at least this share of a forest. */
const MIN_HELPER_SHARE = 0.05;

/** Runs tasks in the order of asking, on threads that start when needed. A pool of one uses the caller's thread. */
export class Pool {
  private readonly threads: WorkerHandle<Tasks>[] = [];
  private readonly idle: WorkerHandle<Tasks>[] = [];
  private readonly threadQueue: LimitFunction;
  /** Limits how many fits are in memory at once. */
  private readonly fitQueue = pLimit(Number.POSITIVE_INFINITY);
  private readonly sharedFits = new Set<SharedFit>();
  private readonly dataIds = new WeakMap<object, number>();
  private dataCount = 0;
  private closed = false;

  constructor(threadCount: number) {
    this.threadQueue = pLimit(Math.max(1, Math.ceil(threadCount)));
  }

  async run<Name extends keyof Tasks>(
    name: Name,
    input: InputOf<Tasks[Name]>,
    onProgress: OnProgress = () => {},
  ): ResultOf<Tasks[Name]> {
    const output = await this.threadQueue(() => this.call(name, input, onProgress)).finally(() => this.helpSoon());
    onProgress(1);
    return output as Awaited<ReturnType<Tasks[Name]>>;
  }

  /** `maxAtOnce` is how many such fits the memory holds. With `canShare`, idle threads help to grow the forest. */
  fit(
    task: FoldTask,
    onProgress: OnProgress,
    { maxAtOnce, canShare }: { maxAtOnce: number; canShare: boolean },
  ): Promise<FoldOutput> {
    this.fitQueue.concurrency = Math.min(this.fitQueue.concurrency, maxAtOnce);
    if (!canShare || this.threadQueue.concurrency === 1)
      return this.fitQueue(() => this.run("fold", { task, dataId: this.idOf(task.data) }, onProgress));
    const sharing = newSharing();
    const helperInput = { task: { ...task, test: [], wants: {} }, sharing: { ...sharing, isOwner: false } };
    return new Promise((resolve, fail) => {
      const fit: SharedFit = { helperInput, fail, doneShare: 0, threadCount: 1 };
      const report = (doneShare: number): void => {
        fit.doneShare = doneShare;
        onProgress(doneShare);
      };
      this.sharedFits.add(fit);
      this.fitQueue(() => this.run("fold", { task, sharing }, report))
        .then(resolve, fail)
        .finally(() => this.sharedFits.delete(fit));
      this.helpSoon();
    });
  }

  close(): void {
    this.closed = true;
    for (const thread of this.threads) thread.close();
  }

  /** Undefined in a pool of one, which passes the data set itself. */
  private idOf(data: FoldTask["data"]): number | undefined {
    if (this.threadQueue.concurrency === 1) return undefined;
    if (!this.dataIds.has(data)) this.dataIds.set(data, this.dataCount++);
    return this.dataIds.get(data);
  }

  private async call(name: keyof Tasks, input: InputOf<Tasks[keyof Tasks]>, onProgress: OnProgress): Promise<unknown> {
    if (this.closed) throw cancelled();
    if (this.threadQueue.concurrency === 1) return TASKS[name](input as never, onProgress);
    const thread = this.idle.pop() ?? startWorkerThread<Tasks>("analysis-thread");
    if (!this.threads.includes(thread)) this.threads.push(thread);
    return thread.call(name, input, { onProgress }).finally(() => this.idle.push(thread));
  }

  /** Waits a turn of the event loop, so that tasks which are about to be asked for get the threads first. */
  private helpSoon(): void {
    setImmediate(() => {
      const hasRoom = ({ activeCount, concurrency }: LimitFunction): boolean => activeCount < concurrency;
      const shareOffered = ({ doneShare, threadCount }: SharedFit): number => (1 - doneShare) / (threadCount + 1);
      const [fit] = [...this.sharedFits].sort((a, b) => shareOffered(b) - shareOffered(a));
      if (this.closed || !fit || shareOffered(fit) < MIN_HELPER_SHARE) return;
      if (!hasRoom(this.threadQueue) || !hasRoom(this.fitQueue)) return;
      fit.threadCount++;
      this.fitQueue(() => this.run("fold", fit.helperInput)).then(() => this.sharedFits.delete(fit), fit.fail);
      this.helpSoon();
    });
  }
}
