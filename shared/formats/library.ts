// The JSON files of the library and those beside a recording. docs/stored-formats.md describes them.
import * as z from "zod";
import { mean } from "../core/numbers.ts";

export const LIBRARY_VERSION = 1;
export const STUDY_FILE_ENDING = "cxstudy";
export const MAX_NOTE_LENGTH = 20_000;
export const MAX_LABEL_LENGTH = 500;

/** Each choice stands by itself. */
export const consentSchema = z.object({
  formVersion: z.string().trim().min(1).max(100),
  date: z.iso.date(),
  record: z.boolean(),
  /** Analysis and conversion within the lab. See `hasConsented` for a form that does not ask. */
  lab: z.boolean().optional(),
  train: z.boolean(),
  share: z.boolean(),
});
export type Consent = z.infer<typeof consentSchema>;

export type Purpose = "record" | "lab" | "train" | "share";

/** Where use in the lab was not asked about, agreeing to anything else includes it. */
export const hasConsented = (consent: Consent, purpose: Purpose): boolean =>
  consent[purpose] ?? (consent.record || consent.train || consent.share);

/** Starts the codes that a library offers, so that each laptop gives out its own. */
export const stationSchema = z.string().regex(/^[A-Z]{1,4}$/);
export const DEFAULT_STATION = "P";

export const librarySchema = z.looseObject({ station: stationSchema.optional() });

export const participantSchema = z.looseObject({
  /** Random, and never shown. A merge tells people apart by it. Version 1 gave none. */
  id: z.string().optional(),
  /** What a merge has found this person to be known by in other libraries. */
  otherIds: z.array(z.string()).optional(),
  consent: consentSchema,
  /** When the consent was last entered. */
  consentEnteredAt: z.string().optional(),
  /** The hashes of deleted recordings, whose copies a withdrawal must still find. */
  deletedRecordings: z.array(z.string()).optional(),
  /** The hashes of recordings that were filed under someone else, which a merge must not bring back. */
  movedRecordings: z.array(z.string()).optional(),
  /** Themes of stimuli that this person must not be shown. */
  exclusions: z.array(z.string()).default([]),
});

export type StoredParticipant = z.infer<typeof participantSchema>;

/** The hashes keep a code from being given again, and let a merge carry the withdrawal. Version 1 kept none. */
const withdrawalSchema = z.object({
  date: z.string(),
  recordingCount: z.number(),
  modelCount: z.number(),
  codeHash: z.string().optional(),
  identities: z.array(z.string()).optional(),
});
export type WithdrawalRecord = z.infer<typeof withdrawalSchema>;

export const studySchema = z.looseObject({
  /** The highest number in any code given out, so that a withdrawn code is not offered again. */
  highestNumber: z.number().int().default(0),
  withdrawals: z.array(withdrawalSchema).default([]),
});
export type StoredStudy = z.infer<typeof studySchema>;

const qualitySummarySchema = z.object({
  /** The size of the file that it describes; a file that has grown is summarised again. */
  byteCount: z.number(),
  source: z.string(),
  simulated: z.boolean(),
  replayOf: z.string().optional(),
  startedAt: z.string().optional(),
  durationSec: z.number(),
  rateHz: z.number(),
  hasMotion: z.boolean(),
  /** Of the EEG samples that were due. */
  lostShare: z.number(),
  gapCount: z.number(),
  /** Without those added in Review. */
  markerCount: z.number(),
  trialCount: z.number(),
  usableTrialCount: z.number(),
  /** The share of one-second windows in which each electrode's signal was good or fair. */
  electrodes: z.array(z.object({ name: z.string(), usableShare: z.number() })),
  /** Of the live windows, the share that got an estimate; null if none were recorded. */
  estimatedShare: z.number().nullable(),
  sha256: z.string(),
  warnings: z.array(z.string()),
});
export type QualitySummary = z.infer<typeof qualitySummarySchema>;

/** The usable share of the signal over all electrodes. Lost samples count as unusable. */
export const usableShareOf = ({ electrodes, lostShare }: QualitySummary): number =>
  mean(electrodes.map(({ usableShare }) => usableShare)) * (1 - lostShare);

/** A recording that another was made from, and the folder of the library that held it. */
const sourceSchema = z.object({ hash: z.string(), library: z.string(), isLabOnly: z.boolean().optional() });
export type Source = z.infer<typeof sourceSchema>;

export const recordingInfoSchema = z.looseObject({
  notes: z.string().default(""),
  summary: qualitySummarySchema.optional(),
  /** Where the whole recording is, after its first disk failed. */
  continuedIn: z.string().optional(),
  importedFrom: z.string().optional(),
  /** The hash of the imported file, and the options that it was read with, as JSON. */
  importedHash: z.string().optional(),
  importedAs: z.string().optional(),
  sources: z.array(sourceSchema).optional(),
});
export type RecordingInfo = z.infer<typeof recordingInfoSchema>;

/** Data of a recording in another place. A withdrawal deletes a saved `result` in the home folder, and lists the rest. */
export const copySchema = z.object({
  kind: z.enum(["export", "original", "continuation", "replay", "result", "library"]),
  path: z.string(),
  date: z.string(),
  /** The hash of the recording, then those of its sources. */
  recordings: z.array(z.string()).optional(),
  /** The hash of the copy itself, by which an import knows it. */
  hash: z.string().optional(),
});
export type Copy = z.infer<typeof copySchema>;

export const addedMarkerSchema = z.object({
  id: z.string().min(1).max(64),
  label: z.string().min(1).max(MAX_LABEL_LENGTH),
  timeSec: z.number(),
  durationSec: z.number().nonnegative(),
});
export type AddedMarker = z.infer<typeof addedMarkerSchema>;

/** The label under which a span is left out of analysis: "jaw" and "bad jaw" both become "BAD_jaw". */
export const badSpanLabel = (label: string): string =>
  label.startsWith("BAD") ? label : `BAD_${label.replace(/^bad(?:[\s_-]+|$)/i, "") || "manual"}`;

/** What an exclusion covers. The fields that are present narrow it down from a whole participant or recording. */
export const exclusionScopeSchema = z.object({
  visit: z.int().min(1).optional(),
  trial: z.int().min(1).optional(),
  electrode: z.string().trim().min(1).max(100).optional(),
});
export type ExclusionScope = z.infer<typeof exclusionScopeSchema>;

export const reasonSchema = z.string().trim().min(1).max(MAX_LABEL_LENGTH);

/** A line in a log of exclusions. Lines are only added, and the latest for a scope counts. */
const exclusionEntrySchema = exclusionScopeSchema.extend({
  id: z.string(),
  at: z.string(),
  action: z.enum(["exclude", "restore"]),
  reason: z.string(),
});
export type ExclusionEntry = z.infer<typeof exclusionEntrySchema>;

export const exclusionLogSchema = z.looseObject({ log: z.array(exclusionEntrySchema).default([]) });

export const scopeKey = ({ visit, trial, electrode }: ExclusionScope): string =>
  JSON.stringify([visit, trial, electrode?.toLowerCase()]);

/** The exclusions that have not been undone. */
export const standingExclusions = (log: readonly ExclusionEntry[]): ExclusionEntry[] =>
  [...new Map(log.map((entry) => [scopeKey(entry), entry])).values()].filter(({ action }) => action === "exclude");

export const addedMarkersSchema = z.looseObject({
  markers: z.array(addedMarkerSchema).default([]),
  /** So that a merge does not bring a removed marker back. */
  removedIds: z.array(z.string()).optional(),
});

export type Participant = {
  readonly study: string;
  readonly code: string;
  readonly consent: Consent;
  readonly exclusions: readonly string[];
};

export type LibraryStudy = {
  readonly name: string;
  readonly participants: readonly Participant[];
  readonly nextCode: string;
  readonly withdrawalCount: number;
};

export type RecordingEntry = {
  /** Its place in the library, with forward slashes. */
  readonly id: string;
  readonly name: string;
  /** All three are absent for an unfiled recording. */
  readonly study?: string;
  readonly code?: string;
  readonly visit?: number;
  readonly byteCount: number;
  readonly modifiedAt: string;
  readonly notes: string;
  readonly summary?: QualitySummary;
  readonly continuedIn?: string;
};

export type Withdrawal = {
  readonly recordingCount: number;
  readonly files: readonly string[];
  readonly models: readonly { readonly id: string; readonly name: string; readonly path: string }[];
  readonly caches: readonly string[];
  readonly unreachable: readonly Copy[];
};

/** Every word of the query must occur in the name, study, code, notes, source or date. */
export function matchesSearch({ name, study, code, notes, summary }: RecordingEntry, query: string): boolean {
  const simulated = summary?.simulated ? "simulated" : "";
  const text = [name, study, code, notes, summary?.source, summary?.startedAt, simulated].join("\n");
  const fold = (words: string): string => words.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  const folded = fold(text);
  return fold(query)
    .split(/\s+/)
    .every((word) => folded.includes(word));
}
