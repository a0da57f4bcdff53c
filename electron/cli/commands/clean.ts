import type { CleaningOptions } from "../../../shared/pipelines/cleaning-options.ts";
import { type CleaningSummary, cleanFile } from "../../workers/clean-file.ts";
import { type CommonOptions, type ReadFlags, readOptions } from "../options.ts";
import { printResult, warn } from "../output.ts";

export async function clean(
  input: string,
  output: string,
  options: CommonOptions & ReadFlags & CleaningOptions,
): Promise<void> {
  const summary = await cleanFile({ input, output, options, force: options.force, read: readOptions(options) });
  for (const warning of summary.warnings) warn(warning);
  printResult(options, { out: output, ...summary }, () => `Wrote ${summary.paths.join(", ")}\n${describe(summary)}`);
}

function describe({
  epochCount,
  rejectedCount,
  repairedCounts,
  icaBlockCount,
  removedSourceCount,
}: CleaningSummary): string {
  const repairs = Object.entries(repairedCounts).flatMap(([name, count]) => (count > 0 ? `${name} ${count}` : []));
  return [
    `${rejectedCount} of ${epochCount} seconds rejected${rejectedCount > 0 ? " (kept in the file, marked BAD_artefact)" : ""}`,
    `Seconds repaired: ${repairs.join(", ") || "none"}`,
    ...(icaBlockCount > 0 ? [`${removedSourceCount} ICA sources corrected in ${icaBlockCount} blocks`] : []),
  ].join("\n");
}
