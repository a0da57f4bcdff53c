// Joins a study's windows into one data set in shared memory.
import { basename } from "node:path";
import { electrodeName } from "../../../shared/core/electrodes.ts";
import { sum } from "../../../shared/core/numbers.ts";
import { rowsByGroup } from "../../../shared/learning/folds.ts";
import type { Dataset, RowRange } from "../../../shared/methods/fitting/dataset.ts";
import { featureColumns } from "../../../shared/pipelines/features/index.ts";
import type { Recipe } from "../../../shared/pipelines/recipe.ts";
import { CONFOUND_COLUMNS, type FeatureColumn } from "../../../shared/pipelines/window-table.ts";
import type { StudyRecording, Trial } from "../../../shared/study/study.ts";
import type { ExtractedWindows, RecordingHeader } from "./extraction.ts";

/** `windows` is null for a recording that was not needed. */
export type RecordingFeatures = {
  readonly recording: StudyRecording;
  readonly header: RecordingHeader;
  readonly windows: ExtractedWindows | null;
};

const MAX_WARNINGS = 12;

const shared32 = (count: number): Float32Array => new Float32Array(new SharedArrayBuffer(4 * count));
const shared64 = (count: number): Float64Array => new Float64Array(new SharedArrayBuffer(8 * count));

function sharedRows(lists: readonly (readonly number[])[]): Int32Array[] {
  const all = new Int32Array(new SharedArrayBuffer(4 * sum(lists.map(({ length }) => length))));
  let at = 0;
  return lists.map((rows) => {
    all.set(rows, at);
    at += rows.length;
    return all.subarray(at - rows.length, at);
  });
}

/** The indices of each session's recordings, ordered by start time if all have one, and otherwise as listed. */
function sessionsOf(parts: readonly Omit<RecordingFeatures, "windows">[]): number[][] {
  const keys = parts.map(({ recording }) => JSON.stringify([recording.participant, recording.session]));
  const startOf = (partIndex: number): number => Date.parse(parts[partIndex].header.startedAt ?? "");
  return [...rowsByGroup(keys).values()].map((partIndices) =>
    partIndices.map(startOf).some(Number.isNaN) ? partIndices : partIndices.sort((a, b) => startOf(a) - startOf(b)),
  );
}

/** Each trial's rank when sessions are taken in turn, and each session's trials in order of time. */
export function trialOrder(parts: readonly Omit<RecordingFeatures, "windows">[]): number[] {
  const startOf = ({ span }: Trial): number => span?.startSec ?? 0;
  const inOrder = sessionsOf(parts)
    .flat()
    .flatMap((partIndex) => parts[partIndex].recording.trials.toSorted((a, b) => startOf(a) - startOf(b)));
  const ranks = new Map(inOrder.map((trial, rank) => [trial, rank]));
  return parts.flatMap(({ recording }) => recording.trials.map((trial) => ranks.get(trial) ?? 0));
}

export function assemble(parts: readonly RecordingFeatures[], recipe: Recipe): Dataset {
  const columns = featureColumns(recipe);
  const rowCount = sum(parts.map(({ windows }) => windows?.startsSec.length ?? 0));
  const table = { rowCount, columnCount: columns.length, values: shared32(rowCount * columns.length) };
  const confoundCount = CONFOUND_COLUMNS.length;
  const confounds = { rowCount, columnCount: confoundCount, values: shared32(rowCount * confoundCount) };
  const timesSec = shared64(rowCount);
  const trialRows = parts.map(({ recording }) => recording.trials.map((): number[] => []));
  const sessions: RowRange[] = [];
  let row = 0;
  for (const partIndices of sessionsOf(parts)) {
    const start = row;
    for (const partIndex of partIndices) {
      const { windows } = parts[partIndex];
      if (!windows) continue;
      table.values.set(windows.values, row * columns.length);
      confounds.values.set(windows.confounds, row * confoundCount);
      const offsetSec = row > start ? timesSec[row - 1] + recipe.windowSec : 0;
      for (const [window, trial] of windows.trialIndices.entries()) {
        if (trial >= 0) trialRows[partIndex][trial].push(row);
        timesSec[row++] = offsetSec + windows.startsSec[window];
      }
    }
    sessions.push({ start, end: row });
  }
  const used = parts.filter(({ windows }) => windows);
  return {
    recipe,
    columns,
    table,
    trialRows: sharedRows(trialRows.flat()),
    sessions,
    timesSec,
    confounds,
    hasMotion: used.some(({ windows }) => windows?.hasMotion),
    corrections: used.flatMap(({ windows }) => windows?.corrections ?? []),
    simulated: used.some(({ header }) => header.simulated),
    warnings: warningsOf(used),
  };
}

/** A warning that several files share is given once. */
function warningsOf(parts: readonly RecordingFeatures[]): string[] {
  const all = parts.flatMap(({ recording, windows }) => {
    const name = basename(recording.path);
    const unsaved =
      windows?.origin === "unsaved" ? ["The cache cannot be written, so the next run will not be faster."] : [];
    return [...(windows?.warnings ?? []), ...unsaved].map((text) => ({ name, text }));
  });
  const kinds = all.map(({ name, text }) => text.replaceAll(name, "").replace(/\d+/g, "0"));
  const warnings = [...rowsByGroup(kinds).values()].map(([first, ...others]) => {
    const { name, text } = all[first];
    const likewise = others.length > 0 ? ` (Likewise in ${others.length} more.)` : "";
    return `${text.includes(name) ? "" : `${name}: `}${text}${likewise}`;
  });
  const omittedCount = warnings.length - MAX_WARNINGS;
  return omittedCount > 0 ? [...warnings.slice(0, MAX_WARNINGS), `And ${omittedCount} more warnings.`] : warnings;
}

/** Names such as `bandPower_alpha.O1` tell a column's feature, band and electrodes. */
function columnNamed(name: string): FeatureColumn {
  const [, key = name, sites = ""] = name.match(/^(.+)[._]([^._]+)$/) ?? [];
  const channels = sites.split("-").map(electrodeName);
  const band = name.match(/delta|theta|alpha|beta|gamma/i)?.[0].toLowerCase();
  return channels.every((channel) => channel !== null)
    ? { name, key, channels, band }
    : { name, key: name, channels: [], band };
}

export function assembleTable(columnNames: readonly string[], trials: readonly Trial[]): Dataset {
  const rowCount = sum(trials.map(({ featureRows = [] }) => featureRows.length));
  const table = { rowCount, columnCount: columnNames.length, values: shared64(rowCount * columnNames.length) };
  const timesSec = shared64(rowCount);
  const trialRows = trials.map((): number[] => []);
  const sessions: RowRange[] = [];
  let row = 0;
  for (const own of rowsByGroup(trials.map(({ participant }) => participant)).values()) {
    const start = row;
    for (const trial of own) {
      for (const features of trials[trial].featureRows ?? []) {
        table.values.set(features, row * columnNames.length);
        timesSec[row] = row - start;
        trialRows[trial].push(row++);
      }
    }
    sessions.push({ start, end: row });
  }
  const columns = columnNames.map(columnNamed);
  const absent = { recipe: null, confounds: null, hasMotion: false, corrections: [], simulated: false, warnings: [] };
  return { ...absent, columns, table, trialRows: sharedRows(trialRows), sessions, timesSec };
}
