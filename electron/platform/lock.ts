import { mkdir, rm, stat } from "node:fs/promises";
import pRetry from "p-retry";
import { codeOf } from "../../shared/core/errors.ts";

/** A lock this old was left by a process that was killed. */
const STALE_AFTER_MS = 3000;

/** Lets one process at a time make a quick change to a file. The lock is a folder, since creating one is atomic. */
export async function withFileLock(path: string, change: () => Promise<void>): Promise<void> {
  const lock = `${path}.lock`;
  const unlock = (): Promise<void> => rm(lock, { recursive: true, force: true });
  await pRetry(() => mkdir(lock), {
    retries: 200,
    minTimeout: 10,
    maxTimeout: 100,
    randomize: true,
    shouldRetry: ({ error }) => codeOf(error) === "EEXIST",
    async onFailedAttempt() {
      const held = await stat(lock).catch(() => undefined);
      if (held && Math.abs(Date.now() - held.mtimeMs) > STALE_AFTER_MS) await unlock();
    },
  });
  await change().finally(unlock);
}
