// A note for each recording that is being written, so that the next start can find those that never ended.

import { createHash } from "node:crypto";
import { mkdir, rm, stat } from "node:fs/promises";
import { uptime } from "node:os";
import { join, resolve } from "node:path";
import * as z from "zod";
import { renameWithRetries } from "../../platform/files.ts";
import { isRunning } from "../../platform/process.ts";
import { readDocument, writeDocument } from "../library/documents.ts";
import { namesIn } from "../library/library.ts";
import { orNothing } from "../recorder/timeout.ts";

const noteSchema = z.object({ path: z.string(), pid: z.number().int().positive(), uptimeSec: z.number() });

export type Unfinished = { readonly path: string; readonly isBeingWritten: boolean };

/** The ending of a note whose recording was abandoned. A unlike a write, works on a full disk. */
const ABANDONED = ".abandoned.json";

const writtenHere = new Set<string>();

const notesFolder = (homeFolder: string): string => join(homeFolder, "unfinished");

const notePath = (homeFolder: string, path: string, ending = ".json"): string =>
  join(notesFolder(homeFolder), `${createHash("sha256").update(resolve(path)).digest("hex").slice(0, 16)}${ending}`);

/** A failure here is ignored: a recording without a note is still readable, but is not recovered automatically. */
export async function noteUnfinished(homeFolder: string, path: string): Promise<void> {
  await noteFinished(homeFolder, path);
  writtenHere.add(resolve(path));
  const note = { path: resolve(path), pid: process.pid, uptimeSec: uptime() };
  await mkdir(notesFolder(homeFolder), { recursive: true })
    .then(() => writeDocument(notePath(homeFolder, path), note))
    .catch(() => {});
}

/** This process has closed the file without finishing it, and other processes may now recover or remove it. */
export async function noteAbandoned(homeFolder: string, path: string): Promise<void> {
  writtenHere.delete(resolve(path));
  await orNothing(renameWithRetries(notePath(homeFolder, path), notePath(homeFolder, path, ABANDONED)));
}

export async function noteFinished(homeFolder: string, path: string): Promise<void> {
  writtenHere.delete(resolve(path));
  for (const note of [notePath(homeFolder, path), notePath(homeFolder, path, ABANDONED)]) {
    await rm(note, { force: true }).catch(() => {});
  }
}

export async function listUnfinished(homeFolder: string): Promise<Unfinished[]> {
  const names = (await namesIn(notesFolder(homeFolder))).filter((name) => name.endsWith(".json"));
  const found = await Promise.all(names.map((name) => readNote(join(notesFolder(homeFolder), name))));
  return found.flatMap((unfinished) => unfinished ?? []);
}

async function readNote(file: string): Promise<Unfinished | undefined> {
  const note = await readDocument(file, noteSchema).catch(() => undefined);
  if (!note) return undefined;
  return { path: note.path, isBeingWritten: !file.endsWith(ABANDONED) && (await writerLives(note, file)) };
}

async function isOlderThanBoot(path: string): Promise<boolean> {
  const found = await orNothing(stat(path));
  return found !== undefined && found.mtimeMs < Date.now() - uptime() * 1000;
}

async function writerLives({ path, pid, uptimeSec }: z.infer<typeof noteSchema>, noteFile: string): Promise<boolean> {
  if (pid === process.pid) return writtenHere.has(path);
  // After a reboot another program may have the same process id. A clock change makes the note look old, but not a file that is still written.
  if (uptime() < uptimeSec || ((await isOlderThanBoot(noteFile)) && (await isOlderThanBoot(path)))) return false;
  return isRunning(pid);
}
