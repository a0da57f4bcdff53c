// The worker protocol: typed calls to a thread or a child process, with progress and cancellation.
// A worker is a `NAME.entry.ts` that passes its functions to `serve`. Arguments and results are structured clones.
import { constants, getPriority, setPriority } from "node:os";
import { type MessagePort, parentPort, Worker } from "node:worker_threads";
import { type BirpcReturn, createBirpc } from "birpc";
import { fromProblem, type Problem, toProblem, UserError } from "../../shared/core/errors.ts";
import { cancelled, type ReportProgress } from "../../shared/core/progress.ts";
import { entryPath } from "./paths.ts";
import { type Channel, type Child, parentChannel, startProcess } from "./process.ts";

type WorkerFunction = (input: never, report: (progress: unknown) => void) => unknown;
export type WorkerFunctions = Readonly<Record<string, WorkerFunction>>;

export type InputOf<Called extends WorkerFunction> = Parameters<Called>[0];
export type ResultOf<Called extends WorkerFunction> = Promise<Awaited<ReturnType<Called>>>;

/** Aborting `stop` ends the worker, because a busy worker reads no messages. */
export type JobControl<Report = ReportProgress> = { readonly stop?: AbortSignal; readonly onProgress?: Report };

export type CallWorker<Functions extends WorkerFunctions> = <Name extends keyof Functions & string>(
  name: Name,
  input: InputOf<Functions[Name]>,
  control?: JobControl<Parameters<Functions[Name]>[1]>,
) => ResultOf<Functions[Name]>;

export type WorkerHandle<Functions extends WorkerFunctions> = {
  readonly call: CallWorker<Functions>;
  hasEnded(): boolean;
  /** Unanswered calls fail once the worker has exited, so that their callers can clear up its files. */
  close(): void;
};

type ToWorker = { call(name: string, input: unknown, callId: number): unknown };
type ToCaller = { progress(callId: number, progress: unknown): void };

const NO_TIMEOUT = -1;

const connect = <Remote extends object, Local extends object>(
  channel: Channel<unknown, unknown>,
  functions: Local,
): BirpcReturn<Remote, Local> =>
  createBirpc<Remote, Local>(functions, { post: channel.send, on: channel.onMessage, timeout: NO_TIMEOUT });

function handleOf<Functions extends WorkerFunctions>(
  child: Child<unknown, unknown>,
  deathError: () => Error,
): WorkerHandle<Functions> {
  const listeners = new Map<number, ((progress: unknown) => void) | undefined>();
  let callCount = 0;
  let ending: Error | undefined;
  // A result that was on its way when the worker was closed is not wanted.
  const onMessage = (listener: (message: unknown) => void): void =>
    child.onMessage((message) => ending || listener(message));
  const rpc = connect<ToWorker, ToCaller>(
    { ...child, onMessage },
    { progress: (callId, progress) => listeners.get(callId)?.(progress) },
  );
  child.onExit(() => {
    ending ??= deathError();
    rpc.$close(ending);
  });

  function close(): void {
    ending ??= cancelled();
    child.kill();
  }

  async function call(
    name: string,
    input: unknown,
    { stop, onProgress }: JobControl<(progress: unknown) => void> = {},
  ): Promise<unknown> {
    if (stop?.aborted) close();
    if (ending) throw ending;
    const callId = ++callCount;
    listeners.set(callId, onProgress);
    stop?.addEventListener("abort", close);
    try {
      return await rpc.call(name, input, callId);
    } catch (error) {
      throw error instanceof Error ? error : fromProblem(error as Problem);
    } finally {
      listeners.delete(callId);
      stop?.removeEventListener("abort", close);
    }
  }

  return { call: call as CallWorker<Functions>, close, hasEnded: () => ending !== undefined };
}

const jobDied = (): UserError =>
  new UserError("job-died", {
    problem: "The job's process ended early, most likely for lack of memory. No recording was affected.",
    remedy: "Close other programs or choose less data, and try again.",
  });

/** A process cannot end a recording by crashing or by running out of memory. */
export const startWorkerProcess = <Functions extends WorkerFunctions>(
  entry: string,
  deathError: () => Error = jobDied,
): WorkerHandle<Functions> => handleOf(startProcess(entry), deathError);

/** A thread can share memory with its caller. */
export function startWorkerThread<Functions extends WorkerFunctions>(entry: string): WorkerHandle<Functions> {
  const thread = new Worker(entryPath(entry), { execArgv: [] });
  let crash: Error | undefined;
  thread.on("error", (error) => {
    crash ??= error;
  });
  const child: Child<unknown, unknown> = {
    ...channelOf(thread),
    onExit: (listener) => void thread.once("exit", listener),
    kill: () => void thread.terminate(),
  };
  return handleOf(child, () => crash ?? cancelled());
}

const channelOf = (port: Worker | MessagePort): Channel<unknown, unknown> => ({
  send: (message) => port.postMessage(message),
  onMessage: (listener) => void port.on("message", listener),
});

/** Runs each call as a job: in a new process, which ends with the call. */
export function jobsOf<Functions extends WorkerFunctions>(entry: string): CallWorker<Functions> {
  return (name, input, control) => {
    if (control?.stop?.aborted) return Promise.reject(cancelled());
    const worker = startWorkerProcess<Functions>(entry);
    return worker.call(name, input, control).finally(worker.close);
  };
}

/** Answers the calls of the thread or process that started this one. */
export function serve(functions: WorkerFunctions): void {
  const rpc = connect<ToCaller, ToWorker>(parentPort ? channelOf(parentPort) : parentChannel(), {
    async call(name, input, callId) {
      try {
        return await functions[name](input as never, (progress) => void rpc.progress.asEvent(callId, progress));
      } catch (error) {
        // Cloning an error would lose its code and remedy.
        throw toProblem(error);
      }
    },
  });
}

/**
 * On a busy core this leaves a job a quarter of the time. The lowest priority would leave it 1.5%, and on Windows
 * nothing. Windows has no step between normal and "below normal".
 */
const JOB_PRIORITY = process.platform === "win32" ? constants.priority.PRIORITY_BELOW_NORMAL : 5;

/** Serves at low priority, so that acquisition and drawing get the processor first. */
export function serveJobs(functions: WorkerFunctions): void {
  try {
    setPriority(Math.max(getPriority(), JOB_PRIORITY));
  } catch {
    // Some sandboxes forbid it, and the job runs all the same.
  }
  serve(functions);
}
