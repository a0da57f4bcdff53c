// A continuation is a recording that was continued outside the library, because the library's disk failed.
import { existsSync } from "node:fs";
import { mkdir } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { rescueFolders } from "../recorder/disk.ts";
import { type Owner, ownerOf } from "./consent.ts";
import { listCopies } from "./copies.ts";
import { writeDocument } from "./documents.ts";
import { LIBRARY_DEPTH, readInfoIfValid } from "./identity.ts";
import { freePath, type Library, type Who } from "./library.ts";
import { PARTICIPANT_FILE } from "./names.ts";
import { listRecordings, recordingPathsIn, type StoredRecording } from "./recordings.ts";

export type Continuation = { readonly path: string; readonly participantFolder: string };

/** A free path under `folder` for a continuation. The participant's folders and consent are created there too. */
export async function continuationPath(path: string, folder: string, owner?: Owner): Promise<string> {
  const ownerFolder = owner && join(folder, owner.study, owner.code);
  const inner = ownerFolder ? join(ownerFolder, basename(dirname(path))) : folder;
  await mkdir(inner, { recursive: true });
  if (owner && ownerFolder) {
    await writeDocument(join(ownerFolder, PARTICIPANT_FILE), { consent: owner.consent, exclusions: owner.exclusions });
  }
  return freePath(inner, basename(path, ".xdf"), ".xdf");
}

/** A participant's reachable continuations. The rescue folders are searched too, since a failed disk cannot store a link. */
export async function continuationsOf(library: Library, who: Who, homeFolder: string): Promise<Continuation[]> {
  const linked = (await listRecordings(library, who)).flatMap(({ continuedIn }) => continuedIn ?? []);
  const noted = (await listCopies(library.participantFolder(who))).filter(({ kind }) => kind === "continuation");
  const rescued = await Promise.all(
    rescueFolders(homeFolder).map((folder) => recordingPathsIn(join(folder, who.study, who.code), 1).catch(() => [])),
  );
  const found: Continuation[] = [];
  for (const path of new Set([...linked, ...noted.map((copy) => copy.path), ...rescued.flat()])) {
    const owner = existsSync(path) ? await ownerOf(path) : undefined;
    if (owner?.code === who.code) found.push({ path, participantFolder: owner.folder });
  }
  return found;
}

export const participantFoldersOf = (continuations: readonly Continuation[]): string[] => [
  ...new Set(continuations.map(({ participantFolder }) => participantFolder)),
];

/** Each continuation has a copy of the consent beside it. Call this after every change of consent. */
export async function updateConsentCopies(library: Library, who: Who, homeFolder: string): Promise<void> {
  const { consent, exclusions } = await library.participant(who);
  for (const folder of participantFoldersOf(await continuationsOf(library, who, homeFolder))) {
    await writeDocument(join(folder, PARTICIPANT_FILE), { consent, exclusions });
  }
}

/** The files in the home folder's rescue folder that no recording of the library leads to or was imported from. */
export async function unlistedRescues(recordings: readonly StoredRecording[], homeFolder: string): Promise<string[]> {
  const rescued = await recordingPathsIn(rescueFolders(homeFolder)[0], LIBRARY_DEPTH);
  if (rescued.length === 0) return [];
  const infos = await Promise.all(recordings.map(({ path }) => readInfoIfValid(path)));
  const known = new Set([...recordings.map(({ path }) => path), ...infos.map(({ importedFrom }) => importedFrom)]);
  return rescued.filter((path) => !known.has(path));
}
