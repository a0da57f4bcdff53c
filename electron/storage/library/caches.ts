import { join } from "node:path";
import { defaultCacheFolder, removeCachedFeatures } from "../feature-cache.ts";

/** Removes the recordings' cached features, and returns the folders removed. Call it while the recordings still exist. */
export async function removeCaches(paths: readonly string[], homeFolder: string): Promise<string[]> {
  const removed: string[] = [];
  for (const folder of new Set([defaultCacheFolder(), join(homeFolder, "cache")])) {
    removed.push(...(await removeCachedFeatures(paths, folder)));
  }
  return removed;
}
