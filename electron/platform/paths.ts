import { existsSync, readFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

function findPackageRoot(): string {
  let folder = dirname(fileURLToPath(import.meta.url));
  while (!existsSync(join(folder, "package.json")) && dirname(folder) !== folder) folder = dirname(folder);
  return folder;
}

export const packageRoot: string = findPackageRoot();

let version: string | undefined;

export function appVersion(): string {
  version ??= String(JSON.parse(readFileSync(join(packageRoot, "package.json"), "utf8")).version);
  return version;
}

/** The built form of `name.entry.ts`, to start as a thread or process. */
export const entryPath = (name: string): string => join(packageRoot, "dist", `${name}.js`);

export const resourcePath = (...parts: string[]): string => join(packageRoot, "resources", ...parts);

/** Holds the settings, the log, the caches and, unless it is moved, the library. */
export const homeFolder = (): string => process.env.CIRCUMPLEX_HOME || join(homedir(), "Circumplex");
