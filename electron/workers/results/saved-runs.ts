// Runs any analysis and keeps it, in the calling process.
import { resolve } from "node:path";
import { messageOf, toProblem } from "../../../shared/core/errors.ts";
import { dataChanges } from "../../../shared/report/analysis-differences.ts";
import { titleOfAny } from "../../../shared/report/any-result.ts";
import {
  type AnyResult,
  type DataRecord,
  type Run,
  SAVED_ANALYSIS_VERSION,
  type SavedAnalysis,
} from "../../../shared/report/saved-analysis.ts";
import type { Study } from "../../../shared/study/study.ts";
import { appVersion } from "../../platform/paths.ts";
import { defaultCacheFolder } from "../../storage/feature-cache.ts";
import { saveAnalysis } from "../../storage/saved-analyses.ts";
import { loadStudy } from "../../storage/studies/index.ts";
import type { StudyRequest } from "../analysis-job.ts";
import { answer, type QuestionRequest, questionStudy, type ResultProgress } from "./answer.ts";
import { dataRecordOf } from "./data-record.ts";

type Asked = StudyRequest & Pick<Run, "kind" | "target"> & { readonly settings: object };
export type RunRequest = Asked & { readonly homeFolder: string; readonly wantsPartials?: boolean };

/** `path` is absent if the file could not be written, which the result's warnings then say. */
export type KeptRun = { readonly analysis: SavedAnalysis; readonly path?: string };

export const isScoring = (kind: Run["kind"]): kind is "evaluate" | "leaderboard" =>
  kind === "evaluate" || kind === "leaderboard";

function studyOfRun(run: Asked): Promise<Study> {
  if (!isScoring(run.kind)) return questionStudy(run as QuestionRequest);
  const { paths, read = {}, stated, subjects, target = "", cacheFolder = defaultCacheFolder() } = run;
  return loadStudy(paths, { read, stated, cacheFolder, targets: [target], purpose: "train" }, subjects);
}

async function compute(
  request: Asked,
  report?: (progress: ResultProgress) => void,
): Promise<{ result: AnyResult; data: DataRecord }> {
  const { kind, paths, target = "" } = request;
  const study = await studyOfRun(request);
  if (!isScoring(kind)) {
    const result = await answer(request as QuestionRequest, report, study);
    return { result, data: await dataRecordOf(study, paths, result.inputs) };
  }
  const data = await dataRecordOf(study, paths);
  const { analyse } = await import("../analysis/jobs.ts");
  return { result: await analyse(kind, { ...request, target }, report), data };
}

export async function runAndSave(request: RunRequest, report?: (progress: ResultProgress) => void): Promise<KeptRun> {
  const { kind, read, stated, subjects, target } = request;
  const paths = request.paths.map((path) => resolve(path));
  const { result, data } = await compute({ ...request, paths }, report);
  const analysis: SavedAnalysis = {
    format: "circumplex-analysis",
    version: SAVED_ANALYSIS_VERSION,
    appVersion: appVersion(),
    createdAt: new Date().toISOString(),
    title: titleOfAny(result),
    run: { kind, paths, read: read as Run["read"], stated, subjects, target, settings: result.settings },
    data,
    result,
  };
  try {
    return { analysis, path: await saveAnalysis(request.homeFolder, analysis) };
  } catch (error) {
    const warning = `The result can be used, but it was not kept among the saved analyses. ${messageOf(error)}`;
    return { analysis: { ...analysis, result: { ...result, warnings: [...result.warnings, warning] } } };
  }
}

/** How the study on disk differs from the data that the analysis had. Empty if it does not. */
export async function changesSince({ run, data }: Pick<SavedAnalysis, "run" | "data">): Promise<string[]> {
  try {
    return dataChanges(data, await dataRecordOf(await studyOfRun(run), run.paths));
  } catch (error) {
    return [`The study cannot be read any more. ${toProblem(error).problem}`];
  }
}
