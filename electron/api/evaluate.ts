import type { ReadOptions } from "../../shared/core/recording.ts";
import type { Evaluation } from "../../shared/evaluation/results.ts";
import type { SettingsInput } from "../../shared/evaluation/settings.ts";
import type { StudyFacts } from "../../shared/study/layout.ts";
import { runAnalysis } from "../workers/analysis-job.ts";

export type EvaluateOptions = Pick<SettingsInput, "method" | "learner" | "split" | "seed"> & {
  readonly target: string;
  readonly threads?: number;
  readonly read?: ReadOptions;
  readonly stated?: StudyFacts;
  readonly signal?: AbortSignal;
};

/** Cross-validates a study in a process of its own. The result is what `circumplex evaluate --json` prints. */
export const evaluate = (
  study: string,
  { target, threads, read, stated, signal, ...settings }: EvaluateOptions,
): Promise<Evaluation> =>
  runAnalysis("evaluate", { paths: [study], target, threads, read, stated, settings }, { stop: signal });
