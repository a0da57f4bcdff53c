// A layout is a way to arrange a study on disk. It lists what it finds, and `buildStudy` makes the study model of that.
import type { Labels, Scales } from "../core/ratings.ts";
import type { ReadOptions, Recording } from "../core/recording.ts";
import type { Exclusion, Session, Study, StudyRecording, Trial } from "./study.ts";

type InSession = { readonly participant: string; readonly session?: string };

/** `excluded` is the reason why the trial is not to be analysed. */
export type ListedTrial = Omit<Trial, keyof InSession | "id"> & { readonly excluded?: string } & Pick<
    Exclusion,
    "isLogged"
  >;

export type ListedRecording = InSession &
  Omit<StudyRecording, keyof InSession | "trials"> & {
    /** The recording's place in the library, whose consent applies even if the signal is at another `path`. */
    readonly filedPath?: string;
    readonly trials: readonly ListedTrial[];
    readonly excluded?: string;
  };

export type StudyListing = Pick<Study, "name" | "format" | "scales" | "credit" | "cleaned" | "warnings"> & {
  /** Absent where the layout itself fixes how trials are cut. */
  readonly cutting?: string;
  readonly recordings: readonly ListedRecording[];
  /** Features that another program computed, in place of recordings. */
  readonly table?: { readonly columnNames: readonly string[]; readonly trials: readonly (ListedTrial & InSession)[] };
  /** By participant id. */
  readonly attributes?: ReadonlyMap<string, Labels>;
  /** Any beside the listed trials and recordings that are marked as `excluded`. */
  readonly exclusions?: readonly Exclusion[];
};

/** What the user says of a study. It takes the place of what the study says, or of what would be assumed. */
export type StudyFacts = {
  /** Every trial of a table or of BIDS events lasts this long from its onset. */
  readonly trialSec?: number;
  readonly scales?: Scales;
};

export type LoadOptions = {
  readonly read: ReadOptions;
  readonly stated?: StudyFacts;
  /** The labels that are wanted, which tells them from features in a table. */
  readonly targets?: readonly string[];
  /** What the participants must have consented to. Statistics need only use in the lab, which is the default. */
  readonly purpose?: "lab" | "train";
  /** An existing folder, for a layout that must unpack its files. */
  readonly cacheFolder: string;
};

/** Each layout is listed in `electron/storage/studies/index.ts`. */
export interface StudyLayout {
  /** Shown to users, such as "DEAP". */
  readonly name: string;
  /** Decides quickly, by names and first bytes. The path exists, and is a file or a folder. */
  recognises(path: string): Promise<boolean>;
  load(path: string, options: LoadOptions): Promise<StudyListing>;
  /** Called on any thread. Without it, `path` is opened as an ordinary recording. */
  open?(recording: Pick<StudyRecording, "path" | "part">, read: ReadOptions): Promise<Recording>;
}

export function buildStudy({ recordings: listed, table, attributes, ...listing }: StudyListing): Study {
  const exclusions = [...(listing.exclusions ?? [])];
  const sessions = new Map<string, Session & { readonly trialIds: Set<string> }>();

  function addTrials({ participant, session = "" }: InSession, trials: readonly ListedTrial[]): Trial[] {
    const key = JSON.stringify([participant, session]);
    const trialIds = sessions.get(key)?.trialIds ?? new Set();
    sessions.set(key, { participant, id: session, trialIds });
    return trials.map(({ excluded, isLogged, ...trial }) => {
      let id = trial.name;
      for (let count = 2; trialIds.has(id); count++) id = `${trial.name} (${count})`;
      trialIds.add(id);
      if (excluded)
        exclusions.push({ participant, session, trial: id, reason: excluded, ...(isLogged && { isLogged }) });
      return { ...trial, participant, session, id };
    });
  }

  const recordings = listed.map(({ excluded, filedPath: _, ...recording }) => {
    const { participant, session = "", path } = recording;
    if (excluded) exclusions.push({ participant, session, recording: path, reason: excluded });
    return { ...recording, session, trials: addTrials(recording, recording.trials) };
  });
  const trials =
    table?.trials.flatMap((trial) => addTrials(trial, [trial])) ?? recordings.flatMap((recording) => recording.trials);
  const constant = betweenParticipantLabels(trials);
  const ids = new Set([...sessions.values()].map(({ participant }) => participant));
  return {
    ...listing,
    cutting:
      listing.cutting ??
      (table ? "Each trial is the rows with its subject and name." : "Each trial is one showing of a stimulus."),
    participants: [...ids].map((id) => ({ id, attributes: { ...constant.get(id), ...attributes?.get(id) } })),
    sessions: [...sessions.values()].map(({ participant, id }) => ({ participant, id })),
    recordings,
    trials,
    exclusions,
    featureNames: table?.columnNames,
  };
}

/** Each participant's values of the labels that differ between participants but never within one, such as a group. */
function betweenParticipantLabels(trials: readonly Trial[]): Map<string, Labels> {
  const byParticipant = new Map<string, Record<string, string | number>>();
  const varying = new Set<string>();
  for (const { participant, labels } of trials) {
    const own = byParticipant.get(participant) ?? Object.create(null);
    byParticipant.set(participant, own);
    for (const [name, value] of Object.entries(labels)) {
      own[name] ??= value;
      if (own[name] !== value) varying.add(name);
    }
  }
  const all = [...byParticipant.values()];
  const isBetween = ([name, value]: [string, unknown]): boolean =>
    !varying.has(name) && all.some((other) => other[name] !== value);
  return new Map(
    [...byParticipant].map(([id, own]) => [id, Object.fromEntries(Object.entries(own).filter(isBetween))]),
  );
}
