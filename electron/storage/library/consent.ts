// Consent is found from a recording's path, so it also applies in a copy of the library's folders.
import { basename, dirname, join, resolve } from "node:path";
import { UserError } from "../../../shared/core/errors.ts";
import {
  type Consent,
  hasConsented,
  type Participant,
  type Purpose,
  participantSchema,
} from "../../../shared/formats/library.ts";
import { readDocument } from "./documents.ts";
import { PARTICIPANT_FILE, visitNumberOf } from "./names.ts";

export type Owner = Participant & { readonly folder: string; readonly visit?: number };

export const PURPOSES: Record<Purpose, string> = {
  record: "being recorded",
  lab: "the use of their data in the lab",
  train: "the training of models",
  share: "the sharing of their data",
};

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

export function checkConsent({ code, study, consent }: Omit<Participant, "exclusions">, purpose: Purpose): void {
  if (hasConsented(consent, purpose)) return;
  throw new UserError("no-consent", {
    problem: `${code} of the study "${study}" has not consented to ${PURPOSES[purpose]}.`,
    remedy: "Leave their recordings out or, if they have since agreed, change their consent in the Library.",
  });
}

/** An earlier date is a slip in the year. */
const EARLIEST_CONSENT = "1990-01-01";

export function checkConsentDate({ date }: Consent): void {
  const today = new Date().toLocaleDateString("sv-SE");
  if (date >= EARLIEST_CONSENT && date <= today) return;
  throw new UserError("bad-consent-date", {
    problem: `The consent is dated ${date}, which is ${date > today ? "in the future" : "too long ago"}.`,
    remedy: "Enter the day on which the form was signed.",
  });
}
