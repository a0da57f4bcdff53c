import * as z from "zod";
import type { Problem } from "../../core/errors.ts";
import { WRITERS } from "../../formats/index.ts";
import {
  consentSchema,
  exclusionScopeSchema,
  type LibraryStudy,
  MAX_NOTE_LENGTH,
  type RecordingEntry,
  type Withdrawal,
} from "../../formats/library.ts";
import { type MergeResult, mergeDecisionSchema } from "../../formats/merge.ts";
import { readOptionsSchema } from "../../formats/read-options-schema.ts";
import type { StudyOverview } from "../../protocols/study-overview.ts";
import { command, returns, topic } from "../define.ts";
import type { FileHandle } from "./files.ts";

export const whoSchema = z.object({ study: z.string().max(200), code: z.string().max(200) });

const exportChoicesSchema = z.object({
  format: z.enum([...WRITERS.keys(), "bids"]),
  strip: z.boolean(),
  /** The default is use in the lab, but sharing for BIDS. */
  purpose: z.enum(["lab", "share"]).optional(),
  mainsHz: z.literal([50, 60]),
});
export type ExportChoices = z.infer<typeof exportChoicesSchema>;

export type ListedRecording = RecordingEntry & {
  readonly isRunning: boolean;
  /** Why the recording's quality could not be summarised. */
  readonly problem?: Problem;
};

export type LibraryListing = {
  /** The letters that start this library's codes. */
  readonly station: string;
  readonly studies: readonly LibraryStudy[];
  readonly recordings: readonly ListedRecording[];
  /** Files of the library that could not be read. */
  readonly problems: readonly Problem[];
};

/** How an import or export of several files went. One that fails does not stop the others. */
export type BatchResult = {
  readonly doneCount: number;
  /** Where an export went. */
  readonly folder?: string;
  readonly warnings: readonly string[];
  readonly failures: readonly { readonly name: string; readonly fileId?: string; readonly problem: Problem }[];
};

const study = whoSchema.pick({ study: true });
const recording = z.object({ id: z.string().max(1000) });
const ids = z.array(recording.shape.id).min(1).max(10_000);
const enrolment = whoSchema.extend({ consent: consentSchema });

export const libraryCommands = {
  "library.list": command(z.void(), returns<LibraryListing>()),
  "library.setFolder": command(z.object({ folderId: z.string() }), returns()),
  "library.createStudy": command(study, returns()),
  /** Only a study that holds no participant. */
  "library.deleteStudy": command(study, returns()),
  "library.setStation": command(z.object({ prefix: z.string().max(100) }), returns()),
  "library.hasSample": command(z.void(), returns<boolean>()),
  /** Simulates the sample study, unless the library has it. */
  "library.makeSample": command(z.void(), returns()),
  "library.overview": command(study, returns<StudyOverview>()),
  /** Excludes a participant, or the visit, trial or electrode that is named, or undoes that. */
  "library.exclude": command(
    whoSchema
      .extend(exclusionScopeSchema.shape)
      .extend({ action: z.enum(["exclude", "restore"]), reason: z.string().optional() }),
    returns(),
  ),
  /** Writes the study's tables to a new folder within the chosen one. */
  "library.saveTables": command(
    study.extend({ folderId: z.string(), purpose: exportChoicesSchema.shape.purpose }),
    returns<{ readonly folder: string; readonly warnings: readonly string[] }>(),
  ),
  /** `decisions` is by `study/code`. A preview changes nothing. */
  "library.merge": command(
    z.object({
      folderId: z.string(),
      decisions: z.record(z.string(), mergeDecisionSchema).optional(),
      isPreview: z.boolean().optional(),
    }),
    returns<MergeResult>(),
  ),
  "library.saveStudyFile": command(study.extend({ fileId: z.string() }), returns()),
  "library.openStudyFile": command(
    z.object({ fileId: z.string() }),
    returns<{ readonly study: string; readonly addedProtocols: readonly string[] }>(),
  ),
  "library.enrol": command(enrolment, returns()),
  "library.changeConsent": command(enrolment, returns()),
  "library.planWithdrawal": command(whoSchema, returns<Withdrawal>()),
  "library.withdraw": command(whoSchema, returns<Withdrawal>()),
  "library.setNotes": command(recording.extend({ notes: z.string().max(MAX_NOTE_LENGTH) }), returns()),
  /** Moves recordings to a participant, each as a new visit. */
  "library.file": command(z.object({ ids, who: whoSchema }), returns()),
  "library.delete": command(z.object({ ids }), returns()),
  /** Gives the recording's file to the screens that open one. */
  "library.handle": command(recording, returns<FileHandle>()),
  /** Shows a recording, or else the library, in the system's file manager. */
  "library.reveal": command(recording.partial(), returns()),
  "library.import": command(
    z.object({ fileIds: ids, who: whoSchema.optional(), read: readOptionsSchema.optional() }),
    returns<BatchResult>(),
  ),
  "library.export": command(exportChoicesSchema.extend({ ids, folderId: z.string() }), returns<BatchResult>()),
};

export const libraryTopics = {
  /** `revision` rises whenever the listing may have changed. */
  library: topic<{ readonly folder: string; readonly revision: number }>(),
};
