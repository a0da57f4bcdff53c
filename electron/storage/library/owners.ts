// Whose data a file holds. A copy that was made by import, replay or conversion is bound by its source's consent.
import { UserError } from "../../../shared/core/errors.ts";
import { RECORDING_ENDING } from "../../../shared/formats/index.ts";
import type { Purpose, Source } from "../../../shared/formats/library.ts";
import { isCompanionFile } from "../companion-files.ts";
import { checkConsent, type Owner, ownerOf } from "./consent.ts";
import { noteCopy, sourcesForCopyOf } from "./copies.ts";
import { hashOfRecording, hashOfText, libraryFolderOf, readInfoIfValid, updateInfo } from "./identity.ts";
import { Library, type Who } from "./library.ts";
import { listRecordings, ownHashesOf } from "./recordings.ts";

/** The hashes of a participant's recordings, of the originals that were imported, and of recordings since deleted. */
export async function hashesOf(library: Library, who: Who): Promise<string[]> {
  const hashes = [...((await library.storedParticipant(who).catch(() => undefined))?.deletedRecordings ?? [])];
  for (const { path } of await listRecordings(library, who)) hashes.push(...(await ownHashesOf(path)));
  return hashes;
}

/** What a participant is known by in any library. Someone whom version 1 enrolled is known by code and recordings. */
export async function identitiesOf(library: Library, who: Who): Promise<string[]> {
  const { id, otherIds = [], consent } = await library.storedParticipant(who);
  if (id !== undefined) return [id, ...otherIds];
  const hashes = await hashesOf(library, who);
  const marks = hashes.length > 0 ? hashes : [JSON.stringify(consent)];
  return [...marks.map((mark) => hashOfText(`${who.code} ${mark}`)), ...otherIds];
}

async function ownersIn(library: Library, sources: readonly Source[]): Promise<Owner[]> {
  const isSource = (hash: string): boolean => sources.some((source) => source.hash === hash);
  const owners: Owner[] = [];
  for (const { name, participants } of await library.studies()) {
    const { withdrawals } = await library.storedStudy(name);
    if (withdrawals.some(({ identities }) => identities?.some(isSource))) throw withdrawn();
    for (const participant of participants) {
      if ((await hashesOf(library, participant)).some(isSource))
        owners.push({ ...participant, folder: library.participantFolder(participant) });
    }
  }
  return owners;
}

export const withdrawn = (): UserError =>
  new UserError("no-consent", {
    problem: "This file holds the data of a participant who has withdrawn.",
    remedy: "Delete the file.",
  });

/** The participants of the recordings that this one was made from. */
async function sourceOwnersOf(path: string): Promise<Owner[]> {
  const { sources, importedFrom } = await readInfoIfValid(path);
  if (!sources) {
    // Version 1 noted only the path of an import's original.
    const owner = importedFrom === undefined ? undefined : await ownerOf(importedFrom).catch(() => undefined);
    return owner ? [owner] : [];
  }
  if (sources.length === 0) return [];
  const folders = new Set([libraryFolderOf(path) ?? [], sources.map(({ library }) => library)].flat());
  return (await Promise.all([...folders].map((folder) => ownersIn(new Library(folder), sources)))).flat();
}

/** Refuses a recording unless everyone whose data it holds has agreed. A file without an owner is let through. */
export async function requireConsent(path: string, purpose: Purpose): Promise<void> {
  const own = await ownerOf(path);
  if (own) checkConsent(own, purpose);
  if (purpose === "record") return;
  const owners = await sourceOwnersOf(path);
  for (const owner of owners) checkConsent(owner, purpose);
  if (purpose !== "share" || owners.length > 0) return;
  if ((await readInfoIfValid(path)).sources?.some(({ isLabOnly }) => isLabOnly)) {
    throw new UserError("no-consent", {
      problem: `"${path}" was copied for use in the lab, from a participant who had not consented to sharing.`,
      remedy: "Leave it out or, if they have since agreed, export their recording from the Library.",
    });
  }
}

/** Notes the files of an export. If they may not be shared, a file beside each says so, and the sharing check reads it. */
export async function noteExport(recordingPath: string, paths: readonly string[]): Promise<void> {
  const mayBeShared = await requireConsent(recordingPath, "share").then(
    () => true,
    () => false,
  );
  const sources = mayBeShared ? [] : await sourcesForCopyOf(recordingPath);
  for (const path of paths) {
    await noteCopy(recordingPath, path);
    // A file that replaces an earlier export must not keep that export's sources.
    const hadSources = (await readInfoIfValid(path)).sources !== undefined;
    if (hadSources || (!mayBeShared && !isCompanionFile(path) && RECORDING_ENDING.test(path)))
      await updateInfo(path, { sources });
  }
}

/** Call this when a replay of `sourcePath` starts to be recorded to `path`. */
export async function noteRecordedReplay(sourcePath: string, path: string): Promise<void> {
  const sources = await sourcesForCopyOf(sourcePath);
  const library = libraryFolderOf(path);
  // The replayed file may be imported under a participant later.
  if (sources.length === 0 && library) sources.push({ hash: await hashOfRecording(sourcePath), library });
  if (sources.length === 0) return;
  await updateInfo(path, { sources });
  if (!library) await noteCopy(sourcePath, path, "replay").catch(() => {});
}
