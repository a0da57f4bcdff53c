// The group analyses in a process of their own, with progress and cancellation.
import type { ResultOf } from "../../shared/measures/results.ts";
import type { QuestionKind } from "../../shared/measures/settings.ts";
import { type JobControl, jobsOf } from "../platform/worker.ts";
import type { QuestionRequest, ResultProgress } from "./results/answer.ts";
import type { ResultJobs } from "./results.entry.ts";

export const runResultJob = jobsOf<ResultJobs>("results");

export const runQuestion = <Kind extends QuestionKind>(
  request: QuestionRequest<Kind>,
  control?: JobControl<(progress: ResultProgress) => void>,
): Promise<ResultOf<Kind>> => runResultJob("answer", request, control) as Promise<ResultOf<Kind>>;
