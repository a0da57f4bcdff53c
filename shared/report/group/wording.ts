// A group result in words.
import { counted, decimal } from "../../core/figures.ts";
import { sum } from "../../core/numbers.ts";
import { groupedBy } from "../../measures/group/design.ts";
import { someOf } from "../../measures/group/recordings.ts";
import type { ClusterFinding, GroupResult, Tested, TrialCount } from "../../measures/results.ts";
import type { QuestionKind } from "../../measures/settings.ts";
import { ALPHA } from "../../statistics/test-result.ts";

export const QUESTION_LABELS: Readonly<Record<QuestionKind, string>> = {
  compare: "Compare a measure",
  erp: "Event-related potentials",
  spectrum: "Spectrum",
  "time-frequency": "Time–frequency",
};

export const pText = (p: number): string => (p < 0.001 ? "< 0.001" : p.toFixed(3));
const pClause = (p: number): string => `p ${p < 0.001 ? "" : "= "}${pText(p)}`;
const digitsFor = (value: number): number => (Math.abs(value) < 0.1 ? 3 : 2);

/** "−6.10 [−7.70, −4.50]". `between` stands before the bracket. */
export function withInterval(value?: number, low?: number, high?: number, between = " "): string {
  if (value === undefined) return "";
  const [middle, ...ends] = [value, low, high].map((each) => decimal(each ?? NaN, digitsFor(value)));
  return low === undefined || high === undefined ? middle : `${middle}${between}[${ends.join(", ")}]`;
}

export function statisticText({ statisticName, statistic, df, errorDf }: Tested): string {
  const dfs = [df, errorDf].flatMap((each) => (each === undefined ? [] : Number(each.toFixed(1))));
  return `${statisticName}${dfs.length > 0 ? `(${dfs.join(", ")})` : ""} = ${decimal(statistic)}`;
}

export const isSignificant = ({ pAdjusted }: Tested): boolean => pAdjusted < ALPHA;
export const strongestOf = (tests: readonly Tested[]): Tested | undefined =>
  tests.toSorted((a, b) => (a.p ?? 1) - (b.p ?? 1))[0];

export function measureOf(result: GroupResult, name: string): { readonly label: string; readonly unit: string } {
  if (result.kind === "compare") return result.measures.find((each) => each.name === name) ?? { label: name, unit: "" };
  return { label: name.replace(/_(?=[a-z]+$)/, " "), unit: name.endsWith("_latency") ? "ms" : "µV" };
}

/** Turns "power_alpha at O1" into "Alpha power at O1". */
export const withMeasureLabels = (result: GroupResult, text: string): string =>
  text.replace(/\w+_\w+/g, (name) => measureOf(result, name).label);

export const withUnit = (words: string, unit: string): string => (unit ? `${words} (${unit})` : words);
export const waveUnit = ({ kind }: GroupResult): string => (kind === "erp" ? "µV" : "dB");
export const countedThing = ({ kind }: GroupResult): string =>
  kind === "erp" || kind === "time-frequency" ? "epoch" : "trial";
const milliseconds = (timeSec: number): string => decimal(1000 * timeSec, 0);

export const clusterExtent = ({ fromSec, toSec = 0, fromHz, toHz }: ClusterFinding): string =>
  [
    fromSec !== undefined && `${milliseconds(fromSec)} to ${milliseconds(toSec)} ms`,
    fromHz !== undefined && `${fromHz} to ${toHz} Hz`,
  ]
    .filter(Boolean)
    .join(", ");

export function clusterPeak({ peak }: ClusterFinding, unit: string): string {
  const place = [
    peak.electrode,
    peak.timeSec !== undefined && `${milliseconds(peak.timeSec)} ms`,
    peak.frequencyHz !== undefined && `${peak.frequencyHz} Hz`,
  ];
  return `${decimal(peak.difference)} ${unit} (${place.filter(Boolean).join(", ")})`;
}

export const keptCount = (counts: readonly TrialCount[]): number => sum(counts.map(({ kept }) => kept));

/** "12 artefact, 1 gap". Empty if nothing was dropped. */
export function droppedText(counts: readonly TrialCount[]): string {
  const entries = counts.flatMap(({ dropped }) => Object.entries(dropped));
  return [...groupedBy(entries, ([reason]) => reason)]
    .map(([reason, own]) => `${sum(own.map(([, count]) => count))} ${reason}`)
    .join(", ");
}

const participantCount = ({ counts }: GroupResult): number =>
  new Set(counts.flatMap(({ participant, kept }) => (kept > 0 ? participant : []))).size;

export function groupTitle(result: GroupResult): string {
  const what =
    result.kind === "compare"
      ? someOf(
          result.measures.map(({ label }) => label),
          3,
        )
      : QUESTION_LABELS[result.kind];
  return `${what} by ${result.settings.by.join(" × ")} in ${result.study.name}`;
}

export const groupSubtitle = (result: GroupResult): string =>
  [
    counted(participantCount(result), "participant"),
    `${counted(keptCount(result.counts), countedThing(result))} kept`,
    ...(result.study.simulated ? ["simulated data"] : []),
  ].join(" · ");

export function methodsParagraph(result: GroupResult): string {
  const { study, steps, design, counts, exclusions, inputs } = result;
  const dropped = droppedText(counts);
  const droppedCount = sum(counts.flatMap((count) => Object.values(count.dropped)));
  const leftOut = new Set(design.missingCells.map(({ participant }) => participant)).size;
  const from = inputs.length > 0 ? `${counted(inputs.length, "recording")} of ` : "";
  return [
    `${study.simulated ? "Simulated data" : "Data"} from ${from}${counted(participantCount(result), "participant")} were analysed with Circumplex.`,
    ...steps,
    `The analysis kept ${counted(keptCount(counts), countedThing(result))} and dropped ${dropped ? `${droppedCount} (${dropped})` : "none"}.`,
    exclusions.length > 0 && `The study had ${counted(exclusions.length, "exclusion")}.`,
    leftOut > 0 && `Tests left out ${counted(leftOut, "participant")} where a condition was missing.`,
  ]
    .filter(Boolean)
    .join(" ");
}

const CORRECTED = { holm: "Holm-adjusted", fdr: "FDR-adjusted", none: "uncorrected" } as const;

/** One sentence for each measure and effect, with the figures of the electrode that has the smallest p. */
function testSentences(result: Extract<GroupResult, { tests: unknown }>): string[] {
  const families = groupedBy(result.tests, ({ measure, contrast, effect }) => `${measure} ${contrast ?? effect}`);
  return [...families.values()].map((own) => {
    const best = strongestOf(own) as Tested;
    const { label, unit } = measureOf(result, best.measure);
    const found = own.filter(isSignificant).map(({ electrode }) => electrode);
    const isCorrelation = best.conditions.length === 0;
    const claim = isCorrelation
      ? `${found.length > 0 ? "correlated" : "did not correlate significantly"} with ${best.effect}`
      : `${found.length > 0 ? "differed" : "did not differ significantly"} by ${best.effect}`;
    const where =
      own.length === 1
        ? `${best.electrode && ` at ${best.electrode}`}:`
        : ` at ${found.length || "any"} of ${own.length} electrodes${found.length > 0 && found.length < own.length ? ` (${someOf(found, 14)})` : ""}. The smallest p was at ${best.electrode}:`;
    const figures = [
      best.contrast &&
        best.difference !== undefined &&
        `${best.contrast} = ${withInterval(best.difference, best.low, best.high, `${unit && ` ${unit}`}, 95% CI `)}`,
      statisticText(best),
      `${CORRECTED[result.settings.correction]} ${pClause(best.pAdjusted)}`,
      best.effectSize !== undefined &&
        `${best.effectName} = ${withInterval(best.effectSize, best.effectLow, best.effectHigh, ", 95% CI ")}`,
      `n = ${counted(best.n, result.design.unit)}`,
    ];
    return `${label} ${claim}${where} ${figures.filter(Boolean).join(", ")}.`;
  });
}

function clusterSentences(result: Exclude<GroupResult, { kind: "compare" }>): string[] {
  return result.differences.map(({ name, smallestP, n }) => {
    if (smallestP === undefined) return `The difference ${name} was not tested.`;
    const own = result.clusters.filter(({ contrast }) => contrast === name);
    const units = `n = ${counted(n, result.design.unit)}`;
    if (own.length === 0)
      return `A cluster-based permutation test found no significant difference for ${name} (smallest ${pClause(smallestP)}, ${units}).`;
    const clusters = own.map(
      (cluster) =>
        `${clusterExtent(cluster)} at ${someOf(cluster.electrodes, 8)}, with a peak of ${clusterPeak(cluster, waveUnit(result))}, ${pClause(cluster.p)}`,
    );
    return `A cluster-based permutation test found a significant difference for ${name} (${units}). The ${own.length > 1 ? "clusters" : "cluster"} spanned about ${clusters.join("; and ")}.`;
  });
}

/** The findings as a paper states them. What limits them is part of the text, so that it is copied with them. */
export function resultSentences(result: GroupResult): string[] {
  if (result.partial) return [];
  const confounds = result.confounds.flatMap(({ explains, kind }) => (explains ? kind : []));
  return [
    ...(result.study.simulated ? ["These data are simulated."] : []),
    ...(result.kind === "compare" ? [] : clusterSentences(result)),
    ...("tests" in result ? testSentences(result) : []),
    ...(result.design.unit === "participant" ? [] : ["The result holds for this one participant."]),
    ...(confounds.length > 0 ? [`Confounds that could explain a difference: ${confounds.join(", ")}.`] : []),
  ];
}
