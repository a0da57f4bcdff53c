import { existsSync } from "node:fs";
import { readdir, rm, rmdir } from "node:fs/promises";
import { basename, dirname, join, sep } from "node:path";
import { studySchema, type Withdrawal } from "../../../shared/formats/library.ts";
import { isFolder, PARTIAL_SUFFIX } from "../../platform/files.ts";
import { isUpload } from "../../platform/uploads.ts";
import { modelsTrainedOn } from "../models.ts";
import { stillRecording } from "../recorder/problems.ts";
import { listUnfinished, noteFinished } from "../recovery/unfinished.ts";
import { removeCaches } from "./caches.ts";
import { listCopies } from "./consent.ts";
import { continuationsOf, participantFoldersOf } from "./continuations.ts";
import { updateDocument } from "./documents.ts";
import { type Library, namesIn, type Who } from "./library.ts";
import { COPIES_FILE, codeNumber, PARTICIPANT_FILE, STUDY_FILE } from "./names.ts";
import { filedPath, listRecordings, withCompanions } from "./recordings.ts";

async function filesUnder(folder: string): Promise<string[]> {
  const paths = (await readdir(folder, { recursive: true })).map((name) => join(folder, name));
  const areFolders = await Promise.all(paths.map(isFolder));
  return paths.filter((_, index) => !areFolders[index]).sort();
}

/** Files left by a save that was killed. They may not say whose data they hold, and are useless, so all are removed. */
const partialModels = async (folder: string): Promise<string[]> =>
  (await namesIn(folder)).filter((name) => name.endsWith(PARTIAL_SUFFIX)).map((name) => join(folder, name));

/** What a withdrawal would remove, and what it cannot reach. Caches are found only while withdrawing. */
export async function planWithdrawal(library: Library, who: Who, homeFolder: string): Promise<Withdrawal> {
  const folder = library.participantFolder(who);
  const recordings = await listRecordings(library, who);
  const continuations = await continuationsOf(library, who, homeFolder);
  const continued = withCompanions([...recordings, ...continuations].map(({ path }) => path));
  const modelFolder = join(homeFolder, "models");
  const files = new Set([...(await filesUnder(folder)), ...continued, ...(await partialModels(modelFolder))]);
  const models = await modelsTrainedOn(modelFolder, who.study, who.code);
  const copies = await Promise.all([folder, ...participantFoldersOf(continuations)].map(listCopies));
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
    unreachable: [...copies.flat(), ...unplugged]
      .filter(({ path }) => !files.has(path))
      // Of a file dropped on a browser's page, only the name is known.
      .map((copy) => (isUpload(copy.path) ? { ...copy, path: basename(copy.path) } : copy)),
  };
}

/** Removes all that the library, the caches and the models hold of a participant. If it fails part-way, it can be run again. */
export async function withdraw(library: Library, who: Who, homeFolder: string): Promise<Withdrawal> {
  const plan = await planWithdrawal(library, who, homeFolder);
  const recordings = await listRecordings(library, who);
  const continuations = await continuationsOf(library, who, homeFolder);
  const folder = library.participantFolder(who);
  const filed = recordings.flatMap(({ id, path }) => [path, filedPath(library, id)]);
  const paths = [...new Set([...filed, ...continuations.map(({ path }) => path)])];
  // The note of an unfinished recording names the participant, even if the recording itself is gone.
  const named = [...paths, ...plan.unreachable.map(({ path }) => path)];
  const unfinished = (await listUnfinished(homeFolder)).filter(
    ({ path }) => named.includes(path) || path.startsWith(folder + sep),
  );
  if (unfinished.some(({ isBeingWritten }) => isBeingWritten)) throw stillRecording();
  const caches = await removeCaches(paths, homeFolder);
  for (const { path } of plan.models) await rm(path, { force: true });
  for (const { path } of unfinished) await noteFinished(homeFolder, path);
  // A second run needs the links and the consent file to find the rest, so those are deleted last.
  for (const file of plan.files.filter((path) => !path.startsWith(folder + sep))) await rm(file, { force: true });
  for (const outer of participantFoldersOf(continuations)) await removeIfEmpty(outer);
  for (const file of plan.files.filter((path) => basename(path) !== PARTICIPANT_FILE)) await rm(file, { force: true });
  await rm(folder, { recursive: true, force: true });
  const record = {
    date: new Date().toISOString().slice(0, 10),
    recordingCount: plan.recordingCount,
    modelCount: plan.models.length,
  };
  await updateDocument(join(dirname(folder), STUDY_FILE), studySchema, (study) => ({
    ...study,
    highestNumber: Math.max(study.highestNumber, codeNumber(who.code)),
    withdrawals: [...study.withdrawals, record],
  }));
  return { ...plan, caches };
}

/** Removes the folders made for a continuation, unless someone has put other files there. */
async function removeIfEmpty(folder: string): Promise<void> {
  if ((await filesUnder(folder)).some((path) => ![PARTICIPANT_FILE, COPIES_FILE].includes(basename(path)))) return;
  await rm(folder, { recursive: true, force: true });
  await rmdir(dirname(folder)).catch(() => {});
}
