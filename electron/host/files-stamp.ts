import { readdir, stat } from "node:fs/promises";
import { join } from "node:path";

async function stampOf(path: string): Promise<string> {
  const found = await stat(path).catch(() => null);
  return `${path} ${found?.size} ${found?.mtimeMs}`;
}

/** Changes whenever a file at or under one of the paths is written, added or removed. It reads no file's content. */
export async function filesStamp(paths: readonly string[]): Promise<string> {
  const lists = await Promise.all(
    paths.map(async (path) => {
      const names = await readdir(path, { recursive: true }).catch(() => []);
      return [path, ...names.sort().map((name) => join(path, name))];
    }),
  );
  return (await Promise.all(lists.flat().map(stampOf))).join("\n");
}
