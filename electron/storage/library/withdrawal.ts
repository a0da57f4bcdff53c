import { existsSync } from "node:fs";
import { readdir, rm, rmdir } from "node:fs/promises";
import { basename, dirname, join, resolve, sep } from "node:path";
import { isDeepStrictEqual } from "node:util";
import type { Withdrawal, WithdrawalRecord } from "../../../shared/formats/library.ts";
import { isFolder, PARTIAL_SUFFIX } from "../../platform/files.ts";
import { isUpload } from "../../platform/uploads.ts";
import { modelsTrainedOn } from "../models.ts";
import { stillRecording } from "../recorder/problems.ts";
import { listUnfinished, noteFinished } from "../recovery/unfinished.ts";
import { removeCaches } from "./caches.ts";
import { type Continuation, continuationsOf, participantFoldersOf } from "./continuations.ts";
import { isCopyOf, isExportedFile, listCopies, moveCopies } from "./copies.ts";
import { hashOfRecording, lineageOf, readInfoIfValid } from "./identity.ts";
import { hashOfCode, type Library, namesIn, type Who } from "./library.ts";
import { COPIES_FILE, codeNumber, isCodeOf, PARTICIPANT_FILE } from "./names.ts";
import { hashesOf, identitiesOf } from "./owners.ts";
import { filedPath, listRecordings, type StoredRecording, withCompanions } from "./recordings.ts";

async function filesUnder(folder: string): Promise<string[]> {
  const paths = (await readdir(folder, { recursive: true })).map((name) => join(folder, name));
  const areFolders = await Promise.all(paths.map(isFolder));
  return paths.filter((_, index) => !areFolders[index]).sort();
}

/** Files left by a save that was killed. They may not say whose data they hold, and are useless, so all are removed. */
const partialModels = async (folder: string): Promise<string[]> =>
  (await namesIn(folder)).filter((name) => name.endsWith(PARTIAL_SUFFIX)).map((name) => join(folder, name));

/** A participant's recordings, the copies of them that lie elsewhere in the library, and the hashes of all of these. */
async function recordingsOf(
  library: Library,
  who: Who,
): Promise<{ recordings: StoredRecording[]; hashes: Set<string> }> {
  const hashes = new Set(await hashesOf(library, who));
  const recordings = await listRecordings(library, who);
  for (const other of await listRecordings(library)) {
    if (recordings.some(({ id }) => id === other.id)) continue;
    const { sources, importedFrom } = await readInfoIfValid(other.path);
    // An equal file under another participant is not taken for a copy, since either may have been filed in error.
    const origins = other.code === undefined ? await lineageOf(other.path) : (sources ?? []).map(({ hash }) => hash);
    const isVersion1Copy = !sources && importedFrom?.startsWith(library.participantFolder(who) + sep);
    if (isVersion1Copy || origins.some((hash) => hashes.has(hash))) recordings.push(other);
  }
  for (const { path } of recordings) hashes.add(await hashOfRecording(path));
  return { recordings, hashes };
}

/** Whether a file anywhere is one of the participant's recordings, or was made from one. */
export async function holdsDataOf(library: Library, who: Who, path: string): Promise<boolean> {
  const { hashes } = await recordingsOf(library, who);
  if ((await lineageOf(path).catch(() => [])).some((hash) => hashes.has(hash))) return true;
  for (const copy of await listCopies(library.participantFolder(who)))
    if (await isExportedFile(copy, path)) return true;
  return false;
}

const pathsOf = (
  library: Library,
  recordings: readonly StoredRecording[],
  continuations: readonly Continuation[],
): string[] => [
  ...new Set([
    ...recordings.flatMap(({ id, path }) => [path, filedPath(library, id)]),
    ...continuations.map(({ path }) => path),
  ]),
];

const isInside = (folder: string, path: string): boolean => resolve(path).startsWith(resolve(folder) + sep);

/** The first identity is the participant's own. A record of version 1 has none, and is compared whole. */
export const isSameWithdrawal = (a: WithdrawalRecord, b: WithdrawalRecord): boolean =>
  a.identities?.length && b.identities?.length
    ? a.identities.includes(b.identities[0]) || b.identities.includes(a.identities[0])
    : isDeepStrictEqual(a, b);

const notesFoldersOf = async (library: Library): Promise<string[]> => [
  library.folder,
  ...(await library.studies()).flatMap(({ participants }) => participants.map((who) => library.participantFolder(who))),
];

/** What a withdrawal would remove, and what it cannot reach. Caches are found only while withdrawing. */
export async function planWithdrawal(library: Library, who: Who, homeFolder: string): Promise<Withdrawal> {
  const folder = library.participantFolder(who);
  const { recordings, hashes } = await recordingsOf(library, who);
  const continuations = await continuationsOf(library, who, homeFolder);
  const continued = withCompanions(pathsOf(library, recordings, continuations));
  const own = await Promise.all([folder, ...participantFoldersOf(continuations)].map(listCopies));
  const others = await Promise.all((await notesFoldersOf(library)).map(listCopies));
  const noted = [...own.flat(), ...others.flat().filter((copy) => isCopyOf(copy, hashes))];
  const copies = [...new Map(noted.map((copy) => [copy.path, copy])).values()];
  const results = copies.filter(({ kind, path }) => kind === "result" && isInside(homeFolder, path));
  const saved = results.map(({ path }) => path).filter((path) => existsSync(path));
  const modelFolder = join(homeFolder, "models");
  const files = new Set([...(await filesUnder(folder)), ...continued, ...saved, ...(await partialModels(modelFolder))]);
  const models = await modelsTrainedOn(modelFolder, who, hashes);
  const date = new Date().toISOString();
  const unplugged = recordings.flatMap(({ continuedIn }) =>
    continuedIn === undefined || existsSync(continuedIn)
      ? []
      : { kind: "continuation" as const, path: continuedIn, date },
  );
  return {
    recordingCount: recordings.length,
    files: [...files],
    models: models.map(({ card, path }) => ({ id: card.id, name: card.name, path })),
    caches: [],
    unreachable: [...copies.filter((copy) => !results.includes(copy)), ...unplugged]
      .filter(({ path }) => !files.has(path) && (existsSync(path) || !isInside(library.folder, path)))
      .map(({ kind, path, date }) => ({ kind, path, date }))
      // Of a file dropped on a browser's page, only the name is known.
      .map((copy) => (isUpload(copy.path) ? { ...copy, path: basename(copy.path) } : copy)),
  };
}

/** Removes all that the library, the caches and the models hold of a participant. If it fails part-way, it can be run again. */
export async function withdraw(library: Library, who: Who, homeFolder: string): Promise<Withdrawal> {
  const plan = await planWithdrawal(library, who, homeFolder);
  const { recordings, hashes } = await recordingsOf(library, who);
  const continuations = await continuationsOf(library, who, homeFolder);
  const folder = library.participantFolder(who);
  const paths = pathsOf(library, recordings, continuations);
  // The note of an unfinished recording names the participant, even if the recording itself is gone.
  const named = [...paths, ...plan.unreachable.map(({ path }) => path)];
  const unfinished = (await listUnfinished(homeFolder)).filter(
    ({ path }) => named.includes(path) || path.startsWith(folder + sep),
  );
  if (unfinished.some(({ isBeingWritten }) => isBeingWritten)) throw stillRecording();
  const record = {
    date: new Date().toISOString().slice(0, 10),
    recordingCount: plan.recordingCount,
    modelCount: plan.models.length,
    codeHash: hashOfCode(who.code),
    identities: [...(await identitiesOf(library, who).catch(() => [])), ...hashes],
  };
  const joined = (earlier: WithdrawalRecord): WithdrawalRecord => ({
    ...earlier,
    codeHash: record.codeHash,
    identities: [...new Set([...(earlier.identities ?? []), ...record.identities])],
  });
  const number = isCodeOf(await library.station(), who.code) ? codeNumber(who.code) : 0;
  // This is written first, since the hashes cannot be had once the files are gone. A second run adds to the first record.
  await library.updateStudy(who.study, ({ highestNumber, withdrawals }) => ({
    highestNumber: Math.max(highestNumber, number),
    withdrawals: withdrawals.some((earlier) => isSameWithdrawal(earlier, record))
      ? withdrawals.map((earlier) => (isSameWithdrawal(earlier, record) ? joined(earlier) : earlier))
      : [...withdrawals, record],
  }));
  const caches = await removeCaches(paths, homeFolder);
  for (const { path } of plan.models) await rm(path, { force: true });
  for (const { path } of unfinished) await noteFinished(homeFolder, path);
  // A second run needs the links and the consent file to find the rest, so those are deleted last.
  for (const file of plan.files.filter((path) => !path.startsWith(folder + sep)))
    await rm(file, { recursive: true, force: true });
  for (const other of await notesFoldersOf(library)) if (other !== folder) await moveCopies(other, hashes);
  for (const outer of participantFoldersOf(continuations)) await removeIfEmpty(outer);
  for (const file of plan.files.filter((path) => basename(path) !== PARTICIPANT_FILE)) await rm(file, { force: true });
  await rm(folder, { recursive: true, force: true });
  return { ...plan, caches };
}

/** Removes the folders made for a continuation, unless someone has put other files there. */
async function removeIfEmpty(folder: string): Promise<void> {
  if ((await filesUnder(folder)).some((path) => ![PARTICIPANT_FILE, COPIES_FILE].includes(basename(path)))) return;
  await rm(folder, { recursive: true, force: true });
  await rmdir(dirname(folder)).catch(() => {});
}
