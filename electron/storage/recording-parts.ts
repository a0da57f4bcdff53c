// A BrainVision or EEGLAB recording is a header with further files beside it.
import { existsSync } from "node:fs";
import { readdir } from "node:fs/promises";
import { dirname, extname, join } from "node:path";
import { FORMATS } from "../../shared/formats/index.ts";

const withEnding = (path: string, ending: string): string => `${path.slice(0, -extname(path).length)}.${ending}`;
const endingOf = (path: string): string => extname(path).slice(1).toLowerCase();

/** The header beside a file that is one part of a BrainVision or EEGLAB recording. */
export const headerOf = (path: string): string | undefined =>
  FORMATS.filter(({ partEndings }) => partEndings?.includes(endingOf(path)))
    .map(({ endings }) => withEnding(path, endings[0]))
    .find(existsSync);

/** The files beside a header that hold its samples and markers: those of its own name, or else all that could. */
export async function partsOf(path: string): Promise<string[]> {
  const endings = FORMATS.find((format) => format.endings.includes(endingOf(path)))?.partEndings;
  if (!endings) return [];
  const own = endings.map((ending) => withEnding(path, ending)).filter(existsSync);
  if (own.some((part) => endingOf(part) !== "vmrk")) return own;
  const names = (await readdir(dirname(path))).filter((name) => endings.includes(endingOf(name)));
  return names.sort().map((name) => join(dirname(path), name));
}
