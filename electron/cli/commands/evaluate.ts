import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import type { Evaluation, Leaderboard } from "../../../shared/evaluation/results.ts";
import { learnerOf } from "../../../shared/evaluation/settings.ts";
import { learnerNamed } from "../../../shared/learning/index.ts";
import { unusedMethodOptions } from "../../../shared/methods/index.ts";
import { checkOutput, writeAtomically } from "../../platform/files.ts";
import { printResult, warn } from "../output.ts";
import { evaluationText, leaderboardText } from "./evaluation-text.ts";
import { analyseWithBar, type StudyFlags, studyRequest } from "./study-flags.ts";

type ReportFlags = StudyFlags & { readonly target: string; readonly report?: string; readonly tables?: string };

export async function evaluateCommand(paths: readonly string[], flags: ReportFlags): Promise<void> {
  checkOutputs(flags);
  const isQuick = !learnerNamed(learnerOf(flags)).isSlow;
  const learningCurve = flags.learningCurve ?? (flags.report !== undefined && isQuick ? true : undefined);
  const request = { ...studyRequest(paths, { ...flags, learningCurve }), target: flags.target };
  if (flags.method) unusedMethodOptions(flags.method, request.settings).forEach(warn);
  const result = await analyseWithBar("evaluate", request);
  await finish(result, flags, () => evaluationText(result));
}

export async function leaderboardCommand(paths: readonly string[], flags: ReportFlags): Promise<void> {
  checkOutputs(flags);
  const result = await analyseWithBar("leaderboard", { ...studyRequest(paths, flags), target: flags.target });
  await finish(result, flags, () => leaderboardText(result));
}

function checkOutputs(flags: ReportFlags): void {
  for (const path of [flags.report, flags.tables]) if (path !== undefined) checkOutput(path, flags);
}

async function finish(result: Evaluation | Leaderboard, flags: ReportFlags, asText: () => string): Promise<void> {
  for (const warning of result.warnings) warn(warning);
  if (flags.report !== undefined) {
    const { renderReport } = await import("../../../shared/report/html.ts");
    await writeAtomically(flags.report, renderReport(result), flags);
  }
  if (flags.tables !== undefined) {
    const { csvTables } = await import("../../../shared/report/tables.ts");
    await mkdir(flags.tables, { recursive: true });
    for (const { name, csv } of csvTables(result)) await writeAtomically(join(flags.tables, `${name}.csv`), csv, flags);
  }
  const saved = [flags.report, flags.tables].flatMap((path) => (path === undefined ? [] : `Saved ${path}.`));
  printResult(flags, result, () => [asText(), ...saved].join("\n\n"));
}
