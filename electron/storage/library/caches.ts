import { join } from "node:path";
import { defaultCacheFolder, removeCachedFeatures } from "../feature-cache.ts";

/** Call it before the recordings are moved or deleted: afterwards nothing leads to their features. Gives what it removed. */
export async function removeCaches(paths: readonly string[], homeFolder: string): Promise<string[]> {
  const removed: string[] = [];
  for (const folder of new Set([defaultCacheFolder(), join(homeFolder, "cache")])) {
    removed.push(...(await removeCachedFeatures(paths, folder)));
  }
  return removed;
}
