// Caches results by the content of their source file: <folder>/<hash of the file>/<hash of the key>.
// An entry carries a checksum, and one that is unfinished or damaged is computed again. So any number of processes
// may share the folder, and a crash does no harm.
import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { readdir, rm } from "node:fs/promises";
import { join, resolve } from "node:path";
import { concatBytes } from "../../shared/core/bytes.ts";
import { codeOf } from "../../shared/core/errors.ts";
import { makeFolder, readFile, writeFile } from "../platform/file-calls.ts";
import { sha256Of } from "../platform/files.ts";
import { appVersion, homeFolder } from "../platform/paths.ts";
import { partsOf } from "./recording-parts.ts";

/** Part of every key, with the release, so that entries of other versions are never read. */
const CACHE_VERSION = 2;
const CHECKSUM_BYTES = 32;

/** Where one file's entries are kept. */
export type FileCache = { readonly folder: string; readonly sourcePath: string };

/** JSON beside arrays of numbers. */
export type Entry<Facts> = { readonly facts: Facts; readonly arrays: readonly (Float32Array | Float64Array)[] };

export const defaultCacheFolder = (): string => process.env.CIRCUMPLEX_CACHE || join(homeFolder(), "cache");

const shortHash = (text: string): string => createHash("sha256").update(text).digest("hex").slice(0, 32);
const checksum = (bytes: Uint8Array): Buffer => createHash("sha256").update(bytes).digest();
const featuresFolderOf = (cacheFolder: string): string => join(cacheFolder, "features");

/** An empty file of this name records the source's path, so that its entries are found after it changes or is deleted. */
const sourceMark = (path: string): string => `from-${shortHash(resolve(path))}`;

export async function fileCacheOf(path: string, cacheFolder: string): Promise<FileCache> {
  // The headers of two recordings may be alike, so the files that hold the samples count too.
  const hashes = await Promise.all([path, ...(await partsOf(path))].map(sha256Of));
  const name = hashes.length === 1 ? hashes[0].slice(0, 32) : shortHash(hashes.join());
  return { folder: join(featuresFolderOf(cacheFolder), name), sourcePath: path };
}

/** The stored entry for `key`. A missing entry is computed, and stored if the folder can be written. */
export async function cached<Facts>(
  cache: FileCache,
  key: object,
  compute: () => Promise<Entry<Facts>>,
): Promise<Entry<Facts> & { readonly origin: "cache" | "computed" | "unsaved" }> {
  const path = join(cache.folder, shortHash(JSON.stringify([CACHE_VERSION, appVersion(), key])));
  const stored = await readFile(path).then(decode<Facts>, () => null);
  if (stored) return { ...stored, origin: "cache" };
  const entry = await compute();
  try {
    await makeFolder(cache.folder);
    await writeFile(join(cache.folder, sourceMark(cache.sourcePath)), "");
    await writeFile(path, encode(entry));
    return { ...entry, origin: "computed" };
  } catch {
    return { ...entry, origin: "unsaved" };
  }
}

/** A checksum, a line of JSON, then the arrays' bytes. */
function encode({ facts, arrays }: Entry<unknown>): Uint8Array {
  const shapes = arrays.map((array) => [array.BYTES_PER_ELEMENT, array.byteLength]);
  const bodies = arrays.map((array) => new Uint8Array(array.buffer, array.byteOffset, array.byteLength));
  const body = concatBytes([Buffer.from(`${JSON.stringify({ facts, shapes })}\n`), ...bodies]);
  return concatBytes([checksum(body), body]);
}

function decode<Facts>(bytes: Buffer): Entry<Facts> | null {
  const body = bytes.subarray(CHECKSUM_BYTES);
  if (!checksum(body).equals(bytes.subarray(0, CHECKSUM_BYTES))) return null;
  let at = body.indexOf("\n") + 1;
  const { facts, shapes } = JSON.parse(body.toString("utf8", 0, at)) as { facts: Facts; shapes: [number, number][] };
  const arrays = shapes.map(([width, byteCount]) => {
    const { buffer } = new Uint8Array(body.subarray(at, at + byteCount));
    at += byteCount;
    return width === 4 ? new Float32Array(buffer) : new Float64Array(buffer);
  });
  return { facts, arrays };
}

/** Removes everything cached from these files, and returns the folders removed. Call it before deleting them. */
export async function removeCachedFeatures(
  paths: readonly string[],
  cacheFolder: string = defaultCacheFolder(),
): Promise<string[]> {
  const featuresFolder = featuresFolderOf(cacheFolder);
  if (!existsSync(featuresFolder)) return [];
  const byContent = new Set<string>();
  for (const path of paths) {
    try {
      byContent.add((await fileCacheOf(path, cacheFolder)).folder);
    } catch (error) {
      if (codeOf(error) !== "ENOENT" && codeOf(error) !== "EISDIR") throw error;
    }
  }
  const marks = paths.map(sourceMark);
  const folders = (await readdir(featuresFolder))
    .map((name) => join(featuresFolder, name))
    .filter((folder) => byContent.has(folder) || marks.some((mark) => existsSync(join(folder, mark))));
  for (const folder of folders) await rm(folder, { recursive: true, force: true });
  return folders;
}
