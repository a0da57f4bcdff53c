import { randomUUID } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, readdir, rm } from "node:fs/promises";
import { join, resolve } from "node:path";
import { isDeepStrictEqual } from "node:util";
import * as z from "zod";
import { codeOf, UserError } from "../../../shared/core/errors.ts";
import {
  type Consent,
  DEFAULT_STATION,
  type LibraryStudy,
  librarySchema,
  type Participant,
  participantSchema,
  type StoredParticipant,
  type StoredStudy,
  stationSchema,
  studySchema,
} from "../../../shared/formats/library.ts";
import type { Settings } from "../settings.ts";
import { checkConsent, checkConsentDate, readParticipant } from "./consent.ts";
import { isMissing, readDocument, updateDocument, writeDocument } from "./documents.ts";
import { hashOfText } from "./identity.ts";
import {
  checkCode,
  checkStudyName,
  codeFor,
  codeNumber,
  isCodeOf,
  isRecordingName,
  LIBRARY_FILE,
  PARTICIPANT_FILE,
  STUDY_FILE,
  safeName,
  UNFILED_FOLDER,
  visitFolderName,
  visitNumberOf,
} from "./names.ts";

export type Who = { readonly study: string; readonly code: string };

/** Everything in a visit's folder is deleted when its participant withdraws. */
export type Visit = Who & { readonly number: number; readonly folder: string };

export type Enrolment = Who & { readonly consent: Consent; readonly exclusions?: readonly string[] };

/** The names in a folder, in natural order; none if it does not exist. */
export async function namesIn(folder: string): Promise<string[]> {
  try {
    const names = (await readdir(folder)).filter((name) => !name.startsWith("."));
    return names.sort((a, b) => a.localeCompare(b, "en", { numeric: true }));
  } catch (error) {
    if (isMissing(error)) return [];
    throw error;
  }
}

/**
 * Studies, participants and visits as plain folders: `<study>/<code>/visit-01/<recording>.xdf`.
 * It keeps no index, so folders may be copied in and out while it is open.
 */
export class Library {
  readonly folder: string;

  constructor(folder: string) {
    this.folder = resolve(folder);
  }

  /** Creates the library if need be, and refuses one that a newer release wrote. */
  async prepare(): Promise<void> {
    const path = join(this.folder, LIBRARY_FILE);
    if (await readDocument(path, librarySchema)) return;
    await mkdir(this.folder, { recursive: true });
    await writeDocument(path, {});
  }

  /** The letters that start the codes which this library offers. */
  async station(): Promise<string> {
    return (await readDocument(join(this.folder, LIBRARY_FILE), librarySchema))?.station ?? DEFAULT_STATION;
  }

  async setStation(prefix: string): Promise<void> {
    const station = stationSchema.safeParse(prefix.trim().toUpperCase()).data;
    if (station === undefined) {
      throw new UserError("bad-station", {
        problem: `"${prefix}" cannot be a station's prefix.`,
        remedy: "Use 1 to 4 letters from A to Z, and different ones on each laptop.",
      });
    }
    await this.prepare();
    await updateDocument(join(this.folder, LIBRARY_FILE), librarySchema, (stored) => ({ ...stored, station }));
  }

  studyFolder(study: string): string {
    return join(this.folder, checkStudyName(study));
  }

  participantFolder({ study, code }: Who): string {
    return join(this.studyFolder(study), checkCode(code));
  }

  /** `onUnreadable` is called for each file that cannot be read, and the rest are listed. */
  async studies(onUnreadable: (error: unknown) => void = () => {}): Promise<LibraryStudy[]> {
    const studies: LibraryStudy[] = [];
    const station = await this.station().catch(() => DEFAULT_STATION);
    for (const name of await namesIn(this.folder)) {
      const folder = join(this.folder, name);
      const stored = await readDocument(join(folder, STUDY_FILE), studySchema).catch(onUnreadable);
      if (!stored) continue;
      const codes = await namesIn(folder);
      const read = await Promise.all(codes.map((code) => readParticipant(join(folder, code)).catch(onUnreadable)));
      const participants = read.flatMap((participant) => participant ?? []);
      const ownCodes = codes.filter((code) => isCodeOf(station, code));
      let number = Math.max(stored.highestNumber, ...ownCodes.map(codeNumber)) + 1;
      while (wasWithdrawn(stored, codeFor(station, number))) number++;
      const nextCode = codeFor(station, number);
      studies.push({ name, participants, nextCode, withdrawalCount: stored.withdrawals.length });
    }
    return studies;
  }

  async storedStudy(study: string): Promise<StoredStudy> {
    return (await readDocument(join(this.studyFolder(study), STUDY_FILE), studySchema)) ?? studySchema.parse({});
  }

  async updateStudy(study: string, change: (stored: StoredStudy) => Partial<StoredStudy>): Promise<void> {
    const path = join(this.studyFolder(study), STUDY_FILE);
    await updateDocument(path, studySchema, (stored) => ({ ...stored, ...change(stored) }));
  }

  /** Does nothing if the study exists. */
  async createStudy(study: string): Promise<void> {
    await this.prepare();
    await refuseOtherCase(this.folder, checkStudyName(study));
    await mkdir(this.studyFolder(study), { recursive: true });
    await this.updateStudy(study, () => ({}));
  }

  /** Deletes only an empty study. A participant's data must be withdrawn, which also clears the caches and models. */
  async deleteStudy(study: string): Promise<void> {
    const folder = this.studyFolder(study);
    const [other] = (await namesIn(folder)).filter((name) => !name.endsWith(".json"));
    if (other === undefined) return rm(folder, { recursive: true, force: true });
    throw new UserError("study-not-empty", {
      problem: `The study "${study}" still holds "${other}".`,
      remedy: "Withdraw its participants first.",
    });
  }

  /** Creates the study too, if it is new. A code that is in use, or was withdrawn, is refused. */
  async enrol({ study, code, consent, exclusions = [] }: Enrolment): Promise<Participant> {
    checkConsentDate(consent);
    const consentEnteredAt = new Date().toISOString();
    await this.addParticipant(
      { study, code },
      { id: randomUUID(), consent, consentEnteredAt, exclusions: [...exclusions] },
    );
    await this.updateStudy(study, ({ highestNumber }) => ({
      highestNumber: Math.max(highestNumber, codeNumber(code)),
    }));
    return { study, code, consent, exclusions };
  }

  /** Refuses a code that is in use in any letter case, or was withdrawn. */
  async requireFreeCode({ study, code }: Who): Promise<void> {
    await refuseOtherCase(this.studyFolder(study), code);
    if (existsSync(this.participantFolder({ study, code }))) throw nameTaken(code);
    if (!wasWithdrawn(await this.storedStudy(study), code)) return;
    throw new UserError("name-taken", {
      problem: `${code} cannot be used: the code was given out before, and someone has withdrawn.`,
      remedy: "Use the next free code, also if the same person takes part again.",
    });
  }

  async addParticipant(who: Who, stored: StoredParticipant): Promise<void> {
    const folder = this.participantFolder(who);
    await this.createStudy(who.study);
    await this.requireFreeCode(who);
    await mkdir(folder).catch((error) => {
      throw codeOf(error) === "EEXIST" ? nameTaken(who.code) : error;
    });
    await writeDocument(join(folder, PARTICIPANT_FILE), stored).catch(async (error) => {
      await rm(folder, { recursive: true, force: true });
      throw error;
    });
  }

  async storedParticipant(who: Who): Promise<StoredParticipant> {
    const stored = await readDocument(join(this.participantFolder(who), PARTICIPANT_FILE), participantSchema);
    if (stored) return stored;
    throw new UserError("unknown-participant", {
      problem: `The study "${who.study}" has no participant ${who.code}.`,
      remedy: "Enrol them first, or choose another code.",
    });
  }

  async participant({ study, code }: Who): Promise<Participant> {
    const { consent, exclusions } = await this.storedParticipant({ study, code });
    return { study, code, consent, exclusions };
  }

  async updateParticipant(who: Who, change: (stored: StoredParticipant) => Partial<StoredParticipant>): Promise<void> {
    await this.storedParticipant(who);
    const path = join(this.participantFolder(who), PARTICIPANT_FILE);
    await updateDocument(path, participantSchema, (stored) => ({ ...stored, ...change(stored) }));
  }

  /** Without `exclusions`, the participant's excluded themes stay as they are. */
  changeConsent({ consent, exclusions, ...who }: Enrolment): Promise<void> {
    return this.updateParticipant(who, (stored) => {
      if (consent.date !== stored.consent.date) checkConsentDate(consent);
      return {
        consent,
        consentEnteredAt: isDeepStrictEqual(consent, stored.consent)
          ? stored.consentEnteredAt
          : new Date().toISOString(),
        exclusions: [...(exclusions ?? stored.exclusions)],
      };
    });
  }

  async visits({ study, code }: Who): Promise<Visit[]> {
    const folder = this.participantFolder({ study, code });
    return (await namesIn(folder)).flatMap((name) => {
      const number = visitNumberOf(name);
      return number === undefined ? [] : { study, code, number, folder: join(folder, name) };
    });
  }

  /** The participant's next visit, with its empty folder. Refused without consent to record. */
  async newVisit({ study, code }: Who): Promise<Visit> {
    checkConsent(await this.participant({ study, code }), "record");
    const number = ((await this.visits({ study, code })).at(-1)?.number ?? 0) + 1;
    const folder = join(this.participantFolder({ study, code }), visitFolderName(number));
    await mkdir(folder);
    return { study, code, number, folder };
  }

  /** A free name for the visit's next recording. */
  async nextRecordingPath({ code, number, folder }: Visit): Promise<string> {
    const runs = (await namesIn(folder)).filter(isRecordingName).map((name) => codeNumber(name.slice(0, -4)));
    return join(folder, `${code}_${visitFolderName(number)}_run-${Math.max(0, ...runs) + 1}.xdf`);
  }

  /** A free name, as near to `name` as can be, for a recording that belongs to no participant yet. */
  async unfiledPath(name: string, extension = ".xdf"): Promise<string> {
    await this.prepare();
    const folder = join(this.folder, UNFILED_FOLDER);
    await mkdir(folder, { recursive: true });
    return freePath(folder, safeName(name) || "recording", extension);
  }
}

export const librarySettingsSchema = z.object({ folder: z.string().optional() });

/** The library that the app uses. */
export const chosenLibrary = (settings: Settings, homeFolder: string): Library =>
  new Library(settings.section("library", librarySettingsSchema).get().folder ?? join(homeFolder, "library"));

/** `stem`, or `stem (2)` and so on: the first that names no file in the folder. */
export function freePath(folder: string, stem: string, extension: string): string {
  for (let number = 1; ; number++) {
    const path = join(folder, `${stem}${number > 1 ? ` (${number})` : ""}${extension}`);
    if (!existsSync(path)) return path;
  }
}

export const hashOfCode = (code: string): string => hashOfText(code.toLowerCase());

/** Version 1 did not keep the codes that were withdrawn, so any code that it may have given out counts. */
const wasWithdrawn = ({ withdrawals, highestNumber }: StoredStudy, code: string): boolean =>
  withdrawals.some(({ codeHash }) =>
    codeHash === undefined
      ? isCodeOf(DEFAULT_STATION, code) && codeNumber(code) <= highestNumber
      : codeHash === hashOfCode(code),
  );

const nameTaken = (name: string): UserError =>
  new UserError("name-taken", { problem: `"${name}" is already in use.`, remedy: "Choose another." });

/** Windows and macOS would merge two folders whose names differ only in case. */
async function refuseOtherCase(folder: string, name: string): Promise<void> {
  const twin = (await namesIn(folder)).find((other) => other !== name && other.toLowerCase() === name.toLowerCase());
  if (twin !== undefined) throw nameTaken(twin);
}
