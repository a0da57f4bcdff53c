// Circumplex's own recordings, whose trials are markers: a file, or any folder of the library.
import { readdir, stat } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { toProblem, UserError } from "../../../shared/core/errors.ts";
import { counted } from "../../../shared/core/figures.ts";
import type { Labels, Scale } from "../../../shared/core/ratings.ts";
import { REPEATED, type Showing } from "../../../shared/protocols/responses.ts";
import { stepTypeOf } from "../../../shared/protocols/steps/index.ts";
import {
  designOfVisit,
  faultOf,
  type NamedAnswers,
  type RecordingData,
  sessionAnswerReader,
  type VisitData,
} from "../../../shared/protocols/study-data.ts";
import { isStillBlinded, type ParticipantDesign, type StudyDesign } from "../../../shared/protocols/study-design.ts";
import { BLINDED } from "../../../shared/protocols/study-plan.ts";
import type {
  ListedRecording,
  ListedTrial,
  LoadOptions,
  StudyLayout,
  StudyListing,
} from "../../../shared/study/layout.ts";
import type { Exclusion } from "../../../shared/study/study.ts";
import { PARTIAL_SUFFIX, stemOf } from "../../platform/files.ts";
import { type Owner, ownerOf } from "../library/consent.ts";
import { hashOfRecording } from "../library/identity.ts";
import { Library } from "../library/library.ts";
import { identitiesOf } from "../library/owners.ts";
import { designAround, readLoneRecording, readVisitData } from "../library/study-data.ts";
import { readAddedMarkers } from "../review/added-markers.ts";

/** A visit, or a recording outside any visit, with those of its files that were asked for. */
type FoundVisit = {
  readonly path: string;
  readonly owner?: Owner;
  readonly design?: ParticipantDesign;
  readonly visit: VisitData;
  readonly recordings: RecordingData[];
};

type NamedVisit = FoundVisit & { readonly participant: string; readonly session: string };

const BASELINE_LABEL = /^baseline/;

const isXdfName = (path: string): boolean => /^[^.].*\.xdf$/i.test(basename(path));

async function filesUnder(path: string): Promise<string[]> {
  if (!(await stat(path)).isDirectory()) return isXdfName(path) ? [path] : [];
  const names = (await readdir(path, { recursive: true })).filter((name) => !dirname(name).endsWith(PARTIAL_SUFFIX));
  const inOrder = names.filter(isXdfName).sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  return inOrder.map((name) => join(path, name));
}

export const recordingsStudy: StudyLayout = {
  name: "Circumplex recordings",
  recognises: async (path) => (await filesUnder(path)).length > 0,
  load: (path, options) => loadRecordings([path], options),
};

async function findVisits(filePaths: readonly string[], warnings: string[]): Promise<FoundVisit[]> {
  const visits = new Map<string, FoundVisit>();
  const designs = new Map<string, StudyDesign | undefined>();
  const warn = (error: unknown): void =>
    void warnings.push(`${toProblem(error).problem} The analysis does without that file.`);
  for (const filePath of filePaths) {
    const owner = await ownerOf(filePath);
    const path = owner?.visit === undefined ? filePath : dirname(filePath);
    if (owner && !designs.has(dirname(owner.folder))) designs.set(dirname(owner.folder), await designAround(owner));
    const found = visits.get(path) ?? {
      path,
      owner,
      design: owner && designs.get(dirname(owner.folder))?.participants.find(({ code }) => code === owner.code),
      visit: await (path === filePath ? readLoneRecording(path, owner) : readVisitData(path, warn)),
      recordings: [],
    };
    visits.set(path, found);
    // If the visit could not read the file, reading it alone gives the reason.
    const { recordings } = found.visit.recordings.some(({ filedPath }) => filedPath === filePath)
      ? found.visit
      : await readLoneRecording(filePath);
    found.recordings.push(...recordings.filter(({ filedPath }) => filedPath === filePath));
  }
  return [...visits.values()];
}

/**
 * A participant is named by their code, and a file outside a library by its own name. Where two different people would
 * get one name, each is named by a path. A recording that lies in two copies of a library is used once.
 */
async function nameVisits(visits: readonly FoundVisit[], warnings: string[]): Promise<NamedVisit[]> {
  const studyCount = new Set(visits.flatMap(({ owner }) => owner?.study ?? [])).size;
  const nameOf = ({ owner, path }: FoundVisit): string =>
    owner ? (studyCount > 1 ? `${owner.study}/${owner.code}` : owner.code) : stemOf(path);
  const placeOf = ({ owner, path }: FoundVisit): string => owner?.folder ?? path;
  const named: NamedVisit[] = [];
  for (const name of new Set(visits.map(nameOf))) {
    const own = visits.filter((found) => nameOf(found) === name);
    if (new Set(own.map(placeOf)).size === 1) {
      named.push(...own.map((found) => ({ ...found, participant: name, session: found.visit.session })));
      continue;
    }
    const people: { place: string; identities: string[]; visits: FoundVisit[] }[] = [];
    for (const found of own) {
      const identities = found.owner
        ? await identitiesOf(new Library(join(found.owner.folder, "../..")), found.owner)
        : [];
      const person = people.find(
        (each) => each.place === placeOf(found) || each.identities.some((id) => identities.includes(id)),
      );
      if (person) person.visits.push(found);
      else people.push({ place: placeOf(found), identities, visits: [found] });
    }
    if (people.length > 1 && own.some(({ owner }) => owner))
      warnings.push(
        `${people.length} participants were enrolled as ${name}, and count as different people. If they are one person, merge the libraries first.`,
      );
    for (const person of people) {
      const hashes = new Set<string>();
      for (const found of person.visits) {
        const recordings: RecordingData[] = [];
        for (const recording of found.recordings) {
          const hash = await hashOfRecording(recording.path);
          if (!hashes.has(hash)) recordings.push(recording);
          hashes.add(hash);
        }
        const participant = people.length > 1 ? person.place : name;
        // Two libraries can each hold a different first visit of one participant.
        const isTaken = named.some(
          (other) => other.participant === participant && other.visit.number === found.visit.number,
        );
        const session =
          isTaken && found.visit.session === String(found.visit.number) ? found.path : found.visit.session;
        if (recordings.length > 0) named.push({ ...found, recordings, participant, session });
      }
    }
  }
  return named;
}

/** The baseline, and the protocol's rest steps. A rest with closed eyes says so in its label. */
async function restSpansOf(
  { record }: VisitData,
  { markers, path }: RecordingData,
): Promise<ListedRecording["restSpans"]> {
  const labels = new Map<string | undefined, string>([["rest", "rest"]]);
  for (const step of record?.plan.flatMap(({ steps }) => steps) ?? []) {
    const { isRest, spanMarker, eyes } = stepTypeOf(step);
    const label = isRest ? spanMarker?.(step) : undefined;
    if (label !== undefined)
      labels.set(label, eyes?.(step) === "closed" && !label.includes("closed") ? `${label}-eyes-closed` : label);
  }
  return [...markers, ...(await readAddedMarkers(path))].flatMap(({ label, timeSec, durationSec }) =>
    durationSec > 0 && (labels.has(label) || BASELINE_LABEL.test(label))
      ? { startSec: timeSec, endSec: timeSec + durationSec, label: labels.get(label) ?? label }
      : [],
  );
}

/** The lab's exclusions of participants, visits and electrodes. A visit that shares its session is named by its files. */
function exclusionsOf(visits: readonly NamedVisit[]): Exclusion[] {
  const all = visits.flatMap(({ participant, session, visit, recordings }) => {
    const isAlone =
      visits.filter((other) => other.participant === participant && other.session === session).length === 1;
    return visit.exclusions
      .filter(({ trial }) => trial === undefined)
      .flatMap(({ visit: number, electrode, reason }): Exclusion[] => {
        const exclusion = { participant, electrode, reason, isLogged: true };
        if (number === undefined) return [exclusion];
        return isAlone
          ? [{ ...exclusion, session }]
          : recordings.map(({ path }) => ({ ...exclusion, session, recording: path }));
      });
  });
  return [...new Map(all.map((exclusion) => [JSON.stringify(exclusion), exclusion])).values()];
}

const known = (labels: Readonly<Record<string, string | number | undefined>>): Labels =>
  Object.fromEntries(
    Object.entries(labels).flatMap(([name, value]) =>
      value === undefined || value === BLINDED ? [] : [[name, value]],
    ),
  );

/** What holds for all the trials of a visit: the design, and the answers and scores from outside trials. */
const visitLabelsOf = ({ design, visit }: FoundVisit, answers: NamedAnswers): Labels => {
  const { feedback, blockOrder } = designOfVisit(design, visit.number) ?? {};
  const values = [...answers].filter(([, { isFreeText }]) => !isFreeText).map(([column, { value }]) => [column, value]);
  return {
    ...known({ group: design?.group, feedback, block_order: blockOrder?.join(", ") }),
    ...Object.fromEntries(values),
  };
};

export async function loadRecordings(
  paths: readonly string[],
  { purpose, targets = [] }: LoadOptions,
): Promise<StudyListing> {
  const warnings: string[] = [];
  const filePaths = [...new Set((await Promise.all(paths.map(filesUnder))).flat())];
  const visits = await nameVisits(await findVisits(filePaths, warnings), warnings);
  const answersOf = sessionAnswerReader(visits.map(({ visit }) => visit));
  // A model's targets are the trials' own labels, unless others are named.
  const isWanted = ([name]: [string, unknown]): boolean => purpose !== "train" || targets.includes(name);
  const scales: Record<string, Scale> = {};
  const recordings: ListedRecording[] = [];
  const shown: Showing[] = [];
  const replays: string[] = [];
  for (const found of visits) {
    const { participant, session, visit } = found;
    const answers = answersOf(visit);
    const visitLabels = visitLabelsOf(found, answers);
    for (const [column, { scale }] of [...answers].filter(isWanted)) if (scale) scales[column] = scale;
    for (const recording of found.recordings) {
      // Only a replay that is named alone, and is nobody's, cannot be taken for a person or counted twice.
      const isReplay = recording.replayOf !== undefined && (found.owner !== undefined || filePaths.length > 1);
      if (isReplay) {
        replays.push(`"${recording.name}" is a replay of "${recording.replayOf}"`);
        continue;
      }
      const showings = visit.showings.filter(({ recordingIndex }) => visit.recordings[recordingIndex] === recording);
      const trials = showings.map((showing): ListedTrial => {
        const { trial, block, labels, stimulus, timeSec, durationSec, responseTimesSec } = showing;
        const added = Object.entries({ ...known({ block }), ...visitLabels }).filter(isWanted);
        const logged = visit.exclusions.find((entry) => entry.trial === trial)?.reason ?? showing.excluded;
        return {
          name: String(trial),
          labels: { ...labels, ...Object.fromEntries(added), ...labels },
          stimulus,
          span: { startSec: timeSec, endSec: timeSec + durationSec },
          responseTimesSec,
          excluded: faultOf(showing) ?? logged,
          ...(faultOf(showing) === undefined && logged !== undefined && { isLogged: true }),
        };
      });
      const { path, filedPath } = recording;
      recordings.push({
        path,
        filedPath,
        participant,
        session,
        restSpans: await restSpansOf(visit, recording),
        trials,
      });
      shown.push(...showings.filter(({ practice, faults }) => !practice && !faults?.includes(REPEATED)));
    }
  }
  if (replays.length > 0 && recordings.length === 0) {
    throw new UserError("only-replays", {
      problem: `${replays[0]}, and not the signal of the person who was present. There is no other recording to use.`,
      remedy: "Record with a headset, or analyse the file that was replayed.",
    });
  }
  const usable = shown.filter((showing) => faultOf(showing) === undefined);
  const unownedCount = visits.filter(({ owner, visit }) => !owner && visit.showings.length > 0).length;
  const blindedCount = new Set(
    visits.flatMap(({ participant, design }) => (design && isStillBlinded(design) ? participant : [])),
  ).size;
  const studies = [...new Set(visits.flatMap(({ owner }) => owner?.study ?? []))];
  return {
    name: studies.length === 1 ? studies[0] : basename(paths[0], ".xdf"),
    format: recordingsStudy.name,
    recordings,
    attributes: new Map(visits.map(({ participant, design }) => [participant, known({ group: design?.group })])),
    exclusions: exclusionsOf(visits),
    scales: Object.assign(scales, ...usable.map((showing) => showing.scales)),
    warnings: [
      ...warnings,
      ...replays.map((replay) => `${replay}, and was left out.`),
      shown.length > usable.length &&
        `${shown.length - usable.length} trials were marked as faulty when recorded, and were left out.`,
      unownedCount > 1 &&
        `${unownedCount} recordings belong to no participant of a library, so each counts as a person of its own. If some are of one person, that flatters the score: import them under that participant.`,
      blindedCount > 0 &&
        purpose !== "train" &&
        `The group or feedback condition of ${counted(blindedCount, "participant")} is blinded, and cannot be compared until the study is unblinded. Everything else can be.`,
    ].filter((warning) => warning !== false),
  };
}
