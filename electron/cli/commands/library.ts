import { UserError } from "../../../shared/core/errors.ts";
import { percent } from "../../../shared/core/figures.ts";
import { describeCollision, describeMerge, type MergeDecision } from "../../../shared/formats/merge.ts";
import {
  groupSizesText,
  scopeText,
  trialCountText,
  type VisitOverview,
  visitRemarks,
} from "../../../shared/protocols/study-overview.ts";
import * as library from "../../api/library.ts";
import type { CommonOptions } from "../options.ts";
import { clearProgress, printResult, showProgress, textTable, warn } from "../output.ts";

function visitText(visit: VisitOverview): string {
  if (visit.excluded !== undefined) return "excluded";
  const signal = visit.usableSignalShare === undefined ? [] : [`signal ${percent(visit.usableSignalShare, 0)}`];
  return [trialCountText(visit), ...signal, ...visitRemarks(visit)].join(", ");
}

export async function overview(study: string, options: CommonOptions): Promise<void> {
  const result = await library.studyOverview(study);
  result.warnings.forEach(warn);
  const hasGroups = result.groupSizes.length > 0;
  const rows = result.participants.map(({ code, group = "", visits, dueSession, excluded, mayBeAnalysed }) => [
    code,
    ...(hasGroups ? [group] : []),
    ...result.sessions.map(
      (name) =>
        visits
          .filter(({ session }) => session === name)
          .map(visitText)
          .join("; ") || (name === dueSession ? "due" : "–"),
    ),
    excluded === undefined ? (mayBeAnalysed ? "" : "no consent to analysis") : `excluded: ${excluded}`,
  ]);
  const header = ["Participant", ...(hasGroups ? ["Group"] : []), ...result.sessions.map((name) => `Session ${name}`)];
  printResult(
    options,
    result,
    () => textTable([header, ...rows]) + (hasGroups ? `\n\nGroup sizes: ${groupSizesText(result)}` : ""),
  );
}

export async function tables(
  study: string,
  options: CommonOptions & { readonly out: string; readonly purpose: "lab" | "share" },
): Promise<void> {
  const result = await library.writeStudyTables(study, options.out, options);
  result.warnings.forEach(warn);
  printResult(options, result, () => result.outputs.map((path) => `Wrote ${path}`).join("\n"));
}

type ExcludeFlags = CommonOptions & Omit<Parameters<typeof library.exclude>[1], "code"> & { readonly undo?: boolean };

export async function exclude(study: string, code: string, options: ExcludeFlags): Promise<void> {
  const change = await (options.undo ? library.undoExclusion : library.exclude)(study, { ...options, code });
  printResult(
    options,
    { code, ...change },
    () => `${scopeText(code, change)} is ${options.undo ? "included again" : "excluded"}.`,
  );
}

export async function unblind(
  study: string,
  code: string | undefined,
  options: CommonOptions & { readonly reason: string },
): Promise<void> {
  const codes = await library.unblind(study, { code, reason: options.reason });
  printResult(
    options,
    { codes },
    () => `Unblinded: ${codes.join(", ") || "nobody, as the study has no participants"}.`,
  );
}

type MergeFlags = CommonOptions &
  Partial<Record<"same" | "rename" | "skip", readonly string[]>> & { readonly dryRun?: boolean };

function decisionsOf({ same = [], rename = [], skip = [] }: MergeFlags): Record<string, MergeDecision> {
  const entries = [
    ...same.map((code) => [code, "same"] as const),
    ...skip.map((code) => [code, "skip"] as const),
    ...rename.map((pair) => [pair.replace(/=[^=]*$/, ""), { rename: pair.match(/=([^=]*)$/)?.[1] ?? "" }] as const),
  ];
  const [twice] = entries.find(([code], index) => entries.findIndex(([other]) => other === code) < index) ?? [];
  if (twice === undefined) return Object.fromEntries(entries);
  throw new UserError("bad-merge", { problem: `There are two decisions for ${twice}.`, remedy: "Give one." });
}

export async function merge(from: string, into: string | undefined, options: MergeFlags): Promise<void> {
  const result = await library.mergeLibraries(from, {
    library: into,
    decisions: decisionsOf(options),
    isPreview: options.dryRun,
    onProgress: ({ label, doneShare }) => showProgress(label, doneShare),
  });
  clearProgress();
  result.notes.forEach(warn);
  printResult(options, result, () => describeMerge(result, options.dryRun ?? false).join("\n"));
  if (result.collisions.length === 0) return;
  throw new UserError("code-collision", {
    problem: result.collisions.map(describeCollision).join("\n"),
    remedy: `These were not merged. Merge again with a decision for each: ${result.collisions
      .map(
        ({ code, freeCode, here }) =>
          `--rename ${code}=${freeCode} for another person${here ? `, --same ${code} for the same person` : ""}, or --skip ${code}`,
      )
      .join("; ")}.`,
  });
}

type LibraryFlags = CommonOptions & { readonly library?: string };

export async function station(prefix: string | undefined, options: LibraryFlags): Promise<void> {
  const station = await library.station({ library: options.library, prefix });
  printResult(options, { station }, () => `This library's codes start with ${station}, as in ${station}001.`);
}

export async function exportStudy(study: string, options: CommonOptions & { readonly out: string }): Promise<void> {
  await library.exportStudy(study, options.out, options);
  printResult(options, { file: options.out }, () => `Wrote ${options.out}`);
}

export async function importStudy(path: string, options: LibraryFlags): Promise<void> {
  const result = await library.importStudy(path, options);
  const added = result.addedProtocols.map((name) => `Added the protocol "${name}".`);
  printResult(options, result, () => [`Stored the plan of "${result.study}".`, ...added].join("\n"));
}
