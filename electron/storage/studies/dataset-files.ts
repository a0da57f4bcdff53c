import { readdir } from "node:fs/promises";
import { join } from "node:path";
import type { ByteSource } from "../../../shared/core/bytes.ts";
import type { ReadOptions, Recording } from "../../../shared/core/recording.ts";
import type { MatValue } from "../../../shared/formats/arrays/mat.ts";
import { withChosenChannels, withStatedRate } from "../../../shared/formats/read-options.ts";
import { isFolder, openFileSource } from "../../platform/files.ts";

/** The paths of a folder's entries whose names match, in natural order. None if it is no folder. */
export async function entriesOf(folder: string, pattern: RegExp): Promise<string[]> {
  const names = (await isFolder(folder)) ? await readdir(folder) : [];
  const matching = names.filter((name) => pattern.test(name) && !name.startsWith("."));
  return matching.sort((a, b) => a.localeCompare(b, "en", { numeric: true })).map((name) => join(folder, name));
}

/** Opens a file for the length of `work`. */
export async function withSource<Result>(path: string, work: (source: ByteSource) => Promise<Result>): Promise<Result> {
  const source = await openFileSource(path);
  return work(source).finally(() => source.close());
}

/** A file's first bytes; none for a folder. */
export const headOf = async (path: string): Promise<Uint8Array> =>
  (await isFolder(path)) ? new Uint8Array() : withSource(path, (source) => source.read(0, 16));

/** A data set's layout fixes its rate and unit, so of the user's options only the choice of channels applies. */
export const withReadOptions = (recording: Recording, read: ReadOptions): Recording =>
  withStatedRate(withChosenChannels(recording.format, recording, read), read);

export const numbersOf = (value: MatValue | undefined): ArrayLike<number> =>
  value?.kind === "numeric" ? value.values : [];

/** Ratings by name, without those that are missing. */
export const ratingsOf = (names: readonly string[], ratingAt: (index: number) => number): Record<string, number> =>
  Object.fromEntries(
    names.map((name, index) => [name, ratingAt(index)] as const).filter(([, value]) => Number.isFinite(value)),
  );

export const scalesOf = (
  names: readonly string[],
  low: number,
  high: number,
): Record<string, readonly [number, number]> => Object.fromEntries(names.map((name) => [name, [low, high] as const]));
