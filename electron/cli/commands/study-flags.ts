// The options of the commands that read a study, as requests to the engine.

import type { ReportProgress } from "../../../shared/core/progress.ts";
import type { Settings, SettingsInput } from "../../../shared/evaluation/settings.ts";
import type { Score } from "../../../shared/methods/fitting/scores.ts";
import { allowBlockingFileCalls } from "../../platform/file-calls.ts";
import { analyse } from "../../workers/analysis/jobs.ts";
import type { AnalysisJobs, AnalysisKind, StudyRequest } from "../../workers/analysis-job.ts";
import { type CommonOptions, type ReadFlags, readOptions } from "../options.ts";
import { clearProgress, showProgress } from "../output.ts";
import { type StudyFactFlags, studyFacts } from "../study-options.ts";

export type StudyFlags = CommonOptions &
  ReadFlags &
  StudyFactFlags &
  Settings & { readonly subjects?: readonly string[]; readonly cache?: string };

/** Flags that are not settings are dropped when the settings are checked. */
export const studyRequest = (
  paths: readonly string[],
  flags: StudyFlags,
): StudyRequest & { settings: SettingsInput } => ({
  paths,
  read: readOptions(flags),
  stated: studyFacts(flags),
  subjects: flags.subjects,
  threads: flags.threads,
  cacheFolder: flags.cache,
  settings: flags,
});

const toBar: ReportProgress = ({ label, doneShare }) => showProgress(label, doneShare);

export function analyseWithBar<Kind extends AnalysisKind>(
  kind: Kind,
  request: AnalysisJobs[Kind]["request"],
): Promise<AnalysisJobs[Kind]["result"]> {
  allowBlockingFileCalls();
  return analyse(kind, request, toBar).finally(clearProgress);
}

export const scoreHeadings = (score: Score): string[] =>
  "rmse" in score
    ? ["RMSE (lower is better)", "R²", "MAE", "explained variance"]
    : ["accuracy", "balanced", "macro F1", "kappa"];

export const scoreCells = (score: Score): string[] =>
  ("rmse" in score
    ? [score.rmse, score.r2, score.mae, score.explainedVariance]
    : [score.accuracy, score.balancedAccuracy, score.f1Macro, score.kappa]
  ).map((value) => value.toFixed(3));
