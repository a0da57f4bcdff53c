// Answers a question about a study, or measures it, in the calling process. `results-job.ts` uses a process of its own.
import { availableParallelism } from "node:os";
import { basename, extname } from "node:path";
import { UserError } from "../../../shared/core/errors.ts";
import type { Progress } from "../../../shared/core/progress.ts";
import { DELAYS_NAME, type Delays, delaysSchema } from "../../../shared/measures/display-delay.ts";
import { MARKER_COLUMN } from "../../../shared/measures/group/columns.ts";
import { planCompare } from "../../../shared/measures/group/compare.ts";
import { planErp } from "../../../shared/measures/group/erp.ts";
import { planSpectrum, planTimeFrequency } from "../../../shared/measures/group/spectra.ts";
import {
  dataDictionary,
  mixedModelScript,
  type TidyRow,
  tidyCsv,
  tidyTrials,
} from "../../../shared/measures/group/tidy-table.ts";
import {
  checkMeasuring,
  includedRecordings,
  measureQuestion,
  type TrialTable,
  trialTable,
} from "../../../shared/measures/group/trial-table.ts";
import type { WavePlan } from "../../../shared/measures/group/waves.ts";
import type { MeasureInfo } from "../../../shared/measures/measure.ts";
import type { GroupResult, ResultOf } from "../../../shared/measures/results.ts";
import {
  type MeasureSettings,
  measureSchema,
  parseSettings,
  QUESTION_SCHEMAS,
  type QuestionKind,
  type QuestionSettings,
  type SettingsInput,
} from "../../../shared/measures/settings.ts";
import type { Study, StudyRecording } from "../../../shared/study/study.ts";
import { nowSec } from "../../platform/clock.ts";
import { checkOutput, writeAtomically } from "../../platform/files.ts";
import { homeFolder } from "../../platform/paths.ts";
import type { InputOf } from "../../platform/worker.ts";
import { defaultCacheFolder } from "../../storage/feature-cache.ts";
import { noteCopies } from "../../storage/library/copies.ts";
import { Settings } from "../../storage/settings.ts";
import { loadStudy } from "../../storage/studies/index.ts";
import { Pool } from "../analysis/pool.ts";
import type { Tasks } from "../analysis/tasks.ts";
import type { StudyRequest } from "../analysis-job.ts";
import { companionStamps } from "./companion-stamps.ts";
import { markedRecordings } from "./marked-recordings.ts";

export type QuestionRequest<Kind extends QuestionKind = QuestionKind> = StudyRequest & {
  readonly kind: Kind;
  readonly settings: SettingsInput<(typeof QUESTION_SCHEMAS)[Kind]>;
  /** Adds results so far to some reports of progress. */
  readonly wantsPartials?: boolean;
};

export type MeasureRequest = StudyRequest & { readonly settings: SettingsInput<typeof measureSchema> };

export type ResultProgress = Progress & { readonly partial?: GroupResult };
type Report = (progress: ResultProgress) => void;

type Reader = "readMeasures" | "readWaves";
type Asked<Name extends Reader> = Pick<InputOf<Tasks[Name]>, "recording" | "question">;
type Answered<Name extends Reader> = Awaited<ReturnType<Tasks[Name]>> & { readonly recording: StudyRecording };

type Job = {
  readonly study: Study;
  readonly request: StudyRequest & Pick<QuestionRequest, "wantsPartials">;
  readonly report: Report;
};

/** The share of the whole job's time that reading usually takes. */
const READING_SHARE = 0.9;
/** Partial results come at most this often, and take at most a tenth of the time. */
const PARTIAL_EVERY_SEC = 0.5;

/** Drops every property that is undefined or not a finite number, so that JSON holds the result exactly. */
function plain<Value>(value: Value): Value {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return (typeof value[0] === "number" ? value : value.map(plain)) as Value;
  const entries = Object.entries(value).filter(([, each]) =>
    typeof each === "number" ? Number.isFinite(each) : each !== undefined,
  );
  return Object.fromEntries(entries.map(([key, each]) => [key, plain(each)])) as Value;
}

const cacheFolderOf = ({ cacheFolder }: StudyRequest): string => cacheFolder ?? defaultCacheFolder();

export const studyOf = (request: StudyRequest, targets: readonly string[]): Promise<Study> =>
  loadStudy(
    request.paths,
    { read: request.read ?? {}, cacheFolder: cacheFolderOf(request), stated: request.stated, targets },
    request.subjects,
  );

/** Reads the recordings on the pool's threads. `resultOf` gives a partial result from the participants that are done. */
async function readAll<Name extends Reader>(
  { study, request, report }: Job,
  name: Name,
  asked: readonly Asked<Name>[],
  resultOf?: (read: readonly Answered<Name>[], partial: GroupResult["partial"]) => GroupResult,
): Promise<Answered<Name>[]> {
  const pool = new Pool(Math.min(request.threads ?? availableParallelism(), asked.length));
  const answers: (Answered<Name> | undefined)[] = asked.map(() => undefined);
  const waiting = new Map<string, number>();
  for (const { recording } of asked) waiting.set(recording.participant, (waiting.get(recording.participant) ?? 0) + 1);
  const companionsOf = await companionStamps(study);
  let [readCount, doneCount, nextPartialSec] = [0, 0, 0];

  function partialResult(): GroupResult | undefined {
    const startSec = nowSec();
    if (!resultOf || !request.wantsPartials || doneCount < 2 || doneCount === waiting.size || startSec < nextPartialSec)
      return undefined;
    try {
      const done = answers
        .filter((each) => each !== undefined)
        .filter(({ recording }) => waiting.get(recording.participant) === 0);
      return plain(resultOf(done, { doneCount, totalCount: waiting.size }));
    } catch (error) {
      // What the first participants lack, the later ones may have.
      if (error instanceof UserError) return undefined;
      throw error;
    } finally {
      nextPartialSec = nowSec() + Math.max(PARTIAL_EVERY_SEC, 10 * (nowSec() - startSec));
    }
  }

  try {
    await Promise.all(
      asked.map(async ({ recording, question }, place) => {
        const task = {
          format: study.format,
          recording,
          read: request.read ?? {},
          cacheFolder: cacheFolderOf(request),
          question,
          companions: companionsOf(recording.path),
        };
        answers[place] = { ...(await pool.run(name, task as InputOf<Tasks[Name]>)), recording } as Answered<Name>;
        const left = (waiting.get(recording.participant) ?? 0) - 1;
        waiting.set(recording.participant, left);
        if (left === 0) doneCount++;
        const doneShare = (READING_SHARE * ++readCount) / asked.length;
        report({
          label: `Reading recordings (${readCount} of ${asked.length})`,
          doneShare,
          partial: left === 0 ? partialResult() : undefined,
        });
      }),
    );
  } finally {
    pool.close();
  }
  report({ label: "Computing the results", doneShare: READING_SHARE });
  return answers as Answered<Name>[];
}

const measureQuestions = (
  study: Study,
  recordings: readonly StudyRecording[],
  settings: MeasureSettings,
  checksConfounds: boolean,
): Asked<"readMeasures">[] =>
  recordings.flatMap((recording) => {
    const question = measureQuestion(study, recording, settings, checksConfounds);
    return question ? { recording, question } : [];
  });

const storedDelays = async (): Promise<Delays> =>
  (await Settings.open(homeFolder())).section(DELAYS_NAME, delaysSchema).get();

const runWaves = async <Result extends GroupResult>(
  job: Job,
  { questions, finish }: WavePlan<Result>,
): Promise<Result> => finish(await readAll(job, "readWaves", questions, finish));

const ANSWERS: { [Kind in QuestionKind]: (job: Job, settings: QuestionSettings<Kind>) => Promise<ResultOf<Kind>> } = {
  async compare(job, settings) {
    const { signalMeasures, includes, finish } = planCompare(job.study, settings);
    const recordings = includedRecordings(job.study).filter(
      ({ trials }) => settings.baseline === "rest" || trials.some(includes),
    );
    const asked =
      signalMeasures.length > 0
        ? measureQuestions(job.study, recordings, { ...settings, measures: [...signalMeasures] }, true)
        : [];
    return finish(await readAll(job, "readMeasures", asked, finish));
  },
  erp: async (job, settings) => runWaves(job, planErp(job.study, settings, await storedDelays())),
  spectrum: (job, settings) => runWaves(job, planSpectrum(job.study, settings)),
  "time-frequency": async (job, settings) =>
    runWaves(job, planTimeFrequency(job.study, settings, await storedDelays())),
};

/** The study that a question is about. */
export async function questionStudy(request: QuestionRequest): Promise<Study> {
  const settings = parseSettings(QUESTION_SCHEMAS[request.kind], request.settings);
  const {
    by,
    measures = [],
    subjectPerFile = false,
  }: { by: string[]; measures?: string[]; subjectPerFile?: boolean } = settings;
  const byMarker = by.includes(MARKER_COLUMN) && "fromSec" in settings;
  const marked = byMarker ? await markedRecordings(request.paths, subjectPerFile, request.subjects) : undefined;
  if (subjectPerFile && !marked) {
    throw new UserError("bad-settings", {
      problem: "Each file was to count as a participant, but a study names its own participants.",
      remedy: "Leave that option out, or give plain recordings and compare by marker.",
    });
  }
  return marked ?? studyOf(request, [...by, ...measures]);
}

/** `loaded` is the question's study, if the caller has it already. */
export async function answer<Kind extends QuestionKind>(
  request: QuestionRequest<Kind>,
  report: Report = () => {},
  loaded?: Study,
): Promise<ResultOf<Kind>> {
  const settings = parseSettings(QUESTION_SCHEMAS[request.kind], request.settings) as QuestionSettings<Kind>;
  const study = loaded ?? (await questionStudy(request));
  const result = plain(await ANSWERS[request.kind]({ study, request, report }, settings));
  report({ label: "Done", doneShare: 1 });
  return result;
}

async function measureStudy(request: MeasureRequest, report: Report): Promise<{ study: Study; table: TrialTable }> {
  const settings = parseSettings(measureSchema, request.settings);
  const study = await studyOf(request, []);
  checkMeasuring(study, settings);
  const asked = measureQuestions(study, includedRecordings(study), settings, false);
  const table = trialTable(study, await readAll({ study, request, report }, "readMeasures", asked), settings);
  if (table.variables.length > 0 && table.trials.length > 0) return { study, table };
  throw new UserError("nothing-to-measure", {
    problem:
      asked.length === 0
        ? `"${study.name}" has no trials that are not excluded.`
        : `The recordings of "${study.name}" lack the signals or electrodes for these measures.`,
    remedy:
      asked.length === 0
        ? "Give a list of trials, or recordings of a protocol with rated trials."
        : "Choose other measures, or leave the choice out.",
  });
}

type MeasureFacts = {
  readonly measures: readonly MeasureInfo[];
  readonly steps: readonly string[];
  readonly warnings: readonly string[];
};

export type MeasureRows = MeasureFacts & { readonly rows: readonly (TidyRow & Readonly<Record<string, unknown>>)[] };

export async function measureRows(request: MeasureRequest, report: Report = () => {}): Promise<MeasureRows> {
  const { study, table } = await measureStudy(request, report);
  const { measures, steps, warnings } = table;
  return {
    rows: [...tidyTrials(study, table)].flatMap(({ names, rows }) => rows.map((row) => ({ ...names, ...row }))),
    measures,
    steps,
    warnings,
  };
}

export type MeasureFiles = MeasureFacts & {
  readonly out: string;
  readonly dictionary: string;
  readonly script: string;
  readonly participants: number;
  readonly trials: number;
  readonly rows: number;
  readonly excludedRows: number;
};

/** Writes the table to `out`, with its data dictionary and an R script beside it. */
export async function writeMeasureTable(
  request: MeasureRequest & { readonly out: string; readonly force?: boolean },
  report: Report = () => {},
): Promise<MeasureFiles> {
  const { out } = request;
  if (extname(out).toLowerCase() !== ".csv") {
    throw new UserError("bad-output", {
      problem: `The table is written as CSV, but "${out}" has another ending.`,
      remedy: "Give a name that ends in .csv.",
    });
  }
  const [dictionary, script] = [".dictionary.csv", ".lme4.R"].map((ending) => out.slice(0, -".csv".length) + ending);
  for (const path of [out, dictionary, script]) checkOutput(path, request);
  const { study, table } = await measureStudy(request, report);
  let [rows, excludedRows] = [0, 0];
  async function* lines(): AsyncGenerator<string> {
    yield* tidyCsv(study, table, (own) => {
      rows += own.length;
      excludedRows += own.filter(({ excluded }) => excluded).length;
    });
  }
  await writeAtomically(out, lines(), request);
  await writeAtomically(dictionary, dataDictionary(study, table));
  await writeAtomically(script, mixedModelScript(study, table, basename(out)));
  await noteCopies(
    study.recordings.map(({ path }) => path),
    out,
  );
  report({ label: "Done", doneShare: 1 });
  const { measures, steps, warnings } = table;
  return {
    out,
    dictionary,
    script,
    participants: study.participants.length,
    trials: table.trials.length,
    rows,
    excludedRows,
    measures,
    steps,
    warnings,
  };
}
