// The study model. Every layout on disk, and the library, loads as a `Study`, and every analysis starts from one.
// A study is plain data, so it can be sent to other threads.
import { counted } from "../core/figures.ts";
import type { Json } from "../core/json.ts";
import type { Labels, Scales } from "../core/ratings.ts";
import type { TimeRange } from "../core/recording.ts";

export type Participant = {
  readonly id: string;
  /** What holds for all of the participant's trials, such as group or age. */
  readonly attributes: Labels;
};

/** One fitting of the headset. The id is unique for the participant, and empty if the study names no sessions. */
export type Session = { readonly participant: string; readonly id: string };

/** A labelled stretch of signal. Rest periods and unrated stimuli are not trials. */
export type Trial = {
  readonly participant: string;
  readonly session: string;
  /** Unique within the session: the name, followed by " (2)" and so on if the name repeats. */
  readonly id: string;
  readonly name: string;
  /** Ratings and conditions by name. */
  readonly labels: Labels;
  /** The same in every trial that showed the same picture or clip. */
  readonly stimulus?: string;
  /** Absent if the trial is the whole recording, or comes from a feature table. */
  readonly span?: TimeRange;
  /** Where a table lists the trial, for messages. */
  readonly row?: { readonly table: string; readonly line: number };
  /** How long each answer took, by the name of its label. */
  readonly responseTimesSec?: Readonly<Record<string, number>>;
  /** In a feature table, the trial's features: one row for each window. */
  readonly featureRows?: readonly Float64Array[];
};

/** One participant's continuous signal. Trials that a data set stores cut apart are segments of one recording. */
export type StudyRecording = {
  readonly participant: string;
  readonly session: string;
  /** Features are cached under this file's content and `part`. */
  readonly path: string;
  /** Which piece of the file is meant, if the file holds several participants. */
  readonly part?: Json;
  /** Whose recording this is in a library, if it is in one. */
  readonly owner?: { readonly study: string; readonly code: string };
  /** A visit's rest periods, each with its marker's label, such as `baseline-eyes-open`. Other layouts state none. */
  readonly restSpans?: readonly (TimeRange & { readonly label: string })[];
  readonly trials: readonly Trial[];
};

/**
 * Something to leave out of analysis. The fields that are present narrow it down: with `participant` alone, it is the
 * whole participant. What could not be loaded, or may not be, appears here and nowhere else in the study.
 */
export type Exclusion = {
  readonly participant: string;
  readonly session?: string;
  /** The path of a recording. */
  readonly recording?: string;
  /** The id of a trial in `session`. */
  readonly trial?: string;
  readonly electrode?: string;
  readonly reason: string;
  /** Someone in the lab decided on it, and can undo it. */
  readonly isLogged?: boolean;
};

/** The lists include what is excluded. `applyExclusions` removes it. */
export type Study = {
  readonly name: string;
  /** The name of the layout that the study was loaded from. */
  readonly format: string;
  readonly participants: readonly Participant[];
  readonly sessions: readonly Session[];
  /** Empty for a feature table. */
  readonly recordings: readonly StudyRecording[];
  /** The trials of all recordings in order, or those of the feature table. */
  readonly trials: readonly Trial[];
  readonly exclusions: readonly Exclusion[];
  /** Present for a feature table: the columns of each trial's `featureRows`. */
  readonly featureNames?: readonly string[];
  /** The ends of each rating's scale, where the study states them. */
  readonly scales: Scales;
  /** How the trials were cut from the recordings, as a sentence. */
  readonly cutting: string;
  readonly credit?: string;
  /** The authors removed artefacts already, so none are rejected again. */
  readonly cleaned?: boolean;
  readonly warnings: readonly string[];
};

type Place = Omit<Exclusion, "reason" | "isLogged">;

const NARROWING_FIELDS = ["session", "recording", "trial", "electrode"] as const;

/** Why this participant, session, recording, trial or electrode is excluded. Undefined if it is not. */
export const exclusionReason = (exclusions: readonly Exclusion[], place: Place): string | undefined =>
  exclusions.find(
    (exclusion) =>
      exclusion.participant === place.participant &&
      NARROWING_FIELDS.every((field) => exclusion[field] === undefined || exclusion[field] === place[field]),
  )?.reason;

/**
 * The study without its excluded participants, sessions, recordings and trials. The exclusions stay listed, for the
 * report. Ask `exclusionReason` about each electrode.
 */
export function applyExclusions(study: Study): Study {
  const byParticipant = new Map<string, Exclusion[]>(study.participants.map(({ id }) => [id, []]));
  for (const exclusion of study.exclusions) byParticipant.get(exclusion.participant)?.push(exclusion);
  const keeps = (place: Place): boolean => !exclusionReason(byParticipant.get(place.participant) ?? [], place);
  const keptTrials = (trials: readonly Trial[], recording?: string): Trial[] =>
    trials.filter(({ participant, session, id }) => keeps({ participant, session, recording, trial: id }));
  const recordings = study.recordings
    .filter(({ participant, session, path }) => keeps({ participant, session, recording: path }))
    .map((recording) => ({ ...recording, trials: keptTrials(recording.trials, recording.path) }));
  return {
    ...study,
    participants: study.participants.filter(({ id }) => keeps({ participant: id })),
    sessions: study.sessions.filter(({ participant, id }) => keeps({ participant, session: id })),
    recordings,
    trials: study.featureNames ? keptTrials(study.trials) : recordings.flatMap(({ trials }) => trials),
  };
}

/** The electrodes that are excluded throughout a recording. */
export const badElectrodesIn = ({ exclusions }: Study, { participant, session, path }: StudyRecording): string[] =>
  exclusions.flatMap(({ electrode, ...exclusion }) =>
    electrode !== undefined && exclusionReason([exclusion], { participant, session, recording: path }) ? electrode : [],
  );

const MAX_NAMED_REASONS = 4;

/** "These were excluded beforehand: 1 participant (fell asleep); 3 trials (sneezed, talked)." */
export function describeExclusions(exclusions: readonly Exclusion[]): string {
  const scopeOf = (exclusion: Exclusion): string =>
    NARROWING_FIELDS.findLast((field) => exclusion[field] !== undefined) ?? "participant";
  const parts = [...new Set(exclusions.map(scopeOf))].map((scope) => {
    const own = exclusions.filter((exclusion) => scopeOf(exclusion) === scope);
    const reasons = [...new Set(own.map(({ reason }) => reason))];
    const more = reasons.length > MAX_NAMED_REASONS ? ` and ${reasons.length - MAX_NAMED_REASONS} more` : "";
    return `${counted(own.length, scope)} (${reasons.slice(0, MAX_NAMED_REASONS).join(", ")}${more})`;
  });
  return `These were excluded beforehand: ${parts.join("; ")}.`;
}
