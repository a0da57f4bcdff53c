// Circumplex's own recordings, whose rated trials are markers: a file, or any folder of the library.
import { readdir, stat } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import type { TimeRange } from "../../../shared/core/recording.ts";
import type { Marker } from "../../../shared/core/stream.ts";
import { isTrialMarker, type TrialMarker } from "../../../shared/core/trial.ts";
import type { ListedRecording, StudyLayout, StudyListing } from "../../../shared/study/layout.ts";
import { stemOf } from "../../platform/files.ts";
import { ownerOf } from "../library/consent.ts";
import { wholeRecordingPath } from "../library/recordings.ts";
import { openAnyRecording } from "../open-recording.ts";

type RecordedFile = Omit<ListedRecording, "trials"> & {
  readonly study?: string;
  /** The same for all files of one visit. */
  readonly sessionPath: string;
  readonly startedAt: string;
  readonly markers: readonly TrialMarker[];
};

const REST_LABEL = /^baseline/;

const isXdfName = (path: string): boolean => /^[^.].*\.xdf$/i.test(basename(path));

async function filesUnder(path: string): Promise<string[]> {
  if (!(await stat(path)).isDirectory()) return isXdfName(path) ? [path] : [];
  const names = await readdir(path, { recursive: true });
  const inOrder = names.filter(isXdfName).sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  return inOrder.map((name) => join(path, name));
}

export const recordingsStudy: StudyLayout = {
  name: "Circumplex recordings",
  recognises: async (path) => (await filesUnder(path)).length > 0,
  load: (path) => loadRecordings([path]),
};

const spanOf = ({ timeSec, durationSec }: Marker): TimeRange => ({ startSec: timeSec, endSec: timeSec + durationSec });

/** A file outside a library counts as its own participant, under its name, or its path if `others` have that name. */
async function readFileOfStudy(filedPath: string, others: readonly string[]): Promise<RecordedFile> {
  const [owner, path] = await Promise.all([ownerOf(filedPath), wholeRecordingPath(filedPath)]);
  const recording = await openAnyRecording(path);
  const markers: Marker[] = [];
  try {
    for await (const event of recording.read()) if (event.kind === "marker") markers.push(event);
  } finally {
    await recording.close();
  }
  const sharesName = others.some((other) => other !== filedPath && stemOf(other) === stemOf(filedPath));
  return {
    path,
    filedPath,
    participant: owner?.code ?? (sharesName ? filedPath : stemOf(filedPath)),
    session: String(owner?.visit ?? stemOf(filedPath)),
    sessionPath: owner?.visit === undefined ? path : dirname(filedPath),
    study: owner?.study,
    startedAt: recording.startedAt ?? "",
    markers: markers.filter(isTrialMarker),
    restSpans: markers
      .filter(({ label, durationSec }) => REST_LABEL.test(label) && durationSec > 0)
      .map((marker) => ({ ...spanOf(marker), label: marker.label })),
  };
}

export async function loadRecordings(paths: readonly string[]): Promise<StudyListing> {
  const files: RecordedFile[] = [];
  const filePaths = (await Promise.all(paths.map(filesUnder))).flat();
  for (const path of new Set(filePaths)) files.push(await readFileOfStudy(path, filePaths));
  const studies = new Set(files.flatMap(({ study }) => study ?? []));
  const order = files.map(({ sessionPath }) => sessionPath);
  const startOf = ({ startedAt }: RecordedFile): number => Date.parse(startedAt) || 0;
  files.sort((a, b) => order.indexOf(a.sessionPath) - order.indexOf(b.sessionPath) || startOf(a) - startOf(b));

  // If a trial was repeated, its last showing counts, even if the visit went on in another file.
  const rated = files.flatMap(({ sessionPath, markers }) =>
    markers
      .filter(({ data }) => !data.practice)
      .map((marker) => [`${sessionPath}/${marker.data.trial}`, marker] as const),
  );
  const lastShowings = new Set(new Map(rated).values());
  const usable = [...lastShowings].filter(({ data }) => !data.faults?.length);
  const exclusionOf = (marker: TrialMarker): string | undefined =>
    marker.data.practice ? "practice" : lastShowings.has(marker) ? marker.data.faults?.join(", ") : "repeated";

  const sessionPaths = new Map<string, string>();
  const recordings = files.map(({ study, sessionPath, startedAt: _, markers, ...file }) => {
    const participant = studies.size > 1 && study ? `${study}/${file.participant}` : file.participant;
    // Copies of a library can each hold a first visit of the same participant.
    const key = JSON.stringify([participant, file.session]);
    if (!sessionPaths.has(key)) sessionPaths.set(key, sessionPath);
    const trials = markers.map((marker) => {
      const { trial, labels, stimulus, responseTimesSec } = marker.data;
      return {
        name: String(trial),
        labels,
        stimulus,
        span: spanOf(marker),
        responseTimesSec,
        excluded: exclusionOf(marker),
      };
    });
    return {
      ...file,
      participant,
      session: sessionPaths.get(key) === sessionPath ? file.session : sessionPath,
      trials,
    };
  });
  const unownedCount = files.filter(({ study, markers }) => !study && markers.length > 0).length;
  const faultyCount = lastShowings.size - usable.length;
  return {
    name: studies.size === 1 ? [...studies][0] : basename(paths[0], ".xdf"),
    format: recordingsStudy.name,
    recordings,
    scales: Object.assign({}, ...usable.map(({ data }) => data.scales)),
    warnings: [
      faultyCount > 0 && `${faultyCount} trials were marked as faulty when recorded, and were left out.`,
      unownedCount > 1 &&
        `${unownedCount} recordings belong to no participant of a library, so each counts as a person of its own. If some are of one person, that flatters the score: import them under that participant.`,
    ].filter((warning) => warning !== false),
  };
}
