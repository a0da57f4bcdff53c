// A group result as text for the terminal.
import { counted, decimal } from "../../../shared/core/figures.ts";
import { sum } from "../../../shared/core/numbers.ts";
import { groupedBy } from "../../../shared/measures/group/design.ts";
import { someOf } from "../../../shared/measures/group/recordings.ts";
import type { ClusterFinding, GroupResult, Tested } from "../../../shared/measures/results.ts";
import { ALPHA } from "../../../shared/statistics/test-result.ts";
import { textTable } from "../output.ts";

const pText = (p: number): string => (p < 0.001 ? "< 0.001" : p.toFixed(3));
const digitsFor = (value: number): number => (Math.abs(value) < 0.1 ? 3 : 2);

const withInterval = (value?: number, low?: number, high?: number): string =>
  value === undefined
    ? ""
    : `${decimal(value, digitsFor(value))}${low === undefined || high === undefined ? "" : ` [${[low, high].map((end) => decimal(end, digitsFor(value))).join(", ")}]`}`;

function statisticText({ statisticName, statistic, df, errorDf }: Tested): string {
  const dfs = [df, errorDf].flatMap((each) => (each === undefined ? [] : Number(each.toFixed(1))));
  return `${statisticName}${dfs.length > 0 ? `(${dfs.join(", ")})` : ""} = ${decimal(statistic)}`;
}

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

function clusterRow(
  { contrast, electrodes, fromSec, toSec = 0, fromHz, toHz, peak, p }: ClusterFinding,
  unit: string,
): string[] {
  const ms = (timeSec: number): string => decimal(1000 * timeSec, 0);
  const extent = [
    fromSec !== undefined && `${ms(fromSec)} to ${ms(toSec)} ms`,
    fromHz !== undefined && `${fromHz} to ${toHz} Hz`,
  ];
  const place = [
    peak.electrode,
    peak.timeSec !== undefined && `${ms(peak.timeSec)} ms`,
    peak.frequencyHz !== undefined && `${peak.frequencyHz} Hz`,
  ];
  return [
    contrast,
    extent.filter(Boolean).join(", "),
    someOf(electrodes, 8),
    `${decimal(peak.difference)} ${unit} (${place.filter(Boolean).join(", ")})`,
    pText(p),
  ];
}

function clusterText(result: Exclude<GroupResult, { kind: "compare" }>): string {
  const rows = result.clusters.map((cluster) => clusterRow(cluster, result.kind === "erp" ? "µV" : "dB"));
  if (rows.length > 0)
    return `Significant clusters\n${textTable([["", "extent", "electrodes", "peak", "p"], ...rows])}`;
  const smallest = result.differences.flatMap(({ smallestP }) => smallestP ?? []);
  return smallest.length > 0
    ? `No cluster is significant (smallest p ${pText(Math.min(...smallest))}).`
    : "No test was run.";
}

function countTable({ counts, kind }: GroupResult): string {
  const rows = [...groupedBy(counts, ({ condition }) => condition)].map(([condition, own]) => {
    const dropped = [
      ...groupedBy(
        own.flatMap((each) => Object.entries(each.dropped)),
        ([reason]) => reason,
      ),
    ];
    const reasons = dropped.map(([reason, entries]) => `${sum(entries.map(([, count]) => count))} ${reason}`);
    return [condition, String(sum(own.map(({ kept }) => kept))), reasons.join(", ") || "none"];
  });
  return textTable([
    ["", kind === "erp" || kind === "time-frequency" ? "epochs kept" : "trials kept", "dropped"],
    ...rows,
  ]);
}

export function resultText(result: GroupResult): string {
  const { study, design, counts, confounds } = result;
  const unitOf = (measure: string): string =>
    result.kind === "compare"
      ? (result.measures.find(({ name }) => name === measure)?.unit ?? "")
      : measure.endsWith("_latency")
        ? "ms"
        : "µV";
  const tests =
    "tests" in result ? [...result.tests, ...result.contrasts.filter(({ pAdjusted }) => pAdjusted < ALPHA)] : [];
  const participantCount = new Set(counts.map(({ participant }) => participant)).size;
  return [
    `${study.name}: ${counted(participantCount, "participant")}${study.simulated ? ", simulated data" : ""}\n${design.reason}`,
    countTable(result),
    ...(result.kind === "compare" ? [] : [clusterText(result)]),
    ...testTables(tests, unitOf),
    ...(tests.length > 0 ? ["Brackets hold 95% intervals. A star marks an adjusted p below 0.05."] : []),
    confounds.map(({ summary }) => summary).join("\n"),
  ].join("\n\n");
}
