// What the lab has excluded, and why. A participant's log is in their folder. Electrodes that were marked in Review
// are logged beside the recording, which need not be in a library.
import { randomUUID } from "node:crypto";
import { join } from "node:path";
import { UserError } from "../../../shared/core/errors.ts";
import {
  type ExclusionEntry,
  type ExclusionScope,
  exclusionLogSchema,
  reasonSchema,
  scopeKey,
  standingExclusions,
} from "../../../shared/formats/library.ts";
import { ownerOf } from "./consent.ts";
import { readDocument, updateDocument } from "./documents.ts";
import { EXCLUSIONS_FILE, EXCLUSIONS_SUFFIX } from "./names.ts";

export type ExclusionChange = ExclusionScope & Pick<ExclusionEntry, "action"> & { readonly reason?: string };

export const participantLogPath = (participantFolder: string): string => join(participantFolder, EXCLUSIONS_FILE);
export const recordingLogPath = (recordingPath: string): string => recordingPath + EXCLUSIONS_SUFFIX;

export const readLog = async (logPath: string): Promise<ExclusionEntry[]> =>
  (await readDocument(logPath, exclusionLogSchema))?.log ?? [];

/** Adds a line to a log, and resolves to the whole log. An exclusion needs a reason. */
export async function addToLog(
  logPath: string,
  { action, visit, trial, electrode, reason = "" }: ExclusionChange,
): Promise<ExclusionEntry[]> {
  if (action === "exclude" && !reasonSchema.safeParse(reason).success) {
    throw new UserError("no-reason", {
      problem: "An exclusion needs a reason of up to 500 characters.",
      remedy: "Say why. The reason is shown in tables and reports.",
    });
  }
  const scope = { visit, trial, electrode };
  const { log } = await updateDocument(logPath, exclusionLogSchema, (stored) => {
    const standing = standingExclusions(stored.log).find((entry) => scopeKey(entry) === scopeKey(scope));
    if (action === "restore" && !standing) {
      throw new UserError("not-excluded", {
        problem: "There is no such exclusion to undo.",
        remedy: "Name the participant, visit, trial and electrode exactly as they were excluded.",
      });
    }
    if (action === "exclude" && standing?.reason === reason.trim()) return stored;
    // A merge orders the lines by time, so a line must be later than the last even if another laptop's clock ran ahead.
    const at = new Date(Math.max(Date.now(), Date.parse(stored.log.at(-1)?.at ?? "") + 1 || 0)).toISOString();
    return { ...stored, log: [...stored.log, { id: randomUUID(), at, action, ...scope, reason: reason.trim() }] };
  });
  return log;
}

/** The lines that a log lacks. */
export async function linesNotIn(logPath: string, lines: readonly ExclusionEntry[]): Promise<ExclusionEntry[]> {
  const known = new Set((await readLog(logPath)).map(({ id }) => id));
  return lines.filter(({ id }) => !known.has(id));
}

/** Adds the lines of another log, in order of time. */
export async function mergeIntoLog(logPath: string, lines: readonly ExclusionEntry[]): Promise<void> {
  const added = await linesNotIn(logPath, lines);
  if (added.length === 0) return;
  await updateDocument(logPath, exclusionLogSchema, (stored) => ({
    ...stored,
    log: [...stored.log, ...added].sort((a, b) => a.at.localeCompare(b.at)),
  }));
}

/** Gives a copy of a recording the bad electrodes that were marked in the original. */
export const carryExclusions = async (recordingPath: string, copyPath: string): Promise<void> =>
  mergeIntoLog(recordingLogPath(copyPath), await readLog(recordingLogPath(recordingPath)));

/** The exclusions that cover a recording or a part of it: its own, its visit's and its participant's. */
export async function exclusionsOfRecording(recordingPath: string): Promise<ExclusionEntry[]> {
  const owner = await ownerOf(recordingPath);
  const ofOwner = owner ? standingExclusions(await readLog(participantLogPath(owner.folder))) : [];
  return [
    ...standingExclusions(await readLog(recordingLogPath(recordingPath))),
    ...ofOwner.filter(({ visit }) => visit === undefined || visit === owner?.visit),
  ];
}

/** The reason for each bad electrode of a recording. */
export const badElectrodesOf = async (recordingPath: string): Promise<Map<string, string>> =>
  new Map(
    (await exclusionsOfRecording(recordingPath)).flatMap(({ electrode, reason }) =>
      electrode === undefined ? [] : [[electrode, reason] as const],
    ),
  );

/** The electrode as the recordings spell it. */
export function electrodeAmong(names: readonly string[], wanted: string): string {
  const found = names.find((name) => name.toLowerCase() === wanted.trim().toLowerCase());
  if (found !== undefined) return found;
  throw new UserError("no-such-channel", {
    problem: `There is no electrode "${wanted}".`,
    remedy: `Choose among: ${names.join(", ")}.`,
  });
}
