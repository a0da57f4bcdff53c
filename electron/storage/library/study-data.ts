// Reads what a library holds of a visit or a study, apart from the signal.
import { existsSync } from "node:fs";
import { stat } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { toProblem, UserError } from "../../../shared/core/errors.ts";
import { channelNames, streamOf } from "../../../shared/core/stream.ts";
import { standingExclusions } from "../../../shared/formats/library.ts";
import { readOwnMarkers } from "../../../shared/formats/xdf/markers.ts";
import { FEEDBACK_MARKER } from "../../../shared/protocols/markers.ts";
import { readResponses } from "../../../shared/protocols/responses.ts";
import {
  type ParticipantData,
  type RecordingData,
  type StudyData,
  showingExclusion,
  type VisitData,
} from "../../../shared/protocols/study-data.ts";
import type { StudyDesign } from "../../../shared/protocols/study-design.ts";
import { openFileSource, stemOf } from "../../platform/files.ts";
import { openAnyRecording } from "../open-recording.ts";
import { readStudyDesign } from "../protocols/study-design.ts";
import { readVisit } from "../protocols/visits.ts";
import { type Owner, ownerOf } from "./consent.ts";
import {
  addToLog,
  type ExclusionChange,
  electrodeAmong,
  participantLogPath,
  readLog,
  recordingLogPath,
} from "./exclusions.ts";
import { readInfoIfValid } from "./identity.ts";
import { Library, type Who } from "./library.ts";
import { STUDY_FILE, visitNumberOf } from "./names.ts";
import { recordingPathsIn, wholeRecordingPath } from "./recordings.ts";

type OnUnreadable = (error: unknown) => void;
type FileContents = Pick<RecordingData, "startedAt" | "simulated" | "replayOf" | "electrodes" | "markers">;

/** The overview is read again after every change, so a file is read again only if it has changed itself. */
const knownContents = new Map<string, { readonly stamp: string; readonly contents: FileContents }>();

async function readContents(path: string): Promise<FileContents> {
  const { size, ctimeMs } = await stat(path);
  const stamp = `${size} ${ctimeMs}`;
  const known = knownContents.get(path);
  if (known?.stamp === stamp) return known.contents;
  const recording = await openAnyRecording(path);
  const { startedAt, origin, streams } = recording;
  await recording.close();
  const source = await openFileSource(path);
  // Only Circumplex's own files hold trials and answers.
  const markers = (await readOwnMarkers(source, "from-first-sample").finally(() => source.close())) ?? [];
  const eeg = streamOf(streams, "eeg");
  const contents = {
    startedAt,
    simulated: origin.simulated,
    replayOf: origin.replayOf,
    electrodes: eeg ? channelNames(eeg) : [],
    markers: markers.filter(({ label }) => label !== FEEDBACK_MARKER),
  };
  knownContents.set(path, { stamp, contents });
  return contents;
}

async function readRecordingData(filedPath: string): Promise<RecordingData> {
  const path = await wholeRecordingPath(filedPath);
  const { summary } = await readInfoIfValid(filedPath);
  return {
    ...(await readContents(path)),
    filedPath,
    path,
    name: stemOf(filedPath),
    summary: summary?.byteCount === (await stat(path)).size ? summary : undefined,
    log: await readLog(recordingLogPath(path)),
  };
}

/** A recording outside any visit, as a visit of its own. */
export async function readLoneRecording(path: string, owner?: Owner): Promise<VisitData> {
  const recording = await readRecordingData(path);
  const log = owner ? await readLog(participantLogPath(owner.folder)) : [];
  const exclusions = standingExclusions(log).filter(({ visit }) => visit === undefined);
  return {
    number: 1,
    session: recording.name,
    recordings: [recording],
    exclusions,
    ...readResponses([recording.markers]),
  };
}

export async function readVisitData(folder: string, onUnreadable: OnUnreadable): Promise<VisitData> {
  const number = visitNumberOf(basename(folder)) ?? 1;
  const record = (await readVisit({ folder }).catch(onUnreadable)) ?? undefined;
  const recordings: RecordingData[] = [];
  for (const path of await recordingPathsIn(folder, 0)) {
    const recording = await readRecordingData(path).catch(onUnreadable);
    if (recording) recordings.push(recording);
  }
  const log = await readLog(participantLogPath(dirname(folder)));
  return {
    number,
    session: record?.session ?? String(number),
    record: record && {
      startedAt: record.startedAt,
      closed: record.closed,
      plan: record.plan,
      protocolName: record.protocol.name,
    },
    recordings,
    exclusions: standingExclusions(log).filter(({ visit }) => (visit ?? number) === number),
    ...readResponses(
      recordings.map(({ markers }) => markers),
      record?.plan,
    ),
  };
}

/** The visit that a recording belongs to. Undefined outside a library. */
export async function visitAround(path: string): Promise<VisitData | undefined> {
  const owner = await ownerOf(path);
  if (!owner) return undefined;
  // A damaged neighbour must not keep this recording from being read.
  return owner.visit === undefined
    ? readLoneRecording(resolve(path), owner)
    : readVisitData(dirname(resolve(path)), () => {});
}

/**
 * The recording's trials that have no fault, are not excluded, and were not shown again in a later file of the visit.
 * Undefined, without reading the file, if nothing outside the file can change its summary's count.
 */
export async function usableTrialsIn(path: string): Promise<number | undefined> {
  const owner = await ownerOf(path);
  const hasLog = owner && existsSync(participantLogPath(owner.folder));
  const hasNeighbours = owner && (await recordingPathsIn(dirname(path), 0)).length > 1;
  const visit = hasLog || hasNeighbours ? await visitAround(path) : undefined;
  if (!visit) return undefined;
  const own = visit.showings.filter(({ recordingIndex }) => visit.recordings[recordingIndex].filedPath === path);
  return own.filter((showing) => showingExclusion(visit, showing) === undefined).length;
}

/** The library and the name of the study in this folder. */
export function studyAt(folder: string): [library: Library, study: string] {
  if (existsSync(join(folder, STUDY_FILE))) return [new Library(dirname(resolve(folder))), basename(resolve(folder))];
  throw new UserError("not-a-study", {
    problem: `"${folder}" is not the folder of a study in a library.`,
    remedy: `Give the folder that holds ${STUDY_FILE} and the participants' folders.`,
  });
}

/** Undefined if the participant's folder was copied out of its study. */
export async function designAround({ folder }: Owner): Promise<StudyDesign | undefined> {
  return existsSync(join(dirname(folder), STUDY_FILE)) ? readStudyDesign(...studyAt(dirname(folder))) : undefined;
}

/** A file that cannot be read is named among the warnings, and the rest is read. */
export async function readStudyData(library: Library, name: string): Promise<StudyData> {
  const warnings: string[] = [];
  const warn = (error: unknown): void => void warnings.push(`${toProblem(error).problem} It was left out.`);
  const study = (await library.studies()).find((each) => each.name === name);
  if (!study) {
    await library.storedStudy(name);
    throw new UserError("not-found", { problem: `The library has no study "${name}".`, remedy: "Choose another." });
  }
  await library.studies((error) => toProblem(error).problem.includes(library.studyFolder(name)) && warn(error));
  const { participants: designs, ...design } = await readStudyDesign(library, name);
  const participants: ParticipantData[] = [];
  for (const who of study.participants) {
    const visits: VisitData[] = [];
    for (const { folder } of await library.visits(who)) {
      const visit = await readVisitData(folder, warn);
      if (visit.record || visit.recordings.length > 0) visits.push(visit);
    }
    const log = await readLog(participantLogPath(library.participantFolder(who)));
    participants.push({
      code: who.code,
      consent: who.consent,
      design: designs.find(({ code }) => code === who.code),
      log,
      visits,
    });
  }
  return { name, ...design, participants, warnings };
}

/** `session` may stand in for `visit`: the plan's name for a session, or a visit's number. */
export type ExclusionRequest = Who & ExclusionChange & { readonly session?: string };

const badExclusion = (problem: string, remedy: string): UserError =>
  new UserError("bad-exclusion", { problem, remedy });

function chosenVisit(visits: readonly VisitData[], { code, visit, session }: ExclusionRequest): VisitData | undefined {
  if (visit === undefined && session === undefined) return undefined;
  const found = visits.filter(
    (each) => (visit ?? each.number) === each.number && (session ?? each.session) === each.session,
  );
  if (found.length === 1) return found[0];
  const known = visits.map((each) => `visit ${each.number} (session "${each.session}")`).join(", ") || "no visit";
  const problem =
    found.length === 0
      ? `${code} has no such visit.`
      : `${code} has ${found.length} visits in the session "${session}".`;
  throw badExclusion(problem, `They have ${known}. Name one by its number.`);
}

/** Excludes something that exists, or undoes an exclusion. Resolves to what the change covers. */
export async function changeExclusion(library: Library, request: ExclusionRequest): Promise<ExclusionChange> {
  const { code, action, trial, reason } = request;
  await library.participant(request);
  const visits = await Promise.all(
    (await library.visits(request)).map(({ folder }) => readVisitData(folder, () => {})),
  );
  const visit = chosenVisit(visits, request) ?? (trial !== undefined && visits.length === 1 ? visits[0] : undefined);
  if (trial !== undefined && request.electrode !== undefined)
    throw badExclusion(
      "An electrode cannot be excluded in one trial alone.",
      "Exclude the trial, or the electrode in the visit.",
    );
  if (trial !== undefined && !visit)
    throw badExclusion("A trial is numbered within its visit.", "Name the visit or session too.");
  if (trial !== undefined && action === "exclude" && !visit?.showings.some((showing) => showing.trial === trial))
    throw badExclusion(
      `Visit ${visit?.number} of ${code} has no finished trial ${trial}.`,
      "Choose a trial from the study's overview.",
    );
  const recordings = (visit ? [visit] : visits).flatMap((each) => each.recordings);
  const names = [...new Set(recordings.flatMap(({ electrodes }) => electrodes))];
  const electrode =
    request.electrode === undefined || action === "restore"
      ? request.electrode
      : electrodeAmong(names, request.electrode);
  const change = { action, visit: visit?.number, trial, electrode, reason };
  const isMarked = ({ log }: RecordingData): boolean =>
    standingExclusions(log).some((entry) => entry.electrode?.toLowerCase() === electrode?.toLowerCase());
  const markedInReview = action === "restore" && visit ? recordings.filter(isMarked) : [];
  for (const { path } of markedInReview) await addToLog(recordingLogPath(path), { action, electrode, reason });
  await addToLog(participantLogPath(library.participantFolder(request)), change).catch((error) => {
    if (markedInReview.length === 0 || toProblem(error).code !== "not-excluded") throw error;
  });
  return change;
}
