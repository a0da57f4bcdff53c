// Notices about a recording that ended while the app quit. They are stored, and shown at the next start.
import { createHash } from "node:crypto";
import { mkdir, rm } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import * as z from "zod";
import type { Problem } from "../../../shared/core/errors.ts";
import { readDocument, writeDocument } from "../library/documents.ts";
import { rescueFolders } from "../recorder/disk.ts";
import { orNothing, succeeds } from "../recorder/timeout.ts";

const fileSchema = z.object({
  notices: z.array(z.object({ code: z.string(), problem: z.string(), remedy: z.string() })),
});

/** The home folder's disk may be the one that failed, and other homes share the temporary folder. */
function noticePaths(homeFolder: string): string[] {
  const name = `notices-${createHash("sha256").update(resolve(homeFolder)).digest("hex").slice(0, 16)}.json`;
  return rescueFolders(homeFolder).map((folder) => join(folder, name));
}

export async function leaveNotices(homeFolder: string, notices: readonly Problem[]): Promise<void> {
  if (notices.length === 0) return;
  for (const path of noticePaths(homeFolder)) {
    if (await succeeds(mkdir(dirname(path), { recursive: true }).then(() => writeDocument(path, { notices })))) return;
  }
}

/** Returns the stored notices and deletes them. */
export async function takeNotices(homeFolder: string): Promise<Problem[]> {
  const notices: Problem[] = [];
  for (const path of noticePaths(homeFolder)) {
    notices.push(...((await orNothing(readDocument(path, fileSchema)))?.notices ?? []));
    await orNothing(rm(path, { force: true }));
  }
  return notices;
}
