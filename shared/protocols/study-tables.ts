// The study-wide tables. docs/library.md lists their columns.
import { sum } from "../core/numbers.ts";
import { RESPONSE_TIME_SUFFIX, seconds } from "../formats/bids/events.ts";
import { hasConsented, usableShareOf } from "../formats/library.ts";
import type { Cell } from "../formats/text/csv-writer.ts";
import { isMainTrial } from "./plan.ts";
import type { Answer } from "./responses.ts";
import {
  answerExclusion,
  attentionChecksOf,
  designOfVisit,
  electrodeExclusionsOf,
  loggedExclusion,
  type ParticipantData,
  participantExclusion,
  type StudyData,
  sessionAnswerReader,
  showingExclusion,
  type VisitData,
} from "./study-data.ts";
import { BLINDED } from "./study-plan.ts";

export type Row = Readonly<Record<string, Cell>>;

export const TABLE_NAMES = ["participants", "sessions", "trials", "answers", "neurofeedback", "exclusions"] as const;
export type StudyTables = Readonly<Record<(typeof TABLE_NAMES)[number], readonly Row[]>>;

/** The header and then the cells. The columns are those of all rows, in the order in which they first appear. */
export function gridOf(rows: readonly Row[]): Cell[][] {
  const columns = [...new Set(rows.flatMap((row) => Object.keys(row)))];
  return [columns, ...rows.map((row) => columns.map((column) => (Object.hasOwn(row, column) ? row[column] : null)))];
}

/** A user's name that is also one of our columns gets `rated_` before it. */
function withNamed(own: Row, named: readonly (readonly [string, Cell])[]): Row {
  return {
    ...own,
    ...Object.fromEntries(named.map(([name, cell]) => [Object.hasOwn(own, name) ? `rated_${name}` : name, cell])),
  };
}

const exclusionCells = (reason: string | undefined): Row => ({
  excluded: reason !== undefined,
  exclusion_reason: reason,
});

/** Typed text may identify a person, so it stays in the lab. */
export const answerCell = ({ value, isFreeText }: Answer, isShared: boolean): Cell =>
  isShared && isFreeText ? null : value;

/** The usable share of the visit's signal, or undefined while a recording has not been summarised. */
export function signalShareOf({ recordings }: VisitData): number | undefined {
  const summaries = recordings.flatMap(({ summary }) => summary ?? []);
  if (summaries.length < recordings.length) return undefined;
  const totalSec = sum(summaries.map(({ durationSec }) => durationSec));
  const share = sum(summaries.map((summary) => (usableShareOf(summary) || 0) * summary.durationSec)) / totalSec;
  return Number.isFinite(share) ? share : undefined;
}

export const usableTrialCount = (visit: VisitData): number =>
  visit.showings.filter((showing) => showingExclusion(visit, showing) === undefined).length;

/** Where the groups have protocols of their own, a visit's blocks, stimuli and questions give a blinded group away. */
export const showsGroup = ({ plan }: StudyData, { design }: ParticipantData, { session }: VisitData): boolean =>
  design?.group === BLINDED &&
  (plan?.sessions.some(({ name, group }) => name === session && group !== undefined) ?? false);

export const hasVisitThatShowsGroup = (study: StudyData): boolean =>
  study.participants.some((participant) => participant.visits.some((visit) => showsGroup(study, participant, visit)));

/** The columns that start every row of a visit. */
const visitCells = ({ code, design }: ParticipantData, { number, session }: VisitData): Row => ({
  subject: code,
  group: design?.group,
  session,
  visit: number,
  feedback: designOfVisit(design, number)?.feedback,
});

export function participantRow(participant: ParticipantData): Row {
  const { code, design, visits } = participant;
  const conditions = new Set(design?.visits.flatMap(({ feedback }) => feedback ?? []));
  if (conditions.size > 1) conditions.delete("open");
  return {
    subject: code,
    group: design?.group,
    feedback: conditions.has(BLINDED) ? BLINDED : [...conditions].join(", ") || undefined,
    language: design?.language,
    visits: visits.length,
    simulated: visits.some(({ recordings }) => recordings.some(({ simulated }) => simulated)),
    ...exclusionCells(participantExclusion(participant)),
  };
}

const consentCells = ({ consent }: ParticipantData): Row => ({
  consent_form: consent.formVersion,
  consent_date: consent.date,
  consent_lab: hasConsented(consent, "lab"),
  consent_train: consent.train,
  consent_share: consent.share,
});

export function sessionRow(study: StudyData, participant: ParticipantData, visit: VisitData): Row {
  const { record, recordings } = visit;
  const [design, checks, share] = [
    designOfVisit(participant.design, visit.number),
    attentionChecksOf(visit),
    signalShareOf(visit),
  ];
  if (showsGroup(study, participant, visit))
    return {
      ...visitCells(participant, visit),
      protocol: BLINDED,
      finished: record?.closed,
      ...exclusionCells(loggedExclusion(visit)),
    };
  return {
    ...visitCells(participant, visit),
    protocol: record?.protocolName,
    block_order: design?.blockOrder?.join(", "),
    finished: record?.closed,
    simulated: recordings.some(({ simulated }) => simulated),
    planned_trials: record?.plan.filter(isMainTrial).length,
    usable_trials: usableTrialCount(visit),
    usable_signal_share: share === undefined ? undefined : Number(share.toFixed(3)),
    attention_checks: checks.length,
    failed_attention_checks: checks.filter(({ passed }) => !passed).length,
    bad_electrodes: [...new Set(electrodeExclusionsOf(visit).map(({ electrode }) => electrode))].join(", "),
    ...exclusionCells(loggedExclusion(visit)),
  };
}

function trialRows(participant: ParticipantData, visit: VisitData): Row[] {
  return visit.showings.map((showing) => {
    const { labels, responseTimesSec = {}, otherStimuli = {} } = showing;
    const own = {
      ...visitCells(participant, visit),
      block: showing.block,
      trial: showing.trial,
      stimulus: showing.stimulus,
      recording: visit.recordings[showing.recordingIndex].name,
      onset_s: seconds(showing.timeSec),
      duration_s: seconds(showing.durationSec),
      ...exclusionCells(showingExclusion(visit, showing)),
    };
    return withNamed(own, [
      ...Object.entries(otherStimuli).map(([name, shown]) => [`stimulus_${name}`, shown] as const),
      ...Object.entries(labels),
      ...Object.entries(responseTimesSec).map(
        ([name, timeSec]) => [name + RESPONSE_TIME_SUFFIX, seconds(timeSec)] as const,
      ),
    ]);
  });
}

const answerRows = (participant: ParticipantData, visit: VisitData, isShared: boolean): Row[] =>
  visit.answers.map((answer) => ({
    ...visitCells(participant, visit),
    block: answer.block,
    trial: answer.trial,
    name: answer.name,
    value: answerCell(answer, isShared),
    label: answer.label,
    kind: answer.kind ?? "answer",
    passed: answer.passed,
    response_time: seconds(answer.responseTimeSec),
    questionnaire: answer.questionnaire,
    prompt: answer.prompt,
    recording: visit.recordings[answer.recordingIndex].name,
    time_s: seconds(answer.timeSec),
    ...exclusionCells(answerExclusion(visit, answer)),
  }));

const neurofeedbackRows = (participant: ParticipantData, visit: VisitData): Row[] =>
  (designOfVisit(participant.design, visit.number)?.neurofeedback ?? []).map((run) => ({
    ...visitCells(participant, visit),
    run: run.run,
    index: run.index,
    direction: run.direction,
    duration_s: run.durationSec,
    clean_s: run.cleanSec,
    baseline_mean: run.baselineMean,
    mean: run.mean,
    change_sd: run.changeSd,
    ...exclusionCells(loggedExclusion(visit)),
  }));

/** Every exclusion and every undoing, oldest first. A line from Review names its recording. */
export const exclusionLogOf = ({ code, log, visits }: ParticipantData) =>
  [
    ...log.map((entry) => ({ ...entry, code, recording: undefined })),
    ...visits.flatMap(({ number, recordings }) =>
      recordings.flatMap(({ name, log }) => log.map((entry) => ({ ...entry, code, visit: number, recording: name }))),
    ),
  ].sort((a, b) => a.at.localeCompare(b.at));

/** With `isShared`, dates, consent and typed text are left out. */
export function tablesOf(study: StudyData, isShared: boolean): StudyTables {
  const { participants } = study;
  const answersOf = sessionAnswerReader(participants.flatMap(({ visits }) => visits));
  const eachVisit = (rowsOf: (participant: ParticipantData, visit: VisitData) => Row[]): Row[] =>
    participants.flatMap((participant) => participant.visits.flatMap((visit) => rowsOf(participant, visit)));
  const eachOpenVisit: typeof eachVisit = (rowsOf) =>
    eachVisit((participant, visit) => (showsGroup(study, participant, visit) ? [] : rowsOf(participant, visit)));
  return {
    participants: participants.map((one) => ({ ...participantRow(one), ...(isShared ? {} : consentCells(one)) })),
    sessions: eachVisit((participant, visit) => {
      const date = isShared ? {} : { started_at: visit.record?.startedAt ?? visit.recordings[0]?.startedAt };
      const answers = [...answersOf(visit)].map(([column, answer]) => [column, answerCell(answer, isShared)] as const);
      return [
        withNamed(
          { ...sessionRow(study, participant, visit), ...date },
          showsGroup(study, participant, visit) ? [] : answers,
        ),
      ];
    }),
    trials: eachOpenVisit(trialRows),
    answers: eachOpenVisit((participant, visit) => answerRows(participant, visit, isShared)),
    neurofeedback: eachOpenVisit(neurofeedbackRows),
    exclusions: participants
      .flatMap(exclusionLogOf)
      .map(({ code, visit, recording, trial, electrode, action, reason, at }) => ({
        subject: code,
        visit,
        recording,
        trial,
        electrode,
        action,
        reason,
        ...(isShared ? {} : { at }),
      })),
  };
}
