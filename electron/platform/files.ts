import { createHash } from "node:crypto";
import { existsSync, realpathSync, statSync } from "node:fs";
import { link, open, rename, writeFile } from "node:fs/promises";
import { basename, dirname, extname, resolve } from "node:path";
import pRetry from "p-retry";
import type { ByteSource } from "../../shared/core/bytes.ts";
import { codeOf, UserError } from "../../shared/core/errors.ts";
import { openToRead, stat } from "./file-calls.ts";
import { withPartial } from "./partial-files.ts";

export { PARTIAL_SUFFIX } from "./partial-files.ts";

type Content = string | Uint8Array;

/** A file's name without its folder and its last ending. */
export const stemOf = (path: string): string => basename(path, extname(path));

export async function openFileSource(path: string): Promise<ByteSource> {
  const stats = await stat(path);
  if (!stats.isFile()) {
    throw new UserError("is-folder", { problem: `"${path}" is not a file.`, remedy: "Name a file." });
  }
  const file = await openToRead(path);
  return {
    name: basename(path),
    byteCount: stats.size,
    async read(offset, byteCount, scratch) {
      const length = Math.max(0, Math.min(byteCount, stats.size - offset));
      const bytes = scratch?.subarray(0, length) ?? new Uint8Array(length);
      let filled = 0;
      while (filled < bytes.length) {
        const bytesRead = await file.read(bytes.subarray(filled), offset + filled);
        if (bytesRead === 0) break;
        filled += bytesRead;
      }
      return bytes.subarray(0, filled);
    },
    close: () => file.close(),
  };
}

/** Windows refuses a rename while a virus scanner or an indexer holds the file (libuv issue 2098). */
const isHeldByAnother = (error: unknown): boolean =>
  ["EPERM", "EBUSY", ...(process.platform === "win32" ? ["EACCES"] : [])].includes(codeOf(error) ?? "");

/** Renames a file or folder, and tries for about 5 s while another program holds it. Use this for every rename. */
export const renameWithRetries = (from: string, to: string): Promise<void> =>
  pRetry(() => rename(from, to), {
    retries: 10,
    minTimeout: 20,
    maxTimeout: 1000,
    shouldRetry: ({ error }) => isHeldByAnother(error),
  });

/** Fails if `to` exists, even if another process created it a moment ago. */
async function moveToNewName(from: string, to: string): Promise<void> {
  try {
    await link(from, to);
  } catch (error) {
    if (codeOf(error) === "EEXIST") throw outputExists(to);
    // FAT and some network drives have no hard links, so the name is claimed by an empty file.
    await writeFile(to, "", { flag: "wx" });
    await renameWithRetries(from, to);
  }
}

/**
 * Writes beside `path`, syncs, then renames, so that a crash leaves the old file or the new one and never a part.
 * For a user's output, pass their options: an existing file is then replaced only with `force`.
 */
export async function writeAtomically(
  path: string,
  content: Content | AsyncIterable<Content>,
  { force }: { readonly force?: boolean } = { force: true },
): Promise<void> {
  checkOutput(path, { force });
  await withPartial(path, async (partial) => {
    const file = await open(partial, "wx");
    try {
      if (typeof content === "string" || content instanceof Uint8Array) await file.writeFile(content);
      else for await (const part of content) await file.writeFile(part);
      await file.sync();
    } finally {
      await file.close();
    }
    await (force ? renameWithRetries : moveToNewName)(partial, path);
  });
}

function requireFolderOf(path: string): void {
  const folder = dirname(resolve(path));
  if (existsSync(folder)) return;
  throw new UserError("not-found", {
    problem: `The folder "${folder}" does not exist.`,
    remedy: "Create it, or choose another place.",
  });
}

const outputExists = (path: string): UserError =>
  new UserError("exists", {
    problem: `"${path}" already exists.`,
    remedy: "Choose another name, or replace the file (--force).",
  });

/** The same for every name and link of a file. Undefined if there is no such file. */
function identityOf(path: string): string | undefined {
  const stats = existsSync(path) ? statSync(path, { bigint: true }) : undefined;
  return stats?.isFile() ? `${stats.dev}:${stats.ino || realpathSync(path)}` : undefined;
}

const protectedInputs = new Set<string>();

/** From now on, this process refuses to write to these files. For a command, which ends with its process. */
export function protectInputs(paths: readonly string[]): void {
  for (const identity of paths.map(identityOf)) if (identity) protectedInputs.add(identity);
}

/** Call before long work, so that an output that cannot be written is refused at once. */
export function checkOutput(path: string, { force }: { force?: boolean }): void {
  requireFolderOf(path);
  if (protectedInputs.size > 0 && protectedInputs.has(identityOf(path) ?? "")) {
    throw new UserError("same-file", {
      problem: `"${path}" is one of this command's inputs, and an input is never replaced.`,
      remedy: "Choose another name for the output.",
    });
  }
  if (!force && existsSync(path)) throw outputExists(path);
}

export const isFolder = (path: string): Promise<boolean> =>
  stat(path).then(
    (stats) => stats.isDirectory(),
    () => false,
  );

export async function sha256Of(path: string): Promise<string> {
  const hash = createHash("sha256");
  const bytes = Buffer.allocUnsafe(2 ** 18);
  const file = await openToRead(path);
  try {
    for (let offset = 0, count = 1; count > 0; offset += count) {
      count = await file.read(bytes, offset);
      hash.update(bytes.subarray(0, count));
    }
  } finally {
    await file.close();
  }
  return hash.digest("hex");
}
