// Each function runs in a process of its own, and gives what the command of the same name prints as JSON.
import type { ReportProgress } from "../../shared/core/progress.ts";
import type { ResultOf } from "../../shared/measures/results.ts";
import type { measureSchema, QuestionKind, SettingsInput } from "../../shared/measures/settings.ts";
import type { JobControl } from "../platform/worker.ts";
import type { StudyRequest } from "../workers/analysis-job.ts";
import type { MeasureFiles, MeasureRows, QuestionRequest } from "../workers/results/answer.ts";
import { runQuestion, runResultJob } from "../workers/results-job.ts";

export type StudyOptions = Omit<StudyRequest, "paths"> & {
  readonly signal?: AbortSignal;
  readonly onProgress?: ReportProgress;
};

type Paths = string | readonly string[];

/** A list of one name may be given as the name alone. */
type Options<Settings> = StudyOptions & {
  readonly [Key in keyof Settings]: Settings[Key] | (string[] extends Settings[Key] ? string : never);
};

const LISTS = ["by", "measures", "conditions", "reference", "electrodes", "bands", "windows"];

function split<Settings>(
  paths: Paths,
  options: Options<Settings>,
): [StudyRequest & { settings: Settings }, JobControl] {
  const { read, subjects, threads, cacheFolder, signal, onProgress, ...given } = options;
  const settings = Object.fromEntries(
    Object.entries(given).map(([key, value]) => [
      key,
      LISTS.includes(key) && typeof value === "string" ? [value] : value,
    ]),
  );
  return [
    { paths: [paths].flat(), read, subjects, threads, cacheFolder, settings: settings as Settings },
    { stop: signal, onProgress },
  ];
}

const asking =
  <Kind extends QuestionKind>(kind: Kind) =>
  (study: Paths, options: Options<QuestionRequest<Kind>["settings"]>): Promise<ResultOf<Kind>> => {
    const [request, control] = split(study, options);
    return runQuestion({ ...request, kind }, control);
  };

export const compare = asking("compare");
export const erp = asking("erp");
export const spectrum = asking("spectrum");
export const timeFrequency = asking("time-frequency");

type MeasureOptions = Options<SettingsInput<typeof measureSchema>>;

/** The rows of the table that `circumplex measure` writes. For a large study, use `writeMeasures`. */
export const measure = (study: Paths, options: MeasureOptions = {}): Promise<MeasureRows> =>
  runResultJob("measureRows", ...split<SettingsInput<typeof measureSchema>>(study, options));

export function writeMeasures(
  study: Paths,
  out: string,
  { force, ...options }: MeasureOptions & { readonly force?: boolean } = {},
): Promise<MeasureFiles> {
  const [request, control] = split<SettingsInput<typeof measureSchema>>(study, options);
  return runResultJob("writeMeasureTable", { ...request, out, force }, control);
}
