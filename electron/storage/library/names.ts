// The library's folders and files are named after what they hold, so every name must be safe on every system.

import { UserError } from "../../../shared/core/errors.ts";
import { FORMATS } from "../../../shared/formats/index.ts";

export const UNFILED_FOLDER = "Unfiled";
export const LIBRARY_FILE = "library.json";
export const STUDY_FILE = "study.json";
export const PARTICIPANT_FILE = "participant.json";
export const COPIES_FILE = "copies.jsonl";
export const EXCLUSIONS_FILE = "exclusions.json";
export const INFO_SUFFIX = ".info.json";
export const MARKERS_SUFFIX = ".markers.json";
export const EXCLUSIONS_SUFFIX = ".exclusions.json";
/** The files beside a recording that belong to it. */
export const SIDECAR_SUFFIXES = [MARKERS_SUFFIX, EXCLUSIONS_SUFFIX, INFO_SUFFIX] as const;

const UNSAFE = /[<>:"/\\|?*\p{Cc}]/gu;
const RESERVED = /^(con|prn|aux|nul|com\d|lpt\d)(\.|$)/i;

/** Text files in the library are tables of results, not recordings. */
export const isRecordingName = (name: string): boolean =>
  !name.startsWith(".") &&
  FORMATS.some(({ endings, isText }) => !isText && endings.some((ending) => name.toLowerCase().endsWith(`.${ending}`)));

export const visitFolderName = (number: number): string => `visit-${String(number).padStart(2, "0")}`;

export const visitNumberOf = (folderName: string): number | undefined =>
  Number(folderName.match(/^visit-(\d+)$/)?.[1]) || undefined;

/** The number at the end of a code, or 0. */
export const codeNumber = (code: string): number => Number(code.match(/(\d{1,6})$/)?.[1] ?? 0);

export const codeFor = (station: string, number: number): string => `${station}${String(number).padStart(3, "0")}`;

/** Whether a station would give out this code. */
export const isCodeOf = (station: string, code: string): boolean => new RegExp(`^${station}\\d+$`, "i").test(code);

/** The nearest name that every file system takes. */
export function safeName(text: string): string {
  const name = [...text.replace(UNSAFE, "_")]
    .slice(0, 60)
    .join("")
    .replace(/^[. ]+|[. ]+$/g, "");
  return RESERVED.test(name) ? `_${name}` : name;
}

export function checkStudyName(name: string): string {
  const isTaken = [UNFILED_FOLDER, LIBRARY_FILE, COPIES_FILE].some((own) => own.toLowerCase() === name.toLowerCase());
  if (name !== "" && name === safeName(name) && !isTaken) return name;
  throw new UserError("bad-study-name", {
    problem: `"${name}" cannot be a study's name, which is also its folder's.`,
    remedy: `Use 1 to 60 characters, none of < > : " / \\ | ? *, and no dot or space at either end.`,
  });
}

/** A digit is required so that a person's name is not taken for a code. */
export function checkCode(code: string): string {
  if (/^[A-Za-z0-9][A-Za-z0-9_-]{0,15}$/.test(code) && /\d/.test(code) && !RESERVED.test(code)) return code;
  throw new UserError("bad-code", {
    problem: `"${code}" is not a participant code.`,
    remedy: "Use up to 16 letters, digits and hyphens with at least one digit, such as P001. Never use a name.",
  });
}
