// The JSON files of the library and those beside a recording. docs/stored-formats.md describes them.
import * as z from "zod";

export const LIBRARY_VERSION = 1;
export const MAX_NOTE_LENGTH = 20_000;
export const MAX_LABEL_LENGTH = 500;

/** Each choice stands by itself. */
export const consentSchema = z.object({
  formVersion: z.string().trim().min(1).max(100),
  date: z.iso.date(),
  record: z.boolean(),
  train: z.boolean(),
  share: z.boolean(),
});
export type Consent = z.infer<typeof consentSchema>;

export const participantSchema = z.looseObject({
  consent: consentSchema,
  /** Themes of stimuli that this person must not be shown. */
  exclusions: z.array(z.string()).default([]),
});

export const studySchema = z.looseObject({
  /** The highest number in any code given out, so that a withdrawn code is not offered again. */
  highestNumber: z.number().int().default(0),
  /** Says that someone withdrew, and nothing of who. */
  withdrawals: z.array(z.object({ date: z.string(), recordingCount: z.number(), modelCount: z.number() })).default([]),
});

const qualitySummarySchema = z.object({
  /** The size of the file that it describes; a file that has grown is summarised again. */
  byteCount: z.number(),
  source: z.string(),
  simulated: z.boolean(),
  startedAt: z.string().optional(),
  durationSec: z.number(),
  rateHz: z.number(),
  hasMotion: z.boolean(),
  /** Of the EEG samples that were due. */
  lostShare: z.number(),
  gapCount: z.number(),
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

export const recordingInfoSchema = z.looseObject({
  notes: z.string().default(""),
  summary: qualitySummarySchema.optional(),
  /** Where the whole recording is, after its first disk failed. */
  continuedIn: z.string().optional(),
  importedFrom: z.string().optional(),
});
export type RecordingInfo = z.infer<typeof recordingInfoSchema>;

/** A copy of a participant's data outside the library, which a withdrawal cannot reach. */
export const copySchema = z.object({
  kind: z.enum(["export", "original", "continuation"]),
  path: z.string(),
  date: z.string(),
});
export type Copy = z.infer<typeof copySchema>;

export const addedMarkerSchema = z.object({
  id: z.string().min(1).max(64),
  label: z.string().min(1).max(MAX_LABEL_LENGTH),
  timeSec: z.number(),
  durationSec: z.number().nonnegative(),
});
export type AddedMarker = z.infer<typeof addedMarkerSchema>;

export const addedMarkersSchema = z.looseObject({ markers: z.array(addedMarkerSchema).default([]) });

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
