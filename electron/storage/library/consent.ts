// Consent is found from a recording's path, so it also applies in a copy of the library's folders.
import { appendFile, readFile } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { UserError } from "../../../shared/core/errors.ts";
import {
  type Copy,
  copySchema,
  LIBRARY_VERSION,
  type Participant,
  participantSchema,
} from "../../../shared/formats/library.ts";
import { isMissing, readDocument } from "./documents.ts";
import { COPIES_FILE, PARTICIPANT_FILE, visitNumberOf } from "./names.ts";

export type Purpose = "record" | "train" | "share";

export type Owner = Participant & { readonly folder: string; readonly visit?: number };

const PURPOSES = { record: "being recorded", train: "the training of models", share: "the sharing of their data" };

/** Undefined if the folder does not belong to a participant. */
export async function readParticipant(folder: string): Promise<Participant | undefined> {
  const stored = await readDocument(join(folder, PARTICIPANT_FILE), participantSchema);
  if (!stored) return undefined;
  return {
    study: basename(dirname(folder)),
    code: basename(folder),
    consent: stored.consent,
    exclusions: stored.exclusions,
  };
}

/** Whose recording this is; undefined for a file that lies in no participant's folder. */
export async function ownerOf(recordingPath: string): Promise<Owner | undefined> {
  const parent = dirname(resolve(recordingPath));
  const visit = visitNumberOf(basename(parent));
  const folder = visit === undefined ? parent : dirname(parent);
  const participant = await readParticipant(folder);
  return participant && { ...participant, folder, visit };
}

export function checkConsent({ code, study, consent }: Participant, purpose: Purpose): void {
  if (consent[purpose]) return;
  throw new UserError("no-consent", {
    problem: `${code} of the study "${study}" has not consented to ${PURPOSES[purpose]}.`,
    remedy: "Leave their recordings out or, if they have since agreed, change their consent in the Library.",
  });
}

/** Refuses a recording whose owner has not agreed. A file without an owner is let through. */
export async function requireConsent(recordingPath: string, purpose: Purpose): Promise<void> {
  const owner = await ownerOf(recordingPath);
  if (owner) checkConsent(owner, purpose);
}

/** Notes that a recording's data also lies at `copyPath`, so that a withdrawal can say so. */
export async function noteCopy(recordingPath: string, copyPath: string, kind: Copy["kind"] = "export"): Promise<void> {
  const owner = await ownerOf(recordingPath);
  if (!owner) return;
  const line = { version: LIBRARY_VERSION, kind, path: resolve(copyPath), date: new Date().toISOString() };
  await appendFile(join(owner.folder, COPIES_FILE), `${JSON.stringify(line)}\n`);
}

export async function listCopies(participantFolder: string): Promise<Copy[]> {
  const text = await readFile(join(participantFolder, COPIES_FILE), "utf8").catch((error) => {
    if (isMissing(error)) return "";
    throw error;
  });
  const copies = text.split("\n").flatMap((line) => {
    try {
      return copySchema.parse(JSON.parse(line));
    } catch {
      // The last line is empty, or was cut by a crash.
      return [];
    }
  });
  return [...new Map(copies.map((copy) => [copy.path, copy])).values()];
}
