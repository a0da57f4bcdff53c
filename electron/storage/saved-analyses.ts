// The saved analyses: one JSON file for each run, in the home folder.
import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, readdir, readFile } from "node:fs/promises";
import { basename, join } from "node:path";
import { messageOf, refuseNewerVersion, UserError } from "../../shared/core/errors.ts";
import { findingOf } from "../../shared/report/any-result.ts";
import {
  type AnalysisEntry,
  type DataRecord,
  SAVED_ANALYSIS_VERSION,
  type SavedAnalysis,
  savedAnalysisSchema,
} from "../../shared/report/saved-analysis.ts";
import { writeAtomically } from "../platform/files.ts";
import { noteCopies } from "./library/copies.ts";
import { isMissing } from "./library/documents.ts";

export const analysisPath = (homeFolder: string, id: string): string => join(homeFolder, "analyses", basename(id));

/** Notes a file that was made from these data, so that a withdrawal lists it, or deletes it if it is a `result`. */
export const noteMadeFrom = ({ inputs }: DataRecord, path: string, kind?: "result"): Promise<void> =>
  noteCopies(
    inputs.flatMap((input) => (input.participant === undefined ? [] : input.path)),
    path,
    kind,
  );

/** Returns the path of the new file. */
export async function saveAnalysis(homeFolder: string, analysis: SavedAnalysis): Promise<string> {
  const time = analysis.createdAt.slice(0, 19).replaceAll(":", "");
  const path = analysisPath(homeFolder, `${time}-${analysis.run.kind}-${randomBytes(3).toString("hex")}.json`);
  await mkdir(join(homeFolder, "analyses"), { recursive: true });
  // The notes come first, so that a crash cannot leave a file that a withdrawal would miss.
  await noteMadeFrom(analysis.data, path, "result");
  if (analysis.data.inputs.some((input) => !existsSync(input.path)))
    throw new Error("Some of its recordings were removed while it ran.");
  await writeAtomically(path, `${JSON.stringify(analysis)}\n`);
  return path;
}

export async function readAnalysis(path: string): Promise<SavedAnalysis> {
  try {
    const json = JSON.parse((await readFile(path, "utf8")).replace(/^\uFEFF/, ""));
    if (json?.format === "circumplex-analysis" && Number.isInteger(json.version))
      refuseNewerVersion(`"${path}"`, json.version, SAVED_ANALYSIS_VERSION);
    const analysis = { ...savedAnalysisSchema.parse(json), result: json.result };
    // A result that lacks its main parts fails here, and not halfway through a report.
    findingOf(analysis.result);
    return analysis;
  } catch (error) {
    if (error instanceof UserError) throw error;
    throw new UserError("bad-analysis", {
      problem: isMissing(error)
        ? `There is no saved analysis at "${path}". A withdrawal deletes the analyses that held the participant's data.`
        : `"${path}" is not a saved analysis, or is damaged.`,
      remedy: "Choose another saved analysis, or run the analysis again.",
    });
  }
}

export type AnalysisList = { readonly analyses: readonly AnalysisEntry[]; readonly problems: readonly string[] };

/** The newest first. A saved file never changes, so a caller that lists often may keep `known` between calls. */
export async function listAnalyses(
  homeFolder: string,
  known = new Map<string, AnalysisEntry>(),
): Promise<AnalysisList> {
  const names = await readdir(join(homeFolder, "analyses")).catch((error): string[] => {
    if (isMissing(error)) return [];
    throw error;
  });
  const problems: string[] = [];
  for (const id of known.keys()) if (!names.includes(id)) known.delete(id);
  for (const id of names.filter((name) => name.endsWith(".json") && !name.startsWith(".") && !known.has(name))) {
    await readAnalysis(analysisPath(homeFolder, id)).then(
      ({ title, createdAt, result }) => known.set(id, { id, title, createdAt, finding: findingOf(result) }),
      (error) => problems.push(messageOf(error)),
    );
  }
  return { analyses: [...known.values()].sort((a, b) => b.createdAt.localeCompare(a.createdAt)), problems };
}
