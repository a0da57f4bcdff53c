// What every analysis does on the command line: it runs, is kept, and writes its report and tables.
import { existsSync } from "node:fs";
import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import { RESULT_TABLE_NAMES } from "../../../shared/measures/group/result-tables.ts";
import { reportOfAny, tablesOfAny } from "../../../shared/report/any-result.ts";
import { isGroupResult, type Run, type SavedAnalysis } from "../../../shared/report/saved-analysis.ts";
import { isLeaderboard } from "../../../shared/report/sections.ts";
import { allowBlockingFileCalls } from "../../platform/file-calls.ts";
import { checkOutput, writeAtomically } from "../../platform/files.ts";
import { homeFolder } from "../../platform/paths.ts";
import { noteMadeFrom } from "../../storage/saved-analyses.ts";
import { isScoring, type KeptRun, type RunRequest, runAndSave } from "../../workers/results/saved-runs.ts";
import type { CommonOptions } from "../options.ts";
import { clearProgress, printResult, showProgress, warn } from "../output.ts";
import { evaluationText, leaderboardText } from "./evaluation-text.ts";
import { resultText } from "./results-text.ts";

export type OutputFlags = CommonOptions & { readonly report?: string; readonly tables?: string };

/** Refuses before the work, so that none is wasted. */
function checkOutputs(kind: Run["kind"], flags: OutputFlags): void {
  const { report, tables } = flags;
  if (report !== undefined) checkOutput(report, flags);
  if (tables === undefined || !existsSync(tables)) return;
  if (isScoring(kind)) checkOutput(tables, flags);
  else for (const name of RESULT_TABLE_NAMES) checkOutput(join(tables, `${name}.csv`), flags);
}

export function runWithBar(request: Omit<RunRequest, "homeFolder">, flags: OutputFlags): Promise<KeptRun> {
  checkOutputs(request.kind, flags);
  allowBlockingFileCalls();
  return runAndSave({ ...request, homeFolder: homeFolder() }, ({ label, doneShare }) =>
    showProgress(label, doneShare),
  ).finally(clearProgress);
}

const textOf = ({ result }: SavedAnalysis): string =>
  isGroupResult(result) ? resultText(result) : isLeaderboard(result) ? leaderboardText(result) : evaluationText(result);

/** Writes what the flags ask for and prints the result. `remarks` end the readable text. */
export async function finishRun(
  { analysis, path }: KeptRun,
  flags: OutputFlags,
  remarks: string[] = [],
): Promise<void> {
  const { result, data } = analysis;
  for (const warning of result.warnings) warn(warning);
  if (flags.report !== undefined) await writeAtomically(flags.report, reportOfAny(result), flags);
  if (flags.tables !== undefined) {
    await mkdir(flags.tables, { recursive: true });
    for (const { name, csv } of tablesOfAny(result))
      await writeAtomically(join(flags.tables, `${name}.csv`), csv, flags);
  }
  const written = [flags.report, flags.tables].filter((each) => each !== undefined);
  for (const each of written) await noteMadeFrom(data, each);
  const kept = path ? [`The analysis is kept in ${path}.`] : [];
  printResult(flags, result, () =>
    [textOf(analysis), ...remarks, ...kept, ...written.map((each) => `Saved ${each}.`)].join("\n\n"),
  );
}
