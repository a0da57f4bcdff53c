import { existsSync } from "node:fs";
import { open, truncate } from "node:fs/promises";
import { dirname } from "node:path";
import { type Problem, toProblem } from "../../../shared/core/errors.ts";
import { planRepair } from "../../../shared/formats/xdf/repair.ts";
import { openFileSource } from "../../platform/files.ts";
import { listUnfinished, noteFinished } from "./unfinished.ts";

export type Recovery =
  { readonly path: string; readonly durationSec: number } | { readonly path: string; readonly problem: Problem };

/**
 * Cuts off a torn last chunk and adds the footers, in place: a copy would not fit on a full disk, and no whole chunk
 * is touched. Resolves to the recording's length, or undefined if it needed nothing.
 */
async function finish(path: string): Promise<number | undefined> {
  const source = await openFileSource(path);
  const repair = await planRepair(source).finally(() => source.close());
  if (!repair) return undefined;
  const file = await open(path, "a");
  try {
    await truncate(path, repair.keptBytes);
    await file.writeFile(repair.footers);
    await file.sync();
  } finally {
    await file.close();
  }
  return repair.durationSec;
}

/** Finishes every recording whose writer died. One that cannot be reached or written now is tried again next time. */
export async function recoverUnfinished(homeFolder: string): Promise<Recovery[]> {
  const recoveries: Recovery[] = [];
  for (const { path, isBeingWritten } of await listUnfinished(homeFolder)) {
    if (isBeingWritten || !existsSync(dirname(path))) continue;
    try {
      const durationSec = existsSync(path) ? await finish(path) : undefined;
      await noteFinished(homeFolder, path);
      if (durationSec !== undefined) recoveries.push({ path, durationSec });
    } catch (error) {
      const problem = toProblem(error);
      if (problem.code === "damaged-file") await noteFinished(homeFolder, path);
      recoveries.push({ path, problem });
    }
  }
  return recoveries;
}
