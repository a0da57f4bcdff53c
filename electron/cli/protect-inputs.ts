// `--force` replaces an earlier output, but never a file that the command reads.
import { existsSync, readdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import type { Command } from "commander";
import type { ReadOptions } from "../../shared/core/recording.ts";
import { checkOutput, isFolder, protectInputs, stemOf } from "../platform/files.ts";
import { isCompanionFile } from "../storage/companion-files.ts";
import { defaultCacheFolder } from "../storage/feature-cache.ts";

const OUTPUT_OPTIONS = ["out", "report", "tables"];
/** What describes a study in its folder: a trials table, BIDS tables and sidecars, and the library's own files. */
const STUDY_FILE = /^(trials\.csv|(study|participant|visit|plan|dataset_description)\.json|.*\.(tsv|xdf)|sub-.*)$/i;

/** The recording, and the files of markers, motion and data that are read with it. */
function withCompanions(path: string): string[] {
  const names = existsSync(path) ? readdirSync(dirname(path)) : [];
  const companions = names.filter((name) => name.startsWith(stemOf(path)) && isCompanionFile(name));
  // A JSON file under the recording's own name is more likely a model that was trained on it.
  return [
    path,
    ...companions.filter((name) => name !== `${stemOf(path)}.json`).map((name) => join(dirname(path), name)),
  ];
}

async function studyFiles(paths: readonly string[], command: Command, read: ReadOptions): Promise<string[]> {
  const { loadStudy } = await import("../storage/studies/index.ts");
  const options = {
    read,
    cacheFolder: command.opts().cache ?? defaultCacheFolder(),
  };
  // If the paths are no study, the command itself says so.
  const study = await loadStudy(paths, options).catch(() => undefined);
  const files = study?.recordings.map(({ path }) => path) ?? [];
  for (const path of paths) {
    if (!(await isFolder(path))) continue;
    const names = readdirSync(path, { recursive: true, encoding: "utf8" });
    files.push(...names.filter((name) => STUDY_FILE.test(basename(name))).map((name) => join(path, name)));
  }
  return files;
}

/** Protects every file that the command's arguments and other options name, and the files of its study. */
export async function protectInputsOf(command: Command, read: ReadOptions): Promise<void> {
  const options = Object.entries(command.opts()).filter(([, value]) => typeof value === "string");
  const outputs = options.filter(([name, path]) => OUTPUT_OPTIONS.includes(name) && existsSync(path));
  if (outputs.length === 0) return;
  const paths = command.args.filter((path) => existsSync(path));
  const named = options.filter(([name]) => !OUTPUT_OPTIONS.includes(name)).map(([, value]) => value);
  protectInputs(
    [...paths, ...named, ...(paths.length > 0 ? await studyFiles(paths, command, read) : [])].flatMap(withCompanions),
  );
  for (const [, path] of outputs) checkOutput(path, { force: true });
}
