import { fork } from "node:child_process";
import { codeOf } from "../../shared/core/errors.ts";
import { entryPath } from "./paths.ts";

const KILL_AFTER_MS = 2000;

/** One end of a channel between two processes. Messages are structured clones. */
export interface Channel<Sent, Received> {
  send(message: Sent): void;
  onMessage(listener: (message: Received) => void): void;
}

export interface Child<Sent, Received> extends Channel<Sent, Received> {
  onExit(listener: () => void): void;
  kill(): void;
}

/** `env` is the whole environment; without it the process inherits this one's. */
export type Launcher = <Sent, Received>(path: string, env?: NodeJS.ProcessEnv) => Child<Sent, Received>;

let launch: Launcher = <Sent, Received>(path: string, env?: NodeJS.ProcessEnv): Child<Sent, Received> => {
  const child = fork(path, [], {
    serialization: "advanced",
    env,
    execArgv: [],
    stdio: ["ignore", "ignore", "inherit", "ipc"],
  });
  // A message to a child that has died fails here; its exit tells the owner.
  child.on("error", () => {});
  return {
    send: (message) => void child.send(message as object),
    onMessage: (listener) => void child.on("message", (message) => listener(message as Received)),
    onExit: (listener) => void child.once("close", listener),
    kill() {
      // SIGTERM lets the child remove a file that it is writing.
      child.kill("SIGTERM");
      setTimeout(() => child.kill("SIGKILL"), KILL_AFTER_MS).unref();
    },
  };
};

/** The desktop shell starts Electron's utility processes in place of Node's children. */
export function setLauncher(launcher: Launcher): void {
  launch = launcher;
}

/** Starts `name.entry.ts` as a process, whose crash or lack of memory cannot end a recording. */
export const startProcess = <Sent, Received>(name: string, addedEnv?: NodeJS.ProcessEnv): Child<Sent, Received> =>
  launch(entryPath(name), addedEnv && { ...process.env, ...addedEnv });

export function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === "EPERM";
  }
}

type UtilityPort = {
  postMessage(message: unknown): void;
  on(event: "message", listener: (event: { data: unknown }) => void): void;
};

/** The started process's end of the channel. The process ends with its parent. */
export function parentChannel<Sent, Received>(): Channel<Sent, Received> {
  const port = (process as { parentPort?: UtilityPort }).parentPort;
  if (port) {
    return {
      send: (message) => port.postMessage(message),
      onMessage: (listener) => port.on("message", ({ data }) => listener(data as Received)),
    };
  }
  process.once("disconnect", () => process.exit());
  return {
    send: (message) => void process.send?.(message),
    onMessage: (listener) => void process.on("message", (message) => listener(message as Received)),
  };
}
