import { learnerOf } from "../../../shared/evaluation/settings.ts";
import { learnerNamed } from "../../../shared/learning/index.ts";
import { unusedMethodOptions } from "../../../shared/methods/index.ts";
import { warn } from "../output.ts";
import { finishRun, type OutputFlags, runWithBar } from "./saved-run.ts";
import { type StudyFlags, studyRequest } from "./study-flags.ts";

type ReportFlags = StudyFlags & OutputFlags & { readonly target: string };

export async function evaluateCommand(paths: readonly string[], flags: ReportFlags): Promise<void> {
  const isQuick = !learnerNamed(learnerOf(flags)).isSlow;
  const learningCurve = flags.learningCurve ?? (flags.report !== undefined && isQuick ? true : undefined);
  const request = { ...studyRequest(paths, { ...flags, learningCurve }), target: flags.target };
  if (flags.method) unusedMethodOptions(flags.method, request.settings).forEach(warn);
  await finishRun(await runWithBar({ ...request, kind: "evaluate" }, flags), flags);
}

export async function leaderboardCommand(paths: readonly string[], flags: ReportFlags): Promise<void> {
  const request = { ...studyRequest(paths, flags), target: flags.target };
  await finishRun(await runWithBar({ ...request, kind: "leaderboard" }, flags), flags);
}
