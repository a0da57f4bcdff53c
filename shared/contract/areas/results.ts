import * as z from "zod";
import type { Column } from "../../measures/group/columns.ts";
import type { MeasureInfo } from "../../measures/measure.ts";
import type { GroupResult } from "../../measures/results.ts";
import type { AnalysisDifferences } from "../../report/analysis-differences.ts";
import type { AnalysisEntry, SavedAnalysis } from "../../report/saved-analysis.ts";
import { command, returns, topic } from "../define.ts";
import { studyChoice } from "./analysis.ts";

/** What can be asked of a study. */
export type StudyOutline = {
  readonly name: string;
  readonly participantCount: number;
  readonly recordingCount: number;
  readonly trialCount: number;
  readonly columns: readonly Column[];
  readonly measures: readonly Pick<MeasureInfo, "name" | "label">[];
  readonly warnings: readonly string[];
};

export type ResultsState = {
  readonly study: StudyOutline | null;
  /** The analysis that was last run or reopened. It has no `id` if it could not be saved. */
  readonly shown: (SavedAnalysis & { readonly id?: string }) | null;
  /** The participants so far, while a question is being answered. */
  readonly partial?: GroupResult;
  /** How the shown analysis's data have changed since it ran. */
  readonly changes: readonly string[];
  /** Rises whenever saved analyses are added or deleted. */
  readonly revision: number;
};

const settings = z.record(z.string(), z.unknown());
const analysisId = z.object({ id: z.string() });
const file = z.object({ fileId: z.string() });

/** Opening a study, running and measuring are jobs of the kind `results`, one at a time. */
export const resultsCommands = {
  "results.open": command(studyChoice, returns<StudyOutline>()),
  "results.run": command(
    z.object({ kind: z.enum(["compare", "erp", "spectrum", "time-frequency"]), settings }),
    returns(),
  ),
  /** Writes the open study's tidy table, and returns the warnings. */
  "results.saveMeasures": command(file.extend({ settings }), returns<readonly string[]>()),
  "results.saveReport": command(file.extend({ electrode: z.string().optional() }), returns()),
  /** Into a new folder inside the one chosen, whose name it returns. */
  "results.saveTables": command(z.object({ folderId: z.string() }), returns<string>()),
  /** `content` is an SVG's text, or a PNG in base 64. */
  "results.saveFigure": command(file.extend({ type: z.enum(["svg", "png"]), content: z.string() }), returns()),
  /** Looks whether the shown analysis's data have changed. */
  "results.check": command(z.void(), returns()),
  "results.list": command(z.void(), returns<{ analyses: readonly AnalysisEntry[]; problems: readonly string[] }>()),
  "results.reopen": command(analysisId, returns()),
  "results.rerun": command(analysisId, returns()),
  "results.delete": command(analysisId, returns()),
  "results.compare": command(z.object({ first: z.string(), second: z.string() }), returns<AnalysisDifferences>()),
};

export const resultsTopics = { results: topic<ResultsState>() };
