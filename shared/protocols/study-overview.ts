// A study at a glance: its participants by its sessions.
import { counted } from "../core/figures.ts";
import { type ExclusionEntry, type ExclusionScope, hasConsented } from "../formats/library.ts";
import { isMainTrial } from "./plan.ts";
import { REPEATED } from "./responses.ts";
import {
  attentionChecksOf,
  electrodeExclusionsOf,
  faultOf,
  loggedExclusion,
  type ParticipantData,
  participantExclusion,
  type StudyData,
  type VisitData,
} from "./study-data.ts";
import { BLINDED, sessionNamesOf } from "./study-plan.ts";
import { exclusionLogOf, showsGroup, signalShareOf, usableTrialCount } from "./study-tables.ts";

export type VisitOverview = {
  readonly number: number;
  readonly session: string;
  readonly isFinished: boolean;
  readonly simulated: boolean;
  /** Absent for a visit without a protocol. */
  readonly plannedTrialCount?: number;
  /** Absent, as the trials are, where the protocol would show a blinded group. */
  readonly usableTrialCount?: number;
  /** Absent while a recording has not been summarised. */
  readonly usableSignalShare?: number;
  readonly failedCheckCount: number;
  readonly electrodes: readonly string[];
  readonly badElectrodes: readonly string[];
  /** The last showing of each trial. `fault` is what was wrong when it was recorded. */
  readonly trials: readonly {
    readonly trial: number;
    readonly block?: string;
    readonly stimulus?: string;
    readonly fault?: string;
  }[];
  /** The reason, if the visit or its participant is excluded. */
  readonly excluded?: string;
};

export type ParticipantOverview = {
  readonly code: string;
  readonly group?: string;
  readonly mayBeAnalysed: boolean;
  readonly excluded?: string;
  readonly dueSession?: string;
  readonly visits: readonly VisitOverview[];
  /** Every exclusion and every undoing, oldest first. */
  readonly log: readonly (ExclusionEntry & { readonly recording?: string })[];
};

export type StudyOverview = Pick<StudyData, "name" | "groupSizes" | "warnings"> & {
  /** The plan's sessions, then the numbers of any visits outside the plan. */
  readonly sessions: readonly string[];
  readonly participants: readonly ParticipantOverview[];
};

const visitOverview = (visit: VisitData, hidesProtocol: boolean): VisitOverview => ({
  number: visit.number,
  session: visit.session,
  isFinished: visit.record?.closed ?? true,
  simulated: visit.recordings.some(({ simulated }) => simulated),
  plannedTrialCount: hidesProtocol ? undefined : visit.record?.plan.filter(isMainTrial).length,
  usableTrialCount: hidesProtocol ? undefined : usableTrialCount(visit),
  usableSignalShare: signalShareOf(visit),
  failedCheckCount: attentionChecksOf(visit).filter(({ passed }) => !passed).length,
  electrodes: [...new Set(visit.recordings.flatMap(({ electrodes }) => electrodes))],
  badElectrodes: [...new Set(electrodeExclusionsOf(visit).flatMap(({ electrode }) => electrode ?? []))],
  trials: visit.showings
    .filter(({ practice, faults }) => !hidesProtocol && !practice && !faults?.includes(REPEATED))
    .map((showing) => ({
      trial: showing.trial,
      block: showing.block,
      stimulus: showing.stimulus,
      fault: faultOf(showing),
    }))
    .sort((a, b) => a.trial - b.trial),
  excluded: loggedExclusion(visit),
});

function participantOverview(study: StudyData, participant: ParticipantData): ParticipantOverview {
  const { code, design, consent, visits } = participant;
  const excluded = participantExclusion(participant);
  return {
    code,
    group: design?.group,
    mayBeAnalysed: hasConsented(consent, "lab"),
    excluded,
    dueSession: excluded === undefined && consent.record ? design?.dueSession : undefined,
    visits: visits.map((visit) => visitOverview(visit, showsGroup(study, participant, visit))),
    log: exclusionLogOf(participant),
  };
}

export function overviewOf(study: StudyData): StudyOverview {
  const { name, plan, groupSizes, participants, warnings } = study;
  const held = participants.flatMap(({ visits }) => visits).sort((a, b) => a.number - b.number);
  const sessions = [...new Set([...(plan ? sessionNamesOf(plan) : []), ...held.map(({ session }) => session)])];
  return {
    name,
    sessions,
    groupSizes,
    participants: participants.map((participant) => participantOverview(study, participant)),
    warnings,
  };
}

/** What is worth knowing of a visit, each as a few words. */
export const visitRemarks = ({ isFinished, failedCheckCount, badElectrodes, simulated }: VisitOverview): string[] =>
  [
    !isFinished && "unfinished",
    failedCheckCount > 0 && `${counted(failedCheckCount, "attention check")} failed`,
    badElectrodes.length > 0 && `without ${badElectrodes.join(", ")}`,
    simulated && "simulated",
  ].filter((remark) => remark !== false);

export const trialCountText = ({ usableTrialCount, plannedTrialCount, trials }: VisitOverview): string =>
  usableTrialCount === undefined
    ? "trials blinded"
    : (plannedTrialCount ?? trials.length) > 0
      ? `${usableTrialCount} of ${counted(plannedTrialCount ?? trials.length, "trial")}`
      : "no trials";

export const groupSizesText = ({ groupSizes }: StudyOverview): string =>
  groupSizes.some(({ group }) => group === BLINDED)
    ? `${groupSizes.map(({ count }) => count).join(" and ")}, blinded`
    : groupSizes.map(({ group, count }) => `${group} ${count}`).join(", ");

/** "P001, visit 2, trial 7". */
export const scopeText = (code: string, { visit, trial, electrode }: ExclusionScope): string =>
  [code, visit && `visit ${visit}`, trial && `trial ${trial}`, electrode && `electrode ${electrode}`]
    .filter(Boolean)
    .join(", ");
