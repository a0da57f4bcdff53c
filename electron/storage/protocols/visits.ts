// The file in each guided visit's folder, and the progress that its recordings show.
import { stat } from "node:fs/promises";
import { join } from "node:path";
import { UserError } from "../../../shared/core/errors.ts";
import type { Marker } from "../../../shared/core/stream.ts";
import { readOwnMarkers } from "../../../shared/formats/xdf/markers.ts";
import { FEEDBACK_MARKER } from "../../../shared/protocols/markers.ts";
import type { ProtocolProgress } from "../../../shared/protocols/progress.ts";
import { progressOf, VISIT_VERSION, type VisitRecord, visitSchema } from "../../../shared/protocols/visit.ts";
import { openFileSource } from "../../platform/files.ts";
import { readDocument, writeDocument } from "../library/documents.ts";
import type { Library, Visit } from "../library/library.ts";
import { recordingPathsIn, wholeRecordingPath } from "../library/recordings.ts";

export const VISIT_FILE = "visit.json";

export type StoredVisit = { readonly place: Visit; readonly record: VisitRecord };

export const saveVisit = ({ folder }: Visit, record: VisitRecord): Promise<void> =>
  writeDocument(join(folder, VISIT_FILE), { version: VISIT_VERSION, ...record });

/** Undefined for a visit that was only recorded, without a protocol. */
export const readVisit = ({ folder }: Pick<Visit, "folder">): Promise<VisitRecord | undefined> =>
  readDocument(join(folder, VISIT_FILE), visitSchema, VISIT_VERSION);

/** The guided visits of one study, or of all. A damaged file is reported and does not hide the others. */
export async function listVisits(
  library: Library,
  study?: string,
  onUnreadable: (error: unknown) => void = () => {},
): Promise<StoredVisit[]> {
  const studies = (await library.studies()).filter(({ name }) => name === (study ?? name));
  const visits: StoredVisit[] = [];
  for (const participant of studies.flatMap(({ participants }) => participants)) {
    for (const place of await library.visits(participant)) {
      const record = await readVisit(place).catch(onUnreadable);
      if (record) visits.push({ place, record });
    }
  }
  return visits;
}

/** Comparing a study with its norms needs the markers of all its recordings, so a file is read again only if it changed. */
const markerCache = new Map<string, { readonly stamp: string; readonly markers: readonly Marker[] }>();

async function readMarkers(path: string): Promise<readonly Marker[]> {
  const { size, mtimeMs } = await stat(path);
  const stamp = `${size} ${mtimeMs}`;
  const cached = markerCache.get(path);
  if (cached?.stamp === stamp) return cached.markers;
  const source = await openFileSource(path);
  const all = await readOwnMarkers(source).finally(() => source.close());
  if (!all) {
    throw new UserError("damaged-file", {
      problem: `"${path}" cannot be read as a Circumplex recording, so the visit's progress is unknown.`,
      remedy: "Restore the file from a copy. Or move it out of the visit's folder, and its trials will be shown again.",
    });
  }
  const markers = all.filter(({ label }) => label !== FEEDBACK_MARKER);
  markerCache.set(path, { stamp, markers });
  return markers;
}

/** Derives the protocol's progress from the visit's recordings. */
export async function readProgress({ place, record }: StoredVisit): Promise<ProtocolProgress> {
  const paths = (await recordingPathsIn(place.folder, 0))
    .filter((path) => path.endsWith(".xdf"))
    .sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  const recordings: (readonly Marker[])[] = [];
  for (const path of paths) {
    // A recording that went on in another folder may have lost its start there. Markers that are in both do no harm.
    const wholePath = await wholeRecordingPath(path);
    const start = wholePath === path ? [] : await readMarkers(path).catch(() => []);
    recordings.push([...start, ...(await readMarkers(wholePath))]);
  }
  return progressOf(record, recordings);
}

/** Adds its progress to each visit. A visit with an unreadable recording is left out if `onUnreadable` is given. */
export async function withProgress(
  visits: readonly StoredVisit[],
  onUnreadable?: (error: unknown) => void,
): Promise<(StoredVisit & { readonly progress: ProtocolProgress })[]> {
  const found = [];
  for (const visit of visits) {
    const progress = await readProgress(visit).catch(onUnreadable);
    if (progress) found.push({ ...visit, progress });
  }
  return found;
}
