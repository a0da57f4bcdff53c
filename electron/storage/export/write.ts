import { rm } from "node:fs/promises";
import { basename, extname } from "node:path";
import { UserError } from "../../../shared/core/errors.ts";
import { counted } from "../../../shared/core/figures.ts";
import type { Recording } from "../../../shared/core/recording.ts";
import { encodeCsv } from "../../../shared/formats/csv/write.ts";
import { encodeEdf } from "../../../shared/formats/edf/write.ts";
import {
  motionTrackOf,
  type Part,
  partsOf,
  type Survey,
  surveyOf,
  type Track,
} from "../../../shared/formats/export/survey.ts";
import { TRIAL_LIST_SUFFIX, trialList } from "../../../shared/formats/export/trial-list.ts";
import { wallClock } from "../../../shared/formats/export/wall-clock.ts";
import { encodeXdf } from "../../../shared/formats/xdf/index.ts";
import { checkOutput, stemOf, writeAtomically } from "../../platform/files.ts";

type WriteOptions = {
  /** Replaces existing files. */
  readonly force?: boolean;
  /** The participant's code, for the header and the list of trials. */
  readonly subject?: string;
};

/** The first path is the one asked for. Others hold motion, ratings, or what follows a long gap. */
export type Written = { readonly paths: readonly string[]; readonly warnings: readonly string[] };

type Writer = (recording: Recording, path: string, options: WriteOptions) => Promise<Written>;

/** Writes one part of a track as BDF+ or EDF+, by the path's ending. Resolves to warnings. */
export async function writeEdfPart(
  path: string,
  { recording }: Survey,
  track: Track,
  part: Part,
  subject?: string,
): Promise<string[]> {
  const bytesPerSample = /\.bdf$/i.test(path) ? 3 : 2;
  const start = wallClock(recording.startedAt, part.startSec);
  const advice = bytesPerSample === 2 ? "BDF has 256 times the range." : "XDF and CSV keep them.";
  const warnings: string[] = [];
  const onClipped = (count: number): void =>
    void warnings.push(
      `${counted(count, "wild sample was", "wild samples were")} clipped in "${basename(path)}", to keep the detail of the rest. ${advice}`,
    );
  await writeAtomically(
    path,
    encodeEdf(track, part, { bytesPerSample, origin: recording.origin, subject, start }, onClipped),
  );
  return warnings;
}

/** Writes the ratings beside `path`, and resolves to the list's path if there are any. */
async function writeTrialList(
  path: string,
  files: Parameters<typeof trialList>[0],
  { force, subject }: WriteOptions,
): Promise<string[]> {
  const listPath = path + TRIAL_LIST_SUFFIX;
  // A list that an earlier export left would pass for this recording's.
  checkOutput(listPath, { force });
  const list = trialList(files, subject ?? stemOf(path));
  await (list ? writeAtomically(listPath, list) : rm(listPath, { force: true }));
  return list ? [listPath] : [];
}

const writeEdf: Writer = async (recording, path, { force, subject }) => {
  const survey = await surveyOf(recording);
  const motion = await motionTrackOf(survey);
  const parts = partsOf(survey);
  const ending = extname(path);
  const stems = parts.map((_, index) => path.slice(0, -ending.length) + (index === 0 ? "" : `_part${index + 1}`));
  const paths = stems.flatMap((stem) => (motion ? [stem + ending, `${stem}.motion${ending}`] : [stem + ending]));
  // A motion file that an earlier export left would be read as this recording's.
  for (const stem of stems) for (const suffix of ["", ".motion"]) checkOutput(stem + suffix + ending, { force });

  const files = parts.map(({ markers }, index) => ({ name: basename(stems[index] + ending), markers }));
  paths.push(...(await writeTrialList(path, files, { force, subject })));
  const warnings: string[] = [];
  if (parts.length > 1) warnings.push(`Gaps of over 10 minutes split the recording into ${parts.length} files.`);
  // The file that was asked for comes last, so that its presence shows that the others are whole.
  for (const [index, part] of [...parts.entries()].reverse()) {
    const motionPath = `${stems[index]}.motion${ending}`;
    if (motion) await writeEdfPart(motionPath, survey, motion, { ...part, markers: [] }, subject);
    else if (force) await rm(motionPath, { force: true });
    warnings.push(...(await writeEdfPart(stems[index] + ending, survey, survey.eeg, part, subject)));
  }
  return { paths, warnings };
};

const WRITERS = {
  edf: writeEdf,
  bdf: writeEdf,
  async csv(recording, path, options) {
    const survey = await surveyOf(recording);
    const listPaths = await writeTrialList(path, [{ name: basename(path), markers: survey.markers }], options);
    await writeAtomically(path, encodeCsv(survey));
    return { paths: [path, ...listPaths], warnings: [] };
  },
  async xdf(recording, path) {
    await writeAtomically(path, encodeXdf(recording));
    return { paths: [path], warnings: [] };
  },
} satisfies Record<string, Writer>;

export type FileFormat = keyof typeof WRITERS;

/** The format that a path's ending asks for. Call it before long work, to refuse a wrong ending at once. */
export function formatOfPath(path: string): FileFormat {
  const ending = extname(path).slice(1).toLowerCase();
  if (Object.hasOwn(WRITERS, ending)) return ending as FileFormat;
  throw new UserError("unknown-format", {
    problem: `The ending of "${path}" names no format that Circumplex writes.`,
    remedy: `End it in ${Object.keys(WRITERS)
      .map((known) => `.${known}`)
      .join(", ")}.`,
  });
}

/** Writes in the format of the path's ending. Each file appears whole or not at all. The recording is read repeatedly. */
export function writeRecording(recording: Recording, path: string, options: WriteOptions = {}): Promise<Written> {
  const format = formatOfPath(path);
  checkOutput(path, options);
  return WRITERS[format](recording, path, options);
}
