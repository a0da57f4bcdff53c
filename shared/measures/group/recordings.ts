// What the analyses know of a study's recordings once they are read, and the parts of a result that follow from it.

import { describeExclusions, exclusionReason, type Study, type StudyRecording, type Trial } from "../../study/study.ts";
import type { DesignSummary, GroupResult, TrialCount } from "../results.ts";
import type { Span } from "../span-spectra.ts";
import { conditionName, groupedBy, type Observation } from "./design.ts";

export type RecordingFacts = {
  readonly hash: string;
  readonly simulated: boolean;
  readonly startedAt?: string;
  /** Empty without EEG. */
  readonly electrodes: readonly string[];
  readonly rateHz?: number;
  readonly steps: readonly string[];
  readonly warnings: readonly string[];
};

export type ReadRecording = { readonly recording: StudyRecording; readonly facts: RecordingFacts };

/** The electrodes that the study excludes from a recording, or from one of its trials. */
export const excludedElectrodes = (
  { exclusions }: Study,
  { participant, session, path }: StudyRecording,
  trial?: Trial,
): string[] =>
  exclusions.flatMap((exclusion) => {
    const { electrode } = exclusion;
    const place = { participant, session, recording: path, trial: trial?.id, electrode };
    return electrode !== undefined && exclusionReason([exclusion], place) !== undefined ? electrode : [];
  });

export const spanOf = (study: Study, recording: StudyRecording, trial: Trial): Span => ({
  ...(trial.span ?? { startSec: 0, endSec: Number.POSITIVE_INFINITY }),
  excludedElectrodes: excludedElectrodes(study, recording, trial),
});

/** Why a trial is excluded as a whole; undefined if it is not. */
export const trialExclusion = (
  { exclusions }: Study,
  { participant, session, id }: Trial,
  recording?: string,
): string | undefined => exclusionReason(exclusions, { participant, session, recording, trial: id });

/** For each span, its place among the others in order of time, from 0 to 1. */
export function placesInTime(startsSec: readonly number[]): number[] {
  const places = startsSec.map(() => 0);
  for (const [rank, [row]] of [...startsSec.entries()].sort((a, b) => a[1] - b[1]).entries())
    places[row] = (rank + 0.5) / places.length;
  return places;
}

type Sequence = {
  /** A place in a recording as a place in its participant's whole sequence. Both run from 0 to 1. */
  placeOf(recording: StudyRecording, placeInRecording: number): number;
  /** For a warning about the order. */
  readonly note: string;
};

/** A participant's recordings are ordered by their start times if all have different ones, and otherwise as listed. */
export function sequenceOf(
  recordings: readonly { readonly recording: StudyRecording; readonly facts?: RecordingFacts }[],
): Sequence {
  const places = new Map<StudyRecording, readonly [rank: number, count: number]>();
  let isAssumed = false;
  for (const own of groupedBy(recordings, ({ recording }) => recording.participant).values()) {
    const startOf = ({ facts }: (typeof own)[number]): number => Date.parse(facts?.startedAt ?? "");
    const isTimed = new Set(own.map(startOf).filter(Number.isFinite)).size === own.length;
    isAssumed ||= !isTimed && own.length > 1;
    const inOrder = isTimed ? own.toSorted((a, b) => startOf(a) - startOf(b)) : own;
    for (const [rank, { recording }] of inOrder.entries()) places.set(recording, [rank, own.length]);
  }
  return {
    placeOf(recording, placeInRecording) {
      const [rank, count] = places.get(recording) ?? [0, 1];
      return (rank + placeInRecording) / count;
    },
    note: isAssumed ? " Files without start times of their own were taken in the order listed." : "",
  };
}

export const someOf = (names: readonly string[], most = 6): string =>
  names.slice(0, most).join(", ") + (names.length > most ? ` and ${names.length - most} more` : "");

const fileName = ({ recording }: ReadRecording): string => recording.path.replace(/.*[\\/]/, "");

const saidOf = (read: readonly ReadRecording[], key: "steps" | "warnings"): [string, ReadRecording[]][] =>
  [
    ...groupedBy(
      read.flatMap((each) => each.facts[key].map((text) => ({ text, each }))),
      ({ text }) => text,
    ),
  ].map(([text, all]) => [text, all.map(({ each }) => each)]);

/** Each step once. One that only some recordings had says how many. */
export const recordingSteps = (read: readonly ReadRecording[]): string[] =>
  saidOf(read, "steps").map(([text, { length }]) =>
    length === read.length ? text : `${text.slice(0, -1)} (in ${length} of ${read.length} recordings).`,
  );

export function recordingWarnings(read: readonly ReadRecording[]): string[] {
  const withEeg = read.filter(({ facts }) => facts.electrodes.length > 0);
  const all = [...new Set(withEeg.flatMap(({ facts }) => facts.electrodes))];
  const partial = all.filter((name) => withEeg.some(({ facts }) => !facts.electrodes.includes(name)));
  const rates = [...new Set(withEeg.map(({ facts }) => Math.round(facts.rateHz ?? 0)))].sort((a, b) => a - b);
  return [
    ...saidOf(read, "warnings").map(([text, some]) => `${someOf([...new Set(some.map(fileName))], 3)}: ${text}`),
    partial.length > 0 &&
      `The recordings have different electrodes: some lack ${someOf(partial, 12)}. Each electrode is analysed in the recordings that have it. An average reference differs between montages, so choose a reference that all of them share.`,
    rates.length > 1 &&
      `The recordings have different sample rates (${rates.join(", ")} Hz). Each was analysed at its own rate, and the results can be used together.`,
  ].filter((warning) => warning !== false);
}

/** Sums counts of kept and dropped trials for each participant and condition. */
export function trialCounts(
  rows: readonly (Omit<Observation, "name"> & Pick<TrialCount, "kept" | "dropped">)[],
): TrialCount[] {
  return [...groupedBy(rows, ({ participant, levels }) => JSON.stringify([participant, levels])).values()].map(
    (own) => {
      const dropped: Record<string, number> = {};
      for (const [reason, count] of own.flatMap((row) => Object.entries(row.dropped)))
        dropped[reason] = (dropped[reason] ?? 0) + count;
      return {
        participant: own[0].participant,
        condition: conditionName(own[0].levels),
        kept: own.reduce((total, { kept }) => total + kept, 0),
        dropped,
      };
    },
  );
}

export function missingCellWarnings(cells: DesignSummary["missingCells"]): string[] {
  if (cells.length === 0) return [];
  const listed = someOf(
    cells.map(({ participant, condition }) => `${participant} in "${condition}"`),
    12,
  );
  return [
    `There is no usable trial for ${listed}. These participants are left out of the tests that need those conditions. Check the labels and the rejection limit.`,
  ];
}

export const exclusionSteps = ({ exclusions }: Study): string[] =>
  exclusions.length > 0 ? [describeExclusions(exclusions)] : [];

export const studyFacts = (
  study: Study,
  read: readonly ReadRecording[],
): Pick<GroupResult, "study" | "inputs" | "exclusions"> => ({
  study: {
    name: study.name,
    format: study.format,
    credit: study.credit,
    simulated: read.some(({ facts }) => facts.simulated),
  },
  inputs: read.map(({ recording: { path, participant }, facts: { hash } }) => ({ path, participant, hash })),
  exclusions: study.exclusions,
});
