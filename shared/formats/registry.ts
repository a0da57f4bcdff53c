import { UserError } from "../core/errors.ts";
import type { ReadOptions } from "../core/recording.ts";
import { delimitedText } from "./csv/read.ts";
import { thinkGearLog } from "./csv/thinkgear-log.ts";
import { edf } from "./edf/read.ts";
import type { Format, InputFile, RecordingFile } from "./format.ts";
import { withStatedRate } from "./read-options.ts";
import { MAGIC } from "./xdf/chunks.ts";

/** Loaded on first use: its XML parser and schemas take longer to load than most other files take to read. */
const xdf: Format = {
  recognises: (file) => !file.gzipped && MAGIC.every((byte, at) => file.head[at] === byte),
  open: async (file, options) => (await import("./xdf/index.ts")).openXdf(file.source, options),
};

/** The first that recognises a file reads it. */
const FORMATS: readonly Format[] = [xdf, edf, thinkGearLog, delimitedText];

/** Files that people try in good faith, by how they start. */
const NEAR_MISSES: readonly (readonly [start: RegExp, problem: string, remedy: string])[] = [
  [/^$/, "is empty", "Copy or export it again."],
  [
    /^MATLAB 7\.3/,
    "is a MATLAB 7.3 (HDF5) file, which Circumplex does not read",
    "Use the data set's EDF or CSV files, or save it again in MATLAB with -v7.",
  ],
  [
    /^MATLAB 5/,
    "is a MATLAB file, not a single recording",
    "DEAP and DREAMER open as studies, on the Analysis screen or with the evaluate command.",
  ],
  [/^(PK|ÐÏ)/, "is an archive or a workbook", "Unpack it, or save the sheet as CSV. OASIS.npz opens as a study."],
  [
    /^(ï»¿)?\s*\{\s*"/,
    "is JSON, not a recording",
    "If it holds EmotivPRO's markers, keep it beside its EDF or CSV file and open that.",
  ],
];

/** Reads a file by the format that its content shows. */
export async function openInput(file: InputFile, options: ReadOptions): Promise<RecordingFile> {
  const start = String.fromCharCode(...file.head.subarray(0, 64));
  const nearMiss = NEAR_MISSES.find(([pattern]) => pattern.test(start));
  const format = nearMiss ? undefined : FORMATS.find((candidate) => candidate.recognises(file));
  if (format) return withStatedRate(await format.open(file, options), options);
  throw new UserError("unknown-format", {
    problem: `"${file.source.name}" ${nearMiss?.[1] ?? "is not a recording of a kind that Circumplex reads"}.`,
    remedy: nearMiss?.[2] ?? "Export it as EDF, BDF, XDF or CSV. Only text files may be gzipped.",
  });
}
