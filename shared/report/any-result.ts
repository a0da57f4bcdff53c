// What a group result and a model's evaluation both have: a title, a finding, a report and tables.
import { counted } from "../core/figures.ts";
import { csvText } from "../formats/text/csv-writer.ts";
import { resultTables } from "../measures/group/result-tables.ts";
import { renderGroupReport } from "./group/sections.ts";
import { groupTitle, isSignificant } from "./group/wording.ts";
import { renderReport } from "./html.ts";
import { type AnyResult, isGroupResult } from "./saved-analysis.ts";
import { isLeaderboard, titleOf } from "./sections.ts";
import { csvTables } from "./tables.ts";
import { headlineText, methodLabel, verdictLabel } from "./wording.ts";

export const titleOfAny = (result: AnyResult): string => (isGroupResult(result) ? groupTitle(result) : titleOf(result));

export const reportOfAny = (result: AnyResult, electrode?: string): string =>
  isGroupResult(result) ? renderGroupReport(result, electrode) : renderReport(result);

export const tablesOfAny = (result: AnyResult): { name: string; csv: string }[] =>
  isGroupResult(result)
    ? resultTables(result).map(([name, rows]) => ({ name, csv: csvText(rows) }))
    : csvTables(result);

/** A few words for a list. */
export function findingOf(result: AnyResult): string {
  const simulated = result.study.simulated ? ["simulated data"] : [];
  if (!isGroupResult(result)) {
    const { verdict, test } = isLeaderboard(result) ? result.entries[0] : result;
    const words = isLeaderboard(result)
      ? `best: ${methodLabel(result.entries[0].method)}`
      : `${headlineText(result.score)} against a baseline of ${headlineText(result.baseline)}`;
    return [verdictLabel(verdict, test), words, ...simulated].join("; ");
  }
  const tests = "tests" in result ? result.tests : [];
  return [
    ...("clusters" in result ? [counted(result.clusters.length, "significant cluster")] : []),
    ...(tests.length > 0
      ? [`${tests.filter(isSignificant).length} of ${counted(tests.length, "test")} significant`]
      : []),
    ...(result.confounds.some(({ explains }) => explains) ? ["possible confound"] : []),
    ...simulated,
  ].join("; ");
}
