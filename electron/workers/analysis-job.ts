// The host's and the command line's handle on the analysis process.

import type { ReportProgress } from "../../shared/core/progress.ts";
import type { ReadOptions } from "../../shared/core/recording.ts";
import type { Evaluation, Leaderboard, StudySummary } from "../../shared/evaluation/results.ts";
import type { SettingsInput } from "../../shared/evaluation/settings.ts";
import type { TrainedModel, TrainOptions } from "../../shared/evaluation/train.ts";
import type { StudyFacts } from "../../shared/study/layout.ts";
import { type JobControl, jobsOf } from "../platform/worker.ts";

export type StudyRequest = {
  /** One study of any kind, or several Circumplex recordings or folders of them. */
  readonly paths: readonly string[];
  readonly read?: ReadOptions;
  readonly stated?: StudyFacts;
  /** Keep only these participants. */
  readonly subjects?: readonly string[];
  /** By default, all cores. */
  readonly threads?: number;
  /** By default, in the home folder. */
  readonly cacheFolder?: string;
};

type EvaluateRequest = StudyRequest & { readonly target: string; readonly settings: SettingsInput };

type TrainRequest = StudyRequest &
  TrainOptions & {
    readonly settings: SettingsInput;
    /** The file of a model to adapt to this study's one participant, in place of fitting afresh. */
    readonly adaptPath?: string;
  };

/** `paths` are one participant's visits. With `adaptPath`, the adapted group model competes too. */
export type PersonalRequest = StudyRequest & Pick<TrainRequest, "targets" | "name" | "adaptPath">;

export type AnalysisJobs = {
  describe: { request: StudyRequest & { readonly targets?: readonly string[] }; result: StudySummary };
  evaluate: { request: EvaluateRequest; result: Evaluation };
  leaderboard: { request: EvaluateRequest; result: Leaderboard };
  train: { request: TrainRequest; result: TrainedModel };
  /** One model for each method that suits the data, validated by trial, the best first. */
  personal: { request: PersonalRequest; result: readonly TrainedModel[] };
  /** Extracts a method's features into the cache, and nothing more. */
  cache: {
    request: StudyRequest & { readonly settings: SettingsInput };
    result: { readonly recordings: number; readonly computed: number };
  };
};

export type AnalysisKind = keyof AnalysisJobs;

/** Runs in a process of its own. Progress rises from 0 to 1 over the whole job, about in step with time. */
export const runAnalysis = <Kind extends AnalysisKind>(
  kind: Kind,
  request: AnalysisJobs[Kind]["request"],
  control?: JobControl,
): Promise<AnalysisJobs[Kind]["result"]> =>
  jobsOf<{ analyse(asked: object, report: ReportProgress): AnalysisJobs[Kind]["result"] }>("analysis")(
    "analyse",
    { kind, request },
    control,
  );
