// A group result as text for the terminal.
import { counted } from "../../../shared/core/figures.ts";
import { groupedBy } from "../../../shared/measures/group/design.ts";
import { someOf } from "../../../shared/measures/group/recordings.ts";
import type { GroupResult, Tested } from "../../../shared/measures/results.ts";
import {
  clusterExtent,
  clusterPeak,
  countedThing,
  droppedText,
  keptCount,
  measureOf,
  pText,
  statisticText,
  waveUnit,
  withInterval,
} from "../../../shared/report/group/wording.ts";
import { ALPHA } from "../../../shared/statistics/test-result.ts";
import { textTable } from "../output.ts";

/** One table for each measure and effect. */
function testTables(tests: readonly Tested[], unitOf: (measure: string) => string): string[] {
  return [...groupedBy(tests, ({ measure, contrast, effect }) => `${measure}: ${contrast ?? effect}`)].map(
    ([title, own]) => {
      const [{ test, effectName, measure, contrast }] = own;
      const rows = own.map((each) => [
        each.electrode,
        String(each.n),
        ...(contrast ? [withInterval(each.difference, each.low, each.high)] : []),
        withInterval(each.effectSize, each.effectLow, each.effectHigh),
        statisticText(each),
        pText(each.p),
        `${pText(each.pAdjusted)}${each.pAdjusted < ALPHA ? " *" : ""}`,
      ]);
      const difference = contrast ? [`difference ${unitOf(measure)}`.trim()] : [];
      return `${title} (${test})\n${textTable([["", "n", ...difference, effectName, "", "p", "adjusted p"], ...rows])}`;
    },
  );
}

function clusterText(result: Exclude<GroupResult, { kind: "compare" }>): string {
  const rows = result.clusters.map((cluster) => [
    cluster.contrast,
    clusterExtent(cluster),
    someOf(cluster.electrodes, 8),
    clusterPeak(cluster, waveUnit(result)),
    pText(cluster.p),
  ]);
  if (rows.length > 0)
    return `Significant clusters\n${textTable([["", "extent", "electrodes", "peak", "p"], ...rows])}`;
  const smallest = result.differences.flatMap(({ smallestP }) => smallestP ?? []);
  return smallest.length > 0
    ? `No cluster is significant (smallest p ${pText(Math.min(...smallest))}).`
    : "No test was run.";
}

function countTable(result: GroupResult): string {
  const rows = [...groupedBy(result.counts, ({ condition }) => condition)].map(([condition, own]) => [
    condition,
    String(keptCount(own)),
    droppedText(own) || "none",
  ]);
  return textTable([["", `${countedThing(result)}s kept`, "dropped"], ...rows]);
}

export function resultText(result: GroupResult): string {
  const { study, design, counts, confounds } = result;
  const tests =
    "tests" in result ? [...result.tests, ...result.contrasts.filter(({ pAdjusted }) => pAdjusted < ALPHA)] : [];
  const participantCount = new Set(counts.map(({ participant }) => participant)).size;
  return [
    `${study.name}: ${counted(participantCount, "participant")}${study.simulated ? ", simulated data" : ""}\n${design.reason}`,
    countTable(result),
    ...(result.kind === "compare" ? [] : [clusterText(result)]),
    ...testTables(tests, (measure) => measureOf(result, measure).unit),
    ...(tests.length > 0 ? ["Brackets hold 95% intervals. A star marks an adjusted p below 0.05."] : []),
    confounds.map(({ summary }) => summary).join("\n"),
  ].join("\n\n");
}
