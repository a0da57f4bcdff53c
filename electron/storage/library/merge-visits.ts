// Copies one participant's visits, or one recording, from another library. What is already here is recognised by its
// content, so a merge can be repeated. With `isPreview` nothing is written, and the counts are the same.
import { randomBytes } from "node:crypto";
import { createReadStream, existsSync } from "node:fs";
import { cp, mkdir, readFile, rm, stat } from "node:fs/promises";
import { basename, extname, join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { addedMarkersSchema } from "../../../shared/formats/library.ts";
import type { MergeCounts } from "../../../shared/formats/merge.ts";
import type { VisitRecord } from "../../../shared/protocols/visit.ts";
import { openFileSource, PARTIAL_SUFFIX, renameWithRetries, writeAtomically } from "../../platform/files.ts";
import { openAnyRecording } from "../open-recording.ts";
import { readVisit, VISIT_FILE } from "../protocols/visits.ts";
import { readDocument, updateDocument } from "./documents.ts";
import { linesNotIn, mergeIntoLog, readLog, recordingLogPath } from "./exclusions.ts";
import { hashOfRecording, readInfo, updateInfo } from "./identity.ts";
import { type Library, namesIn, type Visit, type Who } from "./library.ts";
import { isRecordingName, MARKERS_SUFFIX, SIDECAR_SUFFIXES, visitFolderName } from "./names.ts";
import { recordingPathsIn, wholeRecordingPath } from "./recordings.ts";

export type MergeRun = {
  readonly isPreview: boolean;
  readonly counts: MergeCounts;
  readonly notes: string[];
};

const copyFile = (from: string, to: string): Promise<void> => writeAtomically(to, createReadStream(from));

/** Adds the other library's notes, markers and bad electrodes to a recording. */
async function mergeSidecars(run: MergeRun, from: string, to: string): Promise<void> {
  const [source, target] = [await wholeRecordingPath(from), await wholeRecordingPath(to)];
  const lines = await linesNotIn(recordingLogPath(target), await readLog(recordingLogPath(source)));
  run.counts.exclusions += lines.length;
  if (run.isPreview) return;
  await mergeIntoLog(recordingLogPath(target), lines);
  const [{ continuedIn: _, summary: __, ...theirs }, ours] = [await readInfo(from), await readInfo(to)];
  const notes = theirs.notes.includes(ours.notes) ? theirs.notes : `${ours.notes}\n${theirs.notes}`;
  const info = { ...theirs, ...ours, notes: ours.notes.includes(theirs.notes) ? ours.notes : notes };
  if (info.notes !== ours.notes || Object.keys(info).length > Object.keys(ours).length) await updateInfo(to, info);
  const added = await readDocument(source + MARKERS_SUFFIX, addedMarkersSchema);
  if (!added) return;
  await updateDocument(target + MARKERS_SUFFIX, addedMarkersSchema, (stored) => {
    const removedIds = [...new Set([...(stored.removedIds ?? []), ...(added.removedIds ?? [])])];
    const markers = new Map([...added.markers, ...stored.markers].map((marker) => [marker.id, marker]));
    const kept = [...markers.values()].filter(({ id }) => !removedIds.includes(id));
    return { ...stored, markers: kept.sort((a, b) => a.timeSec - b.timeSec), removedIds };
  });
}

export async function copyRecording(run: MergeRun, from: string, to: string): Promise<void> {
  run.counts.recordings++;
  const { continuedIn } = await readInfo(from);
  if (continuedIn !== undefined && !existsSync(continuedIn))
    run.notes.push(
      `"${basename(from)}" went on in "${continuedIn}", which is out of reach, so only its start is copied.`,
    );
  if (!run.isPreview) await copyFile(await wholeRecordingPath(from), to);
  await mergeSidecars(run, from, to);
}

const COMPARED_BYTE_COUNT = 1 << 20;

/** Whether two files are one recording at different lengths, as when a library was copied while it was recording. */
async function startAlike(a: string, b: string): Promise<boolean> {
  const sources = await Promise.all([a, b].map(openFileSource));
  try {
    const byteCounts = sources.map(({ byteCount }) => byteCount);
    // Recovery from a crash may have changed the end of the shorter file.
    const length = Math.min(COMPARED_BYTE_COUNT, Math.floor(Math.min(...byteCounts) / 2));
    const [first, second] = await Promise.all(sources.map((source) => source.read(0, length)));
    return byteCounts[0] !== byteCounts[1] && Buffer.compare(first, second) === 0;
  } finally {
    await Promise.all(sources.map((source) => source.close()));
  }
}

type HashedRecording = { readonly filedPath: string; readonly path: string; readonly hash: string };
type HashedVisit = Visit & { readonly record?: VisitRecord; readonly recordings: readonly HashedRecording[] };

export async function hashedRecordingsIn(folder: string): Promise<HashedRecording[]> {
  const recordings: HashedRecording[] = [];
  for (const filedPath of await recordingPathsIn(folder, 0)) {
    const path = await wholeRecordingPath(filedPath);
    recordings.push({ filedPath, path, hash: await hashOfRecording(path) });
  }
  return recordings;
}

async function hashedVisits(library: Library, who: Who): Promise<HashedVisit[]> {
  const visits: HashedVisit[] = [];
  for (const visit of await library.visits(who))
    visits.push({ ...visit, record: await readVisit(visit), recordings: await hashedRecordingsIn(visit.folder) });
  return visits;
}

/** The recording among `ours` that is the same as theirs, at any length. */
export async function counterpartOf(
  theirs: HashedRecording,
  ours: readonly HashedRecording[],
): Promise<HashedRecording | undefined> {
  const equal = ours.find(({ hash }) => hash === theirs.hash);
  if (equal) return equal;
  const startOf = async (path: string): Promise<string | undefined> => {
    const recording = await openAnyRecording(path).catch(() => undefined);
    await recording?.close();
    return recording?.startedAt;
  };
  for (const own of ours) {
    if ((await startAlike(own.path, theirs.path)) && (await startOf(own.path)) === (await startOf(theirs.path)))
      return own;
  }
  return undefined;
}

/** Brings a recording that is in both libraries up to date. */
export async function updateRecording(run: MergeRun, theirs: HashedRecording, own: HashedRecording): Promise<void> {
  const isLonger = (await stat(theirs.path)).size > (await stat(own.path)).size;
  await (isLonger
    ? copyRecording(run, theirs.filedPath, own.path)
    : mergeSidecars(run, theirs.filedPath, own.filedPath));
}

async function isSameVisit(theirs: HashedVisit, ours: HashedVisit): Promise<boolean> {
  if (theirs.record && ours.record)
    return theirs.record.startedAt === ours.record.startedAt && theirs.record.seed === ours.record.seed;
  for (const recording of theirs.recordings) if (await counterpartOf(recording, ours.recordings)) return true;
  return false;
}

/** A visit's file only grows as the visit goes on. An unblinding in either library is kept. */
async function mergeVisitFile(theirs: HashedVisit, ours: HashedVisit): Promise<void> {
  if (!theirs.record) return;
  const rankOf = ({ record }: HashedVisit): number =>
    record ? Number(record.closed) * 1e12 + JSON.stringify({ ...record, blinding: null }).length : -1;
  const path = join(ours.folder, VISIT_FILE);
  if (rankOf(theirs) > rankOf(ours)) await copyFile(join(theirs.folder, VISIT_FILE), path);
  const blindings = [ours, theirs].flatMap(({ record }) => record?.blinding ?? []);
  const stored = JSON.parse(await readFile(path, "utf8"));
  const blinding = blindings.length > 0 ? Object.assign({}, ...blindings.toReversed()) : null;
  if (!isDeepStrictEqual(blinding, stored.blinding))
    await writeAtomically(path, `${JSON.stringify({ ...stored, blinding }, null, 2)}\n`);
}

/** Copies the files that Circumplex does not know, such as a scanned form, unless there is one of that name. */
export async function copyOtherFiles(from: string, to: string, isOwn: (name: string) => boolean): Promise<void> {
  for (const name of await namesIn(from)) {
    const isKnown =
      isOwn(name) ||
      name.endsWith(PARTIAL_SUFFIX) ||
      isRecordingName(name) ||
      SIDECAR_SUFFIXES.some((suffix) => name.endsWith(suffix));
    if (!isKnown && !existsSync(join(to, name))) await cp(join(from, name), join(to, name), { recursive: true });
  }
}

/**
 * `unwanted` holds the hashes of recordings that were
 * deleted here or filed under someone else. Resolves to each of the other library's visit numbers with its number here.
 */
export async function mergeVisits(
  run: MergeRun,
  source: { readonly library: Library; readonly who: Who },
  target: { readonly library: Library; readonly who: Who; readonly unwanted: ReadonlySet<string> },
): Promise<Map<number, number>> {
  const { library, who, unwanted } = target;
  const [theirVisits, ourVisits] = [await hashedVisits(source.library, source.who), await hashedVisits(library, who)];
  const numbers = new Map<number, number>();
  const taken = new Set(ourVisits.map(({ number }) => number));
  for (const theirs of theirVisits) {
    const wanted = theirs.recordings.filter(({ hash }) => !unwanted.has(hash));
    let ours: HashedVisit | undefined;
    for (const each of ourVisits) ours ??= (await isSameVisit(theirs, each)) ? each : undefined;
    if (!ours && wanted.length === 0 && (!theirs.record || theirs.recordings.length > 0)) continue;
    const number = ours?.number ?? (taken.has(theirs.number) ? Math.max(...taken) + 1 : theirs.number);
    numbers.set(theirs.number, number);
    taken.add(number);
    if (!ours) run.counts.visits++;
    if (!ours && number !== theirs.number)
      run.notes.push(
        `${who.code} already has a visit ${theirs.number} here, so the other library's becomes visit ${number}.`,
      );
    const lastFolder = join(library.participantFolder(who), visitFolderName(number));
    // A new visit appears whole or not at all.
    const folder =
      ours?.folder ?? join(library.participantFolder(who), `.${randomBytes(4).toString("hex")}${PARTIAL_SUFFIX}`);
    try {
      if (!run.isPreview) await mkdir(folder, { recursive: true });
      for (const recording of wanted) {
        const own = await counterpartOf(recording, ours?.recordings ?? []);
        const path = (await library.nextRecordingPath({ ...who, number, folder })).replace(
          /\.xdf$/,
          extname(recording.path),
        );
        await (own ? updateRecording(run, recording, own) : copyRecording(run, recording.filedPath, path));
      }
      if (run.isPreview) continue;
      if (ours) await mergeVisitFile(theirs, ours);
      await copyOtherFiles(theirs.folder, folder, () => false);
      if (!ours) await renameWithRetries(folder, lastFolder);
    } finally {
      if (!ours) await rm(folder, { recursive: true, force: true });
    }
  }
  return numbers;
}
