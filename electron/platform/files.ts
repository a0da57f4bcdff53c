import { createHash, randomBytes } from "node:crypto";
import { createReadStream, existsSync } from "node:fs";
import { open, rename, rm, stat } from "node:fs/promises";
import { basename, dirname, extname, resolve } from "node:path";
import type { ByteSource } from "../../shared/core/bytes.ts";
import { UserError } from "../../shared/core/errors.ts";

/** The ending of a file that is still being written. Nothing reads such a file. */
export const PARTIAL_SUFFIX = ".partial";

type Content = string | Uint8Array;

/** A file's name without its folder and its last ending. */
export const stemOf = (path: string): string => basename(path, extname(path));

export async function openFileSource(path: string): Promise<ByteSource> {
  const stats = await stat(path);
  if (!stats.isFile()) {
    throw new UserError("is-folder", { problem: `"${path}" is not a file.`, remedy: "Name a file." });
  }
  const file = await open(path, "r");
  return {
    name: basename(path),
    byteCount: stats.size,
    async read(offset, byteCount, scratch) {
      const length = Math.max(0, Math.min(byteCount, stats.size - offset));
      const bytes = scratch?.subarray(0, length) ?? new Uint8Array(length);
      let filled = 0;
      while (filled < bytes.length) {
        const { bytesRead } = await file.read(bytes, filled, bytes.length - filled, offset + filled);
        if (bytesRead === 0) break;
        filled += bytesRead;
      }
      return bytes.subarray(0, filled);
    },
    close: () => file.close(),
  };
}

/** Writes beside `path`, syncs, then renames, so that a crash leaves the old file or the new one and never a part. */
export async function writeAtomically(path: string, content: Content | AsyncIterable<Content>): Promise<void> {
  requireFolderOf(path);
  const partial = `${path}.${randomBytes(4).toString("hex")}${PARTIAL_SUFFIX}`;
  const file = await open(partial, "wx");
  try {
    try {
      if (typeof content === "string" || content instanceof Uint8Array) await file.writeFile(content);
      else for await (const part of content) await file.writeFile(part);
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(partial, path);
  } catch (error) {
    await rm(partial, { force: true });
    throw error;
  }
}

function requireFolderOf(path: string): void {
  const folder = dirname(resolve(path));
  if (existsSync(folder)) return;
  throw new UserError("not-found", {
    problem: `The folder "${folder}" does not exist.`,
    remedy: "Create it, or choose another place.",
  });
}

/** Call before long work, so that an output that cannot be written is refused at once. */
export function checkOutput(path: string, { force }: { force?: boolean }): void {
  requireFolderOf(path);
  if (force || !existsSync(path)) return;
  throw new UserError("exists", {
    problem: `"${path}" already exists.`,
    remedy: "Choose another name, or add --force to replace it.",
  });
}

export const isFolder = (path: string): Promise<boolean> =>
  stat(path).then(
    (stats) => stats.isDirectory(),
    () => false,
  );

export async function sha256Of(path: string): Promise<string> {
  const hash = createHash("sha256");
  for await (const bytes of createReadStream(path, { highWaterMark: 2 ** 20 })) hash.update(bytes);
  return hash.digest("hex");
}
