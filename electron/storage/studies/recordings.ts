// Circumplex's own recordings, whose rated trials are markers: a file, or any folder of the library.
import { readdir, stat } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import type { Scale } from "../../../shared/core/ratings.ts";
import { isTrialMarker, type TrialMarker } from "../../../shared/core/trial.ts";
import type { Study, StudyFormat, StudyRecording } from "../../../shared/study/study.ts";
import { stemOf } from "../../platform/files.ts";
import { ownerOf } from "../library/consent.ts";
import { wholeRecordingPath } from "../library/recordings.ts";
import { openRecording } from "../open-recording.ts";

type Visit = Omit<StudyRecording, "trials"> & { readonly markers: readonly TrialMarker[] };

const isXdfName = (path: string): boolean => /^[^.].*\.xdf$/i.test(basename(path));

async function filesUnder(path: string): Promise<string[]> {
  if (!(await stat(path)).isDirectory()) return isXdfName(path) ? [path] : [];
  const names = await readdir(path, { recursive: true });
  const inOrder = names.filter(isXdfName).sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  return inOrder.map((name) => join(path, name));
}

export const recordingsFormat: StudyFormat = {
  name: "Circumplex recordings",
  recognises: async (path) => (await filesUnder(path)).length > 0,
  load: (path) => loadRecordings([path]),
};

/** A file outside a library counts as a person of its own, under its name, or its path if `others` have that name. */
async function readVisit(
  filedPath: string,
  others: readonly string[],
): Promise<Visit & { readonly study?: string; readonly startedAt: string }> {
  const [owner, path] = await Promise.all([ownerOf(filedPath), wholeRecordingPath(filedPath)]);
  const recording = await openRecording(path);
  const markers: TrialMarker[] = [];
  try {
    for await (const event of recording.read())
      if (event.kind === "marker" && isTrialMarker(event)) markers.push(event);
  } finally {
    await recording.close();
  }
  const isNamesake = others.some((other) => other !== filedPath && stemOf(other) === stemOf(filedPath));
  const subject = owner?.code ?? (isNamesake ? filedPath : stemOf(filedPath));
  const session = owner?.visit === undefined ? path : dirname(filedPath);
  return { path, filedPath, subject, study: owner?.study, session, markers, startedAt: recording.startedAt ?? "" };
}

export async function loadRecordings(paths: readonly string[]): Promise<Study> {
  const visits = [];
  const files = (await Promise.all(paths.map(filesUnder))).flat();
  for (const path of new Set(files)) visits.push(await readVisit(path, files));
  const studies = new Set(visits.flatMap(({ study }) => study ?? []));
  const sessions = visits.map(({ session }) => session);
  const startOf = ({ startedAt }: { startedAt: string }): number => Date.parse(startedAt) || 0;
  visits.sort((a, b) => sessions.indexOf(a.session) - sessions.indexOf(b.session) || startOf(a) - startOf(b));

  // Of a repeated trial the last showing stands, even if the visit went on in another file.
  const rated = visits.flatMap(({ session, markers }) =>
    markers.filter(({ data }) => !data.practice).map((marker) => [`${session}/${marker.data.trial}`, marker] as const),
  );
  const standing = [...new Map(rated).values()];
  const fit = new Set(standing.filter(({ data }) => !data.faults?.length));
  const recordings = visits.map(({ path, filedPath, subject, study, session, markers }) => ({
    path,
    filedPath,
    subject: studies.size > 1 && study ? `${study}/${subject}` : subject,
    session,
    trials: markers
      .filter((marker) => fit.has(marker))
      .map(({ timeSec, durationSec, data }) => ({
        name: String(data.trial),
        labels: data.labels,
        stimulus: data.stimulus,
        span: { startSec: timeSec, endSec: timeSec + durationSec },
      })),
  }));
  const looseCount = visits.filter(({ study, markers }) => !study && markers.length > 0).length;
  const faultyCount = standing.length - fit.size;
  const scales: Record<string, Scale> = Object.assign({}, ...[...fit].map(({ data }) => data.scales));
  return {
    name: studies.size === 1 ? [...studies][0] : basename(paths[0], ".xdf"),
    format: recordingsFormat.name,
    recordings,
    scales,
    warnings: [
      faultyCount > 0 && `${faultyCount} trials were marked as faulty when recorded, and were left out.`,
      looseCount > 1 &&
        `${looseCount} recordings belong to no participant of a library, so each counts as a person of its own. If some are of one person, that flatters the score: import them under that participant.`,
    ].filter((warning) => warning !== false),
  };
}
