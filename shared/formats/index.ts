import { brainVision } from "./brainvision/format.ts";
import { csv, thinkGearLog } from "./csv/format.ts";
import { bdf, edf } from "./edf/format.ts";
import { eeglab } from "./eeglab/format.ts";
import { empatica } from "./empatica.ts";
import type { Format } from "./format.ts";
import { xdf } from "./xdf/format.ts";

/** Every format of recording. File dialogs, `convert --to`, the help and the export form derive from this list. */
export const FORMATS: readonly Format[] = [xdf, edf, bdf, brainVision, eeglab, csv, thinkGearLog, empatica];

/** The formats that can be written, by their file ending. */
export const WRITERS = new Map(
  FORMATS.flatMap(({ endings, label, writer }) => (writer ? [[endings[0], { label, ...writer }] as const] : [])),
);

/** The endings for a file dialog. */
export const RECORDING_ENDINGS: string[] = [
  ...FORMATS.flatMap(({ endings, genericEndings = [] }) => [...endings, ...genericEndings]),
  "gz",
];

const endingPattern = (endings: readonly string[]): RegExp => new RegExp(`\\.(?:${endings.join("|")})(?:\\.gz)?$`, "i");

/** Matches the ending of a file that is very likely a recording. */
export const RECORDING_ENDING = endingPattern(FORMATS.flatMap(({ endings }) => endings));
/** Also matches generic endings such as `.txt`. */
export const POSSIBLE_RECORDING_ENDING = endingPattern(RECORDING_ENDINGS.slice(0, -1));

const eitherOf = (words: readonly string[]): string => `${words.slice(0, -1).join(", ")} or ${words.at(-1)}`;

/** "XDF, EDF+, BDF+ or CSV" */
export const FORMAT_LABELS = eitherOf(FORMATS.filter(({ endings }) => endings.length > 0).map(({ label }) => label));
/** ".xdf, .edf, .bdf or .csv" */
export const WRITTEN_ENDINGS = eitherOf([...WRITERS.keys()].map((ending) => `.${ending}`));
