import { mkdir, stat } from "node:fs/promises";
import { resolve } from "node:path";
import { UserError } from "../../../shared/core/errors.ts";
import type { ReadOptions, Recording } from "../../../shared/core/recording.ts";
import { standingExclusions } from "../../../shared/formats/library.ts";
import { withDoubts } from "../../../shared/study/doubts.ts";
import { buildStudy, type LoadOptions, type StudyLayout, type StudyListing } from "../../../shared/study/layout.ts";
import type { Exclusion, Study, StudyRecording } from "../../../shared/study/study.ts";
import { ownerOf, PURPOSES } from "../library/consent.ts";
import { readLog, recordingLogPath } from "../library/exclusions.ts";
import { requireConsent } from "../library/owners.ts";
import { openAnyRecording } from "../open-recording.ts";
import { bidsStudy } from "./bids.ts";
import { deapStudy } from "./deap.ts";
import { dreamerStudy } from "./dreamer.ts";
import { mahnobStudy } from "./mahnob.ts";
import { tableStudy } from "./manifest.ts";
import { oasisStudy } from "./oasis.ts";
import { loadRecordings, recordingsStudy } from "./recordings.ts";

/** The first that recognises a path loads it. */
const LAYOUTS: readonly StudyLayout[] = [
  tableStudy,
  bidsStudy,
  dreamerStudy,
  deapStudy,
  oasisStudy,
  mahnobStudy,
  recordingsStudy,
];

async function layoutOf(path: string): Promise<StudyLayout> {
  await stat(path);
  for (const layout of LAYOUTS) if (await layout.recognises(path)) return layout;
  throw new UserError("not-a-study", {
    problem: `"${path}" is not a study that Circumplex knows.`,
    remedy:
      "Give a trials.csv or its folder, a feature table, Circumplex recordings, a BIDS folder, or DEAP, DREAMER, MAHNOB-HCI or OASIS.npz as distributed.",
  });
}

/** With `participants`, only those are loaded. Anyone who has not consented to the purpose is excluded. */
export async function loadStudy(
  given: readonly string[],
  options: LoadOptions,
  participants?: readonly string[],
): Promise<Study> {
  const paths = given.map((path) => resolve(path));
  const layouts = await Promise.all(paths.map(layoutOf));
  if (paths.length !== 1 && (paths.length === 0 || layouts.some((layout) => layout !== recordingsStudy))) {
    throw new UserError("several-studies", {
      problem: `${paths.length} paths were given, and only Circumplex recordings can be joined into one study.`,
      remedy: "Give one study: its folder, or a trials.csv that lists every file.",
    });
  }
  // A cache that cannot be made is reported where it is written.
  await mkdir(options.cacheFolder, { recursive: true }).catch(() => {});
  const found = paths.length > 1 ? await loadRecordings(paths, options) : await layouts[0].load(paths[0], options);
  if (options.stated?.trialSec && !found.cutting) {
    throw new UserError("fixed-trials", {
      problem: `The trials of "${found.name}" have lengths of their own, which cannot be changed.`,
      remedy: "Leave the trial length out. It applies to a trials table or to BIDS events.",
    });
  }
  const listing = withDoubts(found, options.targets ?? [], options.stated?.scales ?? {});
  const chosen = participants ? onlyParticipants(listing, participants) : listing;
  return buildStudy(await withBadElectrodes(await withConsent(chosen, options.purpose ?? "lab")));
}

function onlyParticipants(listing: StudyListing, ids: readonly string[]): StudyListing {
  const { name, recordings, table, exclusions } = listing;
  const known = new Set((table?.trials ?? recordings).map(({ participant }) => participant));
  const unknown = ids.filter((id) => !known.has(id));
  if (unknown.length > 0 || ids.length === 0) {
    throw new UserError("no-such-subject", {
      problem: `"${name}" has no subject "${unknown.join('", "')}".`,
      remedy: `Choose among: ${[...known].join(", ")}.`,
    });
  }
  const chosen = ({ participant }: { participant: string }): boolean => ids.includes(participant);
  return {
    ...listing,
    recordings: recordings.filter(chosen),
    table: table && { ...table, trials: table.trials.filter(chosen) },
    exclusions: exclusions?.filter(chosen),
  };
}

/** Recordings without consent are not even listed, so that no analysis can read them by mistake. */
async function withConsent(listing: StudyListing, purpose: "lab" | "train"): Promise<StudyListing> {
  const owned = await Promise.all(
    listing.recordings.map(async (recording) => {
      const path = recording.filedPath ?? recording.path;
      const refusal = await requireConsent(path, purpose).catch((error) => {
        if (error instanceof UserError && error.code === "no-consent") return error;
        throw error;
      });
      return { recording, owner: await ownerOf(path), refusal };
    }),
  );
  const recordings = owned
    .filter(({ refusal }) => !refusal)
    .map(({ recording, owner }) => ({ ...recording, owner: owner && { study: owner.study, code: owner.code } }));
  const refused = owned.filter(({ refusal }) => refusal);
  if (refused.length > 0 && recordings.every(({ excluded }) => excluded)) throw refused[0].refusal;
  const remaining = new Set(recordings.map(({ participant }) => participant));
  const exclusions = refused.map(({ recording: { participant, path } }) => {
    const exclusion = { participant, recording: remaining.has(participant) ? path : undefined, reason: "no consent" };
    return [JSON.stringify(exclusion), exclusion] as const;
  });
  const codes = new Set(refused.map(({ recording, owner }) => owner?.code ?? recording.participant));
  return {
    ...listing,
    recordings,
    exclusions: [...(listing.exclusions ?? []), ...new Map(exclusions).values()],
    warnings: [
      ...listing.warnings,
      ...[...codes].map((code) => `${code} has not consented to ${PURPOSES[purpose]}, and was left out.`),
    ],
  };
}

/** An electrode can be marked as bad in Review in a recording of any layout. */
async function withBadElectrodes(listing: StudyListing): Promise<StudyListing> {
  const exclusions: Exclusion[] = [...(listing.exclusions ?? [])];
  for (const { participant, session = "", path } of listing.recordings) {
    for (const { electrode, reason } of standingExclusions(await readLog(recordingLogPath(path))))
      exclusions.push({ participant, session, recording: path, electrode, reason, isLogged: true });
  }
  return { ...listing, exclusions };
}

/** Opens one recording of a study whose `format` is given. The caller closes it. */
export function openStudyRecording(
  format: string,
  recording: StudyRecording,
  read: ReadOptions = {},
): Promise<Recording> {
  return LAYOUTS.find(({ name }) => name === format)?.open?.(recording, read) ?? openAnyRecording(recording.path, read);
}
