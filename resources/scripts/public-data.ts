// The public recordings that the scripts read. They are not part of the project.
import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { packageRoot } from "../../electron/platform/paths.ts";

export const DATA_FOLDER = join(process.env.CIRCUMPLEX_SHARED ?? resolve(packageRoot, "../shared"), "data");

/** The rows of a CSV file without quotes, by the lower-case names of its columns. */
export function readTable(path: string): Record<string, string>[] {
  const lines = readFileSync(join(DATA_FOLDER, path), "utf8").trim().split(/\r?\n/);
  const [header, ...rows] = lines.map((line) => line.split(","));
  return rows.map((row) => Object.fromEntries(header.map((name, at) => [name.toLowerCase(), row[at]])));
}
