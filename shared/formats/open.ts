import { UserError } from "../core/errors.ts";
import type { ReadOptions } from "../core/recording.ts";
import { withAmplitudeCheck } from "./amplitude.ts";
import type { Format, InputFile, RecordingFile } from "./format.ts";
import { FORMAT_LABELS, FORMATS } from "./index.ts";
import { withEyeChannelWarning, withStatedRate, withStreamOption } from "./read-options.ts";

const VIA_MNE = "Convert it in MNE-Python with mne.io.read_raw(FILE).export('recording.vhdr'), and open the result.";

/** Files that people often mistake for recordings, told apart by how they start. */
const COMMON_MISTAKES: readonly (readonly [start: RegExp, problem: string, remedy: string])[] = [
  [/^$/, "is empty", "Copy or export it again."],
  [
    /^MATLAB 7\.3/,
    "is a MATLAB 7.3 (HDF5) file, which Circumplex does not read",
    "Use the data set's EDF or CSV files, or save it again in MATLAB with -v7.",
  ],
  [
    /^MATLAB 5/,
    "is a MATLAB file, not a single recording",
    "DEAP and DREAMER open as studies, on the Analysis screen or with the evaluate command. Save other EEG from EEGLAB as a .set file.",
  ],
  [/^\0\0\0d\0\0\0.\0\0\0/s, "is a FIF file of MNE or Neuromag, which Circumplex does not read", VIA_MNE],
  [/^GDF \d/, "is a GDF file, which Circumplex does not read", VIA_MNE],
  [/^Version 3\.0\0/, "is a Neuroscan CNT file, which Circumplex does not read", VIA_MNE],
  [/^(RIFF|RF64).{4,8}CNT /s, "is an ANT Neuro CNT file, which Circumplex does not read", VIA_MNE],
  [/^(EEG|QI)-\d{3,4}[A-C] V/, "is a Nihon Kohden file, which Circumplex does not read", VIA_MNE],
  [/^\x89HDF/, "is an HDF5 file, such as NWB, which Circumplex does not read", "Export it as EDF or BrainVision."],
  [
    /^(ï»¿)?Brain ?Vision [\w -]*Marker File/,
    "is the marker file of a BrainVision recording",
    "Keep it beside its .vhdr and .eeg files, and open the .vhdr file.",
  ],
  [/^(PK|ÐÏ)/, "is an archive or a workbook", "Unpack it, or save the sheet as CSV. OASIS.npz opens as a study."],
  [
    /^(ï»¿)?\s*\{\s*"/,
    "is JSON, not a recording",
    "If it holds EmotivPRO's markers, keep it beside its EDF or CSV file and open that.",
  ],
];

function mistakeIn({ head }: InputFile): (typeof COMMON_MISTAKES)[number] | undefined {
  const start = String.fromCharCode(...head.subarray(0, 64));
  return COMMON_MISTAKES.find(([pattern]) => pattern.test(start));
}

export function formatOf(file: InputFile): Format | undefined {
  const candidates = FORMATS.filter((format) => format.recognises(file));
  return candidates.find(({ isFallback }) => !isFallback) ?? (mistakeIn(file) ? undefined : candidates[0]);
}

/** Reads a file by the format that its content shows. */
export async function openInput(file: InputFile, options: ReadOptions): Promise<RecordingFile> {
  const format = formatOf(file);
  if (format) {
    const recording = withStreamOption(file.source.name, await format.open(file, options), options);
    return withAmplitudeCheck(withEyeChannelWarning(withStatedRate(recording, options), options));
  }
  const mistake = mistakeIn(file);
  throw new UserError("unknown-format", {
    problem: `"${file.source.name}" ${mistake?.[1] ?? "is not a recording of a kind that Circumplex reads"}.`,
    remedy: mistake?.[2] ?? `Export it as ${FORMAT_LABELS}. Only text files may be gzipped.`,
  });
}
