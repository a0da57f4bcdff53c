// Files and folders that are still being written. A process that is told to end removes its own first.
import { randomBytes } from "node:crypto";
import { rmSync } from "node:fs";
import { rm } from "node:fs/promises";

/** The ending of a file that is still being written. Nothing reads such a file. */
export const PARTIAL_SUFFIX = ".partial";

/** Ctrl-C, a request to terminate, a closed terminal, and Ctrl-Break on Windows. */
export const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK"] as const;

const partials = new Set<string>();

function removeAll(): void {
  for (const path of partials) rmSync(path, { recursive: true, force: true });
}

function onSignal(signal: NodeJS.Signals): void {
  // Another listener means that the program stops in an orderly way, and finishes its files.
  if (process.listenerCount(signal) > 1) return;
  removeAll();
  listen("off");
  process.kill(process.pid, signal);
}

/** Listening only while a file is written lets Ctrl-C end a long computation at once. */
function listen(method: "prependListener" | "off"): void {
  const events: NodeJS.EventEmitter = process;
  for (const signal of STOP_SIGNALS) events[method](signal, onSignal);
  events[method]("exit", removeAll);
}

/** Gives `write` an unused name beside `path`. Whatever is left under that name is removed afterwards. */
export async function withPartial<Result>(path: string, write: (partial: string) => Promise<Result>): Promise<Result> {
  const partial = `${path}.${randomBytes(4).toString("hex")}${PARTIAL_SUFFIX}`;
  if (partials.size === 0) listen("prependListener");
  partials.add(partial);
  try {
    return await write(partial);
  } catch (error) {
    // A message must name the file that the user chose. An error from writing to an open file names none.
    if (error instanceof Error && "syscall" in error) {
      const failedPath = "path" in error ? String(error.path) : error.syscall === "read" ? undefined : partial;
      Object.assign(error, { path: failedPath?.replace(partial, () => path) });
    }
    throw error;
  } finally {
    await rm(partial, { recursive: true, force: true }).catch(() => {});
    partials.delete(partial);
    if (partials.size === 0) listen("off");
  }
}
