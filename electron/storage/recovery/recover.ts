import { existsSync } from "node:fs";
import { open, truncate } from "node:fs/promises";
import { dirname } from "node:path";
import type { Problem } from "../../../shared/core/errors.ts";
import { planRepair } from "../../../shared/formats/xdf/repair.ts";
import { openFileSource } from "../../platform/files.ts";
import { diskProblem, stillRecording } from "../recorder/problems.ts";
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

/** Finishes one recording, which may have been made on another computer. Empty if it needed nothing. */
export async function recoverFile(homeFolder: string, path: string): Promise<Recovery[]> {
  const notes = await listUnfinished(homeFolder);
  if (notes.some((note) => note.path === path && note.isBeingWritten)) throw stillRecording();
  const durationSec = await finish(path);
  await noteFinished(homeFolder, path);
  return durationSec === undefined ? [] : [{ path, durationSec }];
}

/** Finishes every recording whose writer died. One that cannot be reached or written now is tried again next time. */
export async function recoverUnfinished(homeFolder: string, exceptPath?: string): Promise<Recovery[]> {
  const recoveries: Recovery[] = [];
  for (const { path, isBeingWritten } of await listUnfinished(homeFolder)) {
    if (isBeingWritten || path === exceptPath || !existsSync(dirname(path))) continue;
    try {
      recoveries.push(...(await recoverFile(homeFolder, path)));
    } catch (error) {
      const problem = diskProblem(error, path);
      if (problem.code === "damaged-file" || problem.code === "not-found") await noteFinished(homeFolder, path);
      if (problem.code !== "not-found") recoveries.push({ path, problem });
    }
  }
  return recoveries;
}
