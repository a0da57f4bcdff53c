// How two saved analyses differ, and how a study differs from the data that an analysis had.
import { counted } from "../core/figures.ts";
import { someOf } from "../measures/group/recordings.ts";
import { clusterExtent, keptCount, measureOf, pText, withInterval } from "./group/wording.ts";
import { type AnyResult, type DataRecord, isGroupResult, type SavedAnalysis } from "./saved-analysis.ts";
import { isLeaderboard } from "./sections.ts";
import { headlineAxis, headlineText, methodLabel, verdictLabel } from "./wording.ts";

const nameOf = (path: string): string => path.split(/[\\/]/).pop() ?? path;

/** One sentence for each kind of change. Files are known by their content, so a study that has moved has not changed. */
export function dataChanges(before: DataRecord, after: DataRecord): string[] {
  const lacking = (own: DataRecord, other: DataRecord): string[] => {
    const hashes = new Set(other.inputs.map(({ hash }) => hash));
    return own.inputs.flatMap(({ path, hash }) => (hashes.has(hash) ? [] : path));
  };
  const [old, fresh] = [lacking(before, after), lacking(after, before)];
  const files: [string[], string][] = [
    [old.filter((path) => fresh.includes(path)), "changed"],
    [old.filter((path) => !fresh.includes(path)), "went missing"],
    [fresh.filter((path) => !old.includes(path)), "joined the study"],
  ];
  const excluded = ({ exclusions }: DataRecord): string =>
    exclusions
      .map(({ participant, session, recording, trial, electrode }) =>
        JSON.stringify([participant, session, nameOf(String(recording)), trial, electrode]),
      )
      .sort()
      .join();
  return [
    ...files.flatMap(([paths, what]) =>
      paths.length > 0 ? `${counted(paths.length, "file")} ${what}: ${someOf(paths.map(nameOf))}.` : [],
    ),
    ...(before.labelsHash === after.labelsHash ? [] : ["The trials, labels or markers changed."]),
    ...(excluded(before) === excluded(after)
      ? []
      : [`The exclusions changed (${before.exclusions.length} before, ${after.exclusions.length} after).`]),
  ];
}

type Named = [name: string, value: string];

function keyFigures(result: AnyResult): Named[] {
  if (!isGroupResult(result)) {
    const scored = isLeaderboard(result) ? result.entries : [{ ...result, method: undefined }];
    return [
      ["Trials", String(result.trials)],
      ...scored.map(
        ({ method, score, verdict, test }): Named => [
          [headlineAxis(result.task), ...(method ? [methodLabel(method)] : [])].join(", "),
          [headlineText(score), verdictLabel(verdict, test), ...(test ? [`p ${pText(test.pValue)}`] : [])].join(", "),
        ],
      ),
      ...(isLeaderboard(result) ? [] : [["Baseline", headlineText(result.baseline)] satisfies Named]),
    ];
  }
  const { tests = [] } = "tests" in result ? result : {};
  const { differences = [], clusters = [] } = "clusters" in result ? result : {};
  return [
    ["Trials or epochs kept", String(keptCount(result.counts))],
    ...differences.map(({ name }): Named => {
      const own = clusters.filter(({ contrast }) => contrast === name);
      return [
        `Clusters of ${name}`,
        own.map((each) => `${clusterExtent(each)}, p ${pText(each.p)}`).join("; ") || "none",
      ];
    }),
    ...tests.map(
      (test): Named => [
        [measureOf(result, test.measure).label, test.electrode, test.contrast ?? test.effect]
          .filter(Boolean)
          .join(", "),
        `${test.effectName} ${withInterval(test.effectSize, test.effectLow, test.effectHigh)}, adjusted p ${pText(test.pAdjusted)}`,
      ],
    ),
  ];
}

function settingsOf({
  run: { kind, settings, read, stated, subjects, target },
  appVersion,
  result,
}: SavedAnalysis): Named[] {
  const all = {
    analysis: kind,
    study: result.study.name,
    version: appVersion,
    target,
    subjects,
    ...read,
    ...stated,
    ...settings,
  };
  const textOf = (value: unknown): string =>
    Array.isArray(value) ? value.join(", ") : typeof value === "object" ? JSON.stringify(value) : String(value);
  return Object.entries(all).flatMap(([key, value]): Named[] => (value === undefined ? [] : [[key, textOf(value)]]));
}

export type Pair = { readonly name: string; readonly first?: string; readonly second?: string };

function paired(first: Named[], second: Named[]): Pair[] {
  const [a, b] = [new Map(first), new Map(second)];
  return [...new Set([...a.keys(), ...b.keys()])].map((name) => ({ name, first: a.get(name), second: b.get(name) }));
}

export type AnalysisDifferences = {
  /** Only those that differ. */
  readonly settings: readonly Pair[];
  readonly data: readonly string[];
  readonly results: readonly Pair[];
};

export const differs = ({ first, second }: Pair): boolean => first !== second;

export const analysisDifferences = (first: SavedAnalysis, second: SavedAnalysis): AnalysisDifferences => ({
  settings: paired(settingsOf(first), settingsOf(second)).filter(differs),
  data: dataChanges(first.data, second.data),
  results: paired(keyFigures(first.result), keyFigures(second.result)),
});

/** The result, with a warning if its data have changed since. */
export const withChanges = (result: AnyResult, changes: readonly string[]): AnyResult =>
  changes.length === 0
    ? result
    : {
        ...result,
        warnings: [`The data have changed since this analysis ran. ${changes.join(" ")}`, ...result.warnings],
      };
