// A note for each recording that is being written, so that the next start can find those that never ended.
import { createHash } from "node:crypto";
import { mkdir, rm } from "node:fs/promises";
import { uptime } from "node:os";
import { join, resolve } from "node:path";
import { z } from "zod";
import { codeOf } from "../../../shared/core/errors.ts";
import { readDocument, writeDocument } from "../library/documents.ts";
import { namesIn } from "../library/library.ts";

const noteSchema = z.object({ path: z.string(), pid: z.number().int().positive(), uptimeSec: z.number() });

export type Unfinished = { readonly path: string; readonly isBeingWritten: boolean };

const writtenHere = new Set<string>();

const notesFolder = (homeFolder: string): string => join(homeFolder, "unfinished");

const notePath = (homeFolder: string, path: string): string =>
  join(notesFolder(homeFolder), `${createHash("sha256").update(resolve(path)).digest("hex").slice(0, 16)}.json`);

/** A recording does not wait on its note: without one it is still readable, only not finished by itself. */
export async function noteUnfinished(homeFolder: string, path: string): Promise<void> {
  writtenHere.add(resolve(path));
  const note = { path: resolve(path), pid: process.pid, uptimeSec: uptime() };
  await mkdir(notesFolder(homeFolder), { recursive: true })
    .then(() => writeDocument(notePath(homeFolder, path), note))
    .catch(() => {});
}

/** This process has let go of the file without ending it. */
export function noteAbandoned(path: string): void {
  writtenHere.delete(resolve(path));
}

export async function noteFinished(homeFolder: string, path: string): Promise<void> {
  noteAbandoned(path);
  await rm(notePath(homeFolder, path), { force: true }).catch(() => {});
}

export async function listUnfinished(homeFolder: string): Promise<Unfinished[]> {
  const names = (await namesIn(notesFolder(homeFolder))).filter((name) => name.endsWith(".json"));
  const notes = await Promise.all(
    names.map((name) => readDocument(join(notesFolder(homeFolder), name), noteSchema).catch(() => undefined)),
  );
  return notes.flatMap((note) => (note ? { path: note.path, isBeingWritten: writerLives(note) } : []));
}

function writerLives({ path, pid, uptimeSec }: z.infer<typeof noteSchema>): boolean {
  if (pid === process.pid) return writtenHere.has(path);
  if (uptime() < uptimeSec) return false;
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === "EPERM";
  }
}
