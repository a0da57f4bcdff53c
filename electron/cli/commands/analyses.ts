import { existsSync } from "node:fs";
import { UserError } from "../../../shared/core/errors.ts";
import { analysisDifferences, differs, type Pair, withChanges } from "../../../shared/report/analysis-differences.ts";
import type { SavedAnalysis } from "../../../shared/report/saved-analysis.ts";
import { homeFolder } from "../../platform/paths.ts";
import { analysisPath, listAnalyses, readAnalysis } from "../../storage/saved-analyses.ts";
import { changesSince } from "../../workers/results/saved-runs.ts";
import { printResult, textTable, warn } from "../output.ts";
import { finishRun, type OutputFlags, runWithBar } from "./saved-run.ts";

/** A file's path, or its name among the saved analyses. */
function open(name: string): Promise<SavedAnalysis> {
  const kept = analysisPath(homeFolder(), name);
  return readAnalysis(!existsSync(name) && existsSync(kept) ? kept : name);
}

const pairTable = (heading: string, pairs: readonly Pair[]): string =>
  textTable([
    [heading, "first", "second"],
    ...pairs.map(({ name, first = "–", second = "–" }) => [name, first, second]),
  ]);

async function list(flags: OutputFlags): Promise<void> {
  const { analyses, problems } = await listAnalyses(homeFolder());
  problems.forEach(warn);
  const listed = analyses.map((entry) => ({ ...entry, path: analysisPath(homeFolder(), entry.id) }));
  printResult(
    flags,
    { analyses: listed },
    () =>
      textTable(analyses.map(({ id, title, finding }) => [id, title, finding])) || "No analysis has been saved yet.",
  );
}

export async function analysesCommand(
  first: string | undefined,
  second: string | undefined,
  flags: OutputFlags,
): Promise<void> {
  if ((first === undefined || second !== undefined) && (flags.report ?? flags.tables) !== undefined) {
    throw new UserError("bad-option", {
      problem: "A report or tables can be written for one analysis only.",
      remedy: "Name one saved analysis.",
    });
  }
  if (first === undefined) return list(flags);
  const analysis = await open(first);
  if (second === undefined) {
    const changes = await changesSince(analysis);
    return finishRun({ analysis: { ...analysis, result: withChanges(analysis.result, changes) } }, flags, [
      `Run at ${analysis.createdAt} with Circumplex ${analysis.appVersion}.${changes.length === 0 ? " Its data have not changed since." : ""}`,
    ]);
  }
  const differences = analysisDifferences(analysis, await open(second));
  const { settings, data, results } = differences;
  printResult(flags, differences, () =>
    [
      settings.length > 0 ? pairTable("setting", settings) : "The settings are the same.",
      data.join("\n") || "The data are the same.",
      pairTable("result", results),
    ].join("\n\n"),
  );
}

export async function rerunCommand(
  file: string,
  flags: OutputFlags & { readonly study?: string[]; readonly cache?: string },
): Promise<void> {
  const before = await open(file);
  const { study: paths = before.run.paths, threads, cache: cacheFolder } = flags;
  const kept = await runWithBar({ ...before.run, paths, threads, cacheFolder }, flags);
  const { data, results } = analysisDifferences(before, kept.analysis);
  if (data.length > 0) warn(`The data have changed since the saved analysis ran. ${data.join(" ")}`);
  const changed = results.filter(differs);
  await finishRun(kept, flags, [
    changed.length > 0
      ? `These results differ between the saved run (first) and this one (second):\n${pairTable("", changed)}`
      : "The main results are the same as the saved ones.",
  ]);
}
