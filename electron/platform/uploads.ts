// A browser cannot tell a dropped file's path, so its bytes are copied to `<temporary folder>/<root>/<drop>/<name>`.
import { mkdtemp, readdir, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { basename, dirname, join, resolve } from "node:path";
import { isRunning } from "./process.ts";

const ROOT_NAME = /^circumplex-drop-(\d+)-\w{6}$/;

export const createUploadRoot = (): Promise<string> => mkdtemp(join(tmpdir(), `circumplex-drop-${process.pid}-`));

export function isUpload(path: string): boolean {
  const root = resolve(path, "../..");
  return dirname(root) === resolve(tmpdir()) && ROOT_NAME.test(basename(root));
}

/** Clears up after servers that were killed. */
export async function removeOrphanedUploads(): Promise<void> {
  for (const name of await readdir(tmpdir()).catch(() => [])) {
    const [, pid] = name.match(ROOT_NAME) ?? [];
    if (pid && !isRunning(Number(pid))) await rm(join(tmpdir(), name), { recursive: true }).catch(() => {});
  }
}
