// What a library holds of one study, apart from the signal. The tables, the overview and the study model are made from it.
import type { Marker } from "../core/stream.ts";
import {
  type Consent,
  type ExclusionEntry,
  type ExclusionScope,
  type QualitySummary,
  standingExclusions,
} from "../formats/library.ts";
import { type Answer, REPEATED, type Responses, type Showing } from "./responses.ts";
import type { ParticipantDesign, StudyDesign, VisitDesign } from "./study-design.ts";
import type { VisitRecord } from "./visit.ts";

export type RecordingData = {
  /** The recording's place in the library, and the file to read, which differs after a disk failure. */
  readonly filedPath: string;
  readonly path: string;
  readonly name: string;
  readonly startedAt?: string;
  readonly simulated: boolean;
  readonly replayOf?: string;
  readonly electrodes: readonly string[];
  readonly markers: readonly Marker[];
  readonly summary?: QualitySummary;
  /** The electrodes that were marked in Review. */
  readonly log: readonly ExclusionEntry[];
};

export type VisitData = Responses & {
  readonly number: number;
  /** The plan's name for the session, or else the visit's number. */
  readonly session: string;
  /** Absent for a visit that was only recorded, without a protocol. */
  readonly record?: Pick<VisitRecord, "startedAt" | "closed" | "plan"> & { readonly protocolName: string };
  readonly recordings: readonly RecordingData[];
  /** The participant's exclusions that cover this visit or a part of it. */
  readonly exclusions: readonly ExclusionEntry[];
};

export type ParticipantData = {
  readonly code: string;
  readonly consent: Consent;
  readonly design?: ParticipantDesign;
  readonly log: readonly ExclusionEntry[];
  readonly visits: readonly VisitData[];
};

export type StudyData = Omit<StudyDesign, "participants"> & {
  readonly name: string;
  readonly participants: readonly ParticipantData[];
  /** Files that could not be read, and participants who were left out. */
  readonly warnings: readonly string[];
};

export const designOfVisit = (design: ParticipantDesign | undefined, visit: number): VisitDesign | undefined =>
  design?.visits.find(({ number }) => number === visit);

const isWholeParticipant = ({ visit, trial, electrode }: ExclusionScope): boolean =>
  visit === undefined && trial === undefined && electrode === undefined;

export const participantExclusion = ({ log }: ParticipantData): string | undefined =>
  standingExclusions(log).find(isWholeParticipant)?.reason;

/** The lab's reason for excluding the whole visit or participant or, with `trial`, also that trial. */
export const loggedExclusion = ({ exclusions }: VisitData, trial?: number): string | undefined =>
  exclusions.find((entry) => entry.electrode === undefined && (entry.trial ?? trial) === trial)?.reason;

/** Why a showing was unfit when it was recorded. Undefined if it was fit. */
export const faultOf = ({ practice, faults = [] }: Showing): string | undefined =>
  practice ? "practice" : faults.includes(REPEATED) ? REPEATED : faults.join(", ") || undefined;

export const showingExclusion = (visit: VisitData, showing: Showing): string | undefined =>
  faultOf(showing) ?? loggedExclusion(visit, showing.trial);

/** An answer counts whatever the EEG of its trial was like. */
export function answerExclusion(visit: VisitData, { trial, showing, isReplaced }: Answer): string | undefined {
  if (isReplaced || showing?.faults?.includes(REPEATED)) return REPEATED;
  if (trial !== undefined && !showing) return "unfinished trial";
  return showing?.practice ? "practice" : loggedExclusion(visit, trial);
}

export const attentionChecksOf = ({ answers }: VisitData): Answer[] =>
  answers.filter(({ kind, isReplaced }) => kind === "attention-check" && !isReplaced);

/** The exclusions of single electrodes, from the overview and from Review. */
export const electrodeExclusionsOf = ({ exclusions, recordings }: VisitData): ExclusionEntry[] => [
  ...exclusions.filter(({ electrode }) => electrode !== undefined),
  ...recordings.flatMap(({ log }) => standingExclusions(log)),
];

export type NamedAnswers = ReadonlyMap<string, Answer>;

const asColumn = (text: string): string => text.replace(/[^\p{L}\p{N}_]+/gu, "_").replace(/^_|_$/g, "");

/**
 * Gives each visit's answers outside trials by the name of their column, which is the question's name. If the study
 * asks that name in several blocks or also in trials, the block's name is added. A repeat within a block is numbered.
 */
export function sessionAnswerReader(visits: readonly Responses[]): (visit: Responses) => NamedAnswers {
  const standing = ({ answers }: Responses): Answer[] =>
    answers.filter(({ trial, isReplaced }) => trial === undefined && !isReplaced);
  const ambiguous = new Set(visits.flatMap(({ showings }) => showings.flatMap(({ labels }) => Object.keys(labels))));
  for (const visit of visits) {
    const blocks = new Map<string, string | undefined>();
    for (const { name, block } of standing(visit)) {
      if (blocks.has(name) && blocks.get(name) !== block) ambiguous.add(name);
      blocks.set(name, block);
    }
  }
  return (visit) => {
    const named = new Map<string, Answer>();
    for (const answer of standing(visit)) {
      const stem = ambiguous.has(answer.name)
        ? `${answer.name}_${asColumn(answer.block ?? "") || "session"}`
        : answer.name;
      let column = stem;
      for (let count = 2; named.has(column); count++) column = `${stem}_${count}`;
      named.set(column, answer);
    }
    return named;
  };
}
