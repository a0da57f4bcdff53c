import { mkdir, stat } from "node:fs/promises";
import { resolve } from "node:path";
import { UserError } from "../../../shared/core/errors.ts";
import type { ReadOptions, Recording } from "../../../shared/core/recording.ts";
import type { LoadOptions, Study, StudyFormat, StudyRecording } from "../../../shared/study/study.ts";
import { checkConsent, type Owner, ownerOf } from "../library/consent.ts";
import { openRecording } from "../open-recording.ts";
import { bidsStudy } from "./bids.ts";
import { deapStudy } from "./deap.ts";
import { dreamerStudy } from "./dreamer.ts";
import { mahnobStudy } from "./mahnob.ts";
import { tableFormat } from "./manifest.ts";
import { oasisStudy } from "./oasis.ts";
import { loadRecordings, recordingsFormat } from "./recordings.ts";

/** The first that recognises a path loads it. */
const FORMATS: readonly StudyFormat[] = [
  tableFormat,
  bidsStudy,
  dreamerStudy,
  deapStudy,
  oasisStudy,
  mahnobStudy,
  recordingsFormat,
];

export type LoadedStudy = Study & {
  /** Those of its people who are in a library. */
  readonly participants: readonly { readonly study: string; readonly code: string }[];
};

async function formatOf(path: string): Promise<StudyFormat> {
  await stat(path);
  for (const format of FORMATS) if (await format.recognises(path)) return format;
  throw new UserError("not-a-study", {
    problem: `"${path}" is not a study that Circumplex knows.`,
    remedy:
      "Give a trials.csv or its folder, a feature table, Circumplex recordings, a BIDS folder, or DEAP, DREAMER, MAHNOB-HCI or OASIS.npz as distributed.",
  });
}

/** With `subjects`, only those people. Anyone who has not consented to training is left out. */
export async function loadStudy(
  given: readonly string[],
  options: LoadOptions,
  subjects?: readonly string[],
): Promise<LoadedStudy> {
  const paths = given.map((path) => resolve(path));
  const formats = await Promise.all(paths.map(formatOf));
  if (paths.length !== 1 && (paths.length === 0 || formats.some((format) => format !== recordingsFormat))) {
    throw new UserError("several-studies", {
      problem: `${paths.length} paths were given, and only Circumplex recordings can be joined into one study.`,
      remedy: "Give one study: its folder, or a trials.csv that lists every file.",
    });
  }
  // A cache that cannot be made is reported where it is written.
  await mkdir(options.cacheFolder, { recursive: true }).catch(() => {});
  const study = paths.length > 1 ? await loadRecordings(paths) : await formats[0].load(paths[0], options);
  return withConsent(subjects ? onlySubjects(study, subjects) : study);
}

function onlySubjects(study: Study, subjects: readonly string[]): Study {
  const known = new Set((study.table?.trials ?? study.recordings).map(({ subject }) => subject));
  const unknown = subjects.filter((subject) => !known.has(subject));
  if (unknown.length > 0 || subjects.length === 0) {
    throw new UserError("no-such-subject", {
      problem: `"${study.name}" has no subject "${unknown.join('", "')}".`,
      remedy: `Choose among: ${[...known].join(", ")}.`,
    });
  }
  const chosen = ({ subject }: { subject: string }): boolean => subjects.includes(subject);
  const table = study.table && { ...study.table, trials: study.table.trials.filter(chosen) };
  return { ...study, recordings: study.recordings.filter(chosen), table };
}

async function withConsent(study: Study): Promise<LoadedStudy> {
  const owners = await Promise.all(study.recordings.map(({ path, filedPath }) => ownerOf(filedPath ?? path)));
  const people = [
    ...new Map(owners.flatMap((owner): [string, Owner][] => (owner ? [[owner.folder, owner]] : []))).values(),
  ];
  const recordings = study.recordings.filter((_, index) => owners[index]?.consent.train ?? true);
  const refusing = people.filter(({ consent }) => !consent.train);
  if (recordings.length === 0 && refusing.length > 0) checkConsent(refusing[0], "train");
  return {
    ...study,
    recordings,
    participants: people.filter(({ consent }) => consent.train).map(({ study, code }) => ({ study, code })),
    warnings: [
      ...study.warnings,
      ...refusing.map(({ code }) => `${code} has not consented to the training of models, and was left out.`),
    ],
  };
}

export function openStudyRecording(format: string, recording: StudyRecording, read: ReadOptions): Promise<Recording> {
  return FORMATS.find(({ name }) => name === format)?.open?.(recording, read) ?? openRecording(recording.path, read);
}
