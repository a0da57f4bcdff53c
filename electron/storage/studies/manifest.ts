// A trials.csv: one row for each trial, naming its file and participant.
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { UserError } from "../../../shared/core/errors.ts";
import { indices } from "../../../shared/core/numbers.ts";
import type { Scale } from "../../../shared/core/ratings.ts";
import type { TimeRange } from "../../../shared/core/recording.ts";
import { responseTimesOf } from "../../../shared/formats/bids/read-events.ts";
import { EXCLUDED_COLUMN, SCALE_SUFFIXES } from "../../../shared/formats/export/trial-list.ts";
import { isMissing } from "../../../shared/formats/text/numbers.ts";
import type { Row } from "../../../shared/formats/text/rows.ts";
import { findColumn, numberAt, readTable, type Table } from "../../../shared/formats/text/table.ts";
import type {
  ListedRecording,
  ListedTrial,
  LoadOptions,
  StudyLayout,
  StudyListing,
} from "../../../shared/study/layout.ts";
import type { Exclusion } from "../../../shared/study/study.ts";
import { isFolder, stemOf } from "../../platform/files.ts";
import {
  badRow,
  labelName,
  labelReader,
  PARTICIPANT_COLUMNS,
  requiredCell,
  requiredColumn,
  spellingWarnings,
} from "./labels.ts";
import { featureTableStudy } from "./table.ts";

const MANIFEST_NAME = "trials.csv";
const LAYOUT =
  'A list of trials needs the columns "file" and "subject"; a feature table needs "subject", "trial", the target and numeric features.';

export const tableStudy: StudyLayout = {
  name: "Table",
  recognises: async (path) =>
    (await isFolder(path)) ? existsSync(join(path, MANIFEST_NAME)) : /\.(csv|tsv|txt)$/i.test(path),
  async load(given, options) {
    const path = (await isFolder(given)) ? join(given, MANIFEST_NAME) : given;
    const table = readTable(basename(path), await readFile(path), ["file", "subject", "trial"]);
    if (table.rows.length === 0) {
      throw new UserError("bad-study", { problem: `"${table.name}" has no rows.`, remedy: LAYOUT });
    }
    const name = basename(path) === MANIFEST_NAME ? basename(dirname(path)) : stemOf(path);
    const participant = requiredColumn(table, PARTICIPANT_COLUMNS, LAYOUT);
    if (findColumn(table, "file") < 0) {
      return featureTableStudy(name, table, { participant, trial: requiredColumn(table, ["trial"], LAYOUT) }, options);
    }
    return manifestStudy(name, table, dirname(path), options);
  },
};

function manifestStudy(name: string, whole: Table, folder: string, { targets = [] }: LoadOptions): StudyListing {
  const excludedColumn = findColumn(whole, EXCLUDED_COLUMN);
  const isExcluded = ({ cells }: Row): boolean =>
    !isMissing(cells[excludedColumn] ?? "") && !/^(0|no|false)$/i.test(cells[excludedColumn]);
  // Excluded rows have no say in how the columns are understood.
  const table = { ...whole, rows: whole.rows.filter((row) => !isExcluded(row)) };
  const at = {
    file: findColumn(table, "file"),
    participant: findColumn(table, ...PARTICIPANT_COLUMNS),
    trial: findColumn(table, "trial"),
    onset: findColumn(table, "onset_s", "onset", "onset_sec"),
    duration: findColumn(table, "duration_s", "duration", "duration_sec"),
    excluded: excludedColumn,
  };
  const isLabel = (column: number): boolean =>
    table.columns[column] !== "" &&
    !Object.values(at).includes(column) &&
    !SCALE_SUFFIXES.some((suffix) => table.columns[column].toLowerCase().endsWith(suffix));
  const labels = indices(table.columns.length).filter(isLabel);
  const labelsOf = labelReader(table, labels, targets);
  const [session, stimulus] = [findColumn(table, "session"), findColumn(table, "stimulus")];
  const recordings = new Map<string, Omit<ListedRecording, "trials"> & { trials: [line: number, ListedTrial][] }>();

  function addTrial(row: Row, excluded?: string): { path: string; span?: TimeRange } {
    const path = locate(table, row, folder, requiredCell(table, row, at.file));
    const source = { path, participant: requiredCell(table, row, at.participant), session: row.cells[session] };
    const span = spanOf(table, row, at.onset, at.duration);
    const own = labelsOf(row);
    const trial = {
      name: row.cells[at.trial] || (span ? `${basename(path)} at ${span.startSec} s` : basename(path)),
      labels: own,
      stimulus: row.cells[stimulus] || undefined,
      span,
      responseTimesSec: responseTimesOf(Object.entries(own)),
      excluded,
    };
    const key = JSON.stringify(source);
    const recording = recordings.get(key) ?? { ...source, trials: [], excluded: excluded && "no trial left" };
    recording.trials.push([row.line, trial]);
    recordings.set(key, recording);
    return { path, span };
  }

  const spansByPath = new Map<string, { row: Row; span?: TimeRange }[]>();
  const warnings: string[] = [];
  for (const row of table.rows) {
    const { path, span } = addTrial(row);
    const earlier = spansByPath.get(path) ?? [];
    const overlapped = earlier.find((other) => overlap(other.span, span));
    if (overlapped && warnings.length === 0) {
      const advice = at.onset < 0 ? ' To use part of a file, give the columns "onset_s" and "duration_s".' : "";
      warnings.push(
        `Lines ${overlapped.row.line} and ${row.line} of "${table.name}" share signal. Trials that overlap can fall on both sides of a split, which flatters the score.${advice}`,
      );
    }
    earlier.push({ row, span });
    spansByPath.set(path, earlier);
  }
  warnings.push(...spellingWarnings(table, [at.participant, ...labels]));

  const excludedRows = whole.rows.filter(isExcluded);
  const exclusions: Exclusion[] = [];
  for (const row of excludedRows) {
    const { cells, line } = row;
    const reason = /^(1|y|yes|true|x)$/i.test(cells[at.excluded]) ? "marked as excluded" : cells[at.excluded];
    try {
      addTrial(row, reason);
    } catch (error) {
      // A row is often excluded because its file or its rating is missing.
      if (!(error instanceof UserError)) throw error;
      exclusions.push({ participant: cells[at.participant], session: cells[session], trial: `line ${line}`, reason });
    }
  }
  if (excludedRows.length > 0)
    warnings.push(`${excludedRows.length} trials are marked as excluded, and were left out.`);
  return {
    name,
    format: "List of trials",
    recordings: [...recordings.values()].map((recording) => ({
      ...recording,
      trials: recording.trials.sort(([a], [b]) => a - b).map(([, trial]) => trial),
    })),
    exclusions,
    scales: scalesIn(table, labels),
    warnings,
  };
}

/** From columns such as `valence_scale_min` and `valence_scale_max`. */
function scalesIn(table: Table, labels: readonly number[]): Record<string, Scale> {
  const scales = labels.flatMap((label): [string, Scale][] => {
    const ends = SCALE_SUFFIXES.map((suffix) => findColumn(table, table.columns[label] + suffix));
    const row = table.rows.find(({ cells }) => ends.every((end) => !isMissing(cells[end] ?? "")));
    if (!row) return [];
    const [low, high] = ends.map((end) => numberAt(table, row, end) ?? Number.NaN);
    if (!(low < high)) throw badRow(table, row, `has a scale from ${low} to ${high}`, "Put its lower end first.");
    return [[labelName(table.columns[label]), [low, high]]];
  });
  return Object.fromEntries(scales);
}

const ROUNDING_SEC = 0.01;

const overlap = (a: TimeRange | undefined, b: TimeRange | undefined): boolean =>
  !a || !b || Math.min(a.endSec, b.endSec) - Math.max(a.startSec, b.startSec) > ROUNDING_SEC;

/** A list made on Windows separates folders with backslashes. */
function locate(table: Table, row: Row, folder: string, file: string): string {
  const found = [file, file.replaceAll("\\", "/")].map((name) => resolve(folder, name)).find(existsSync);
  if (found) return found;
  throw badRow(table, row, `names "${file}", which does not exist`, `Give it relative to "${folder}", or in full.`);
}

function spanOf(table: Table, row: Row, onsetColumn: number, durationColumn: number): TimeRange | undefined {
  const [onsetSec, durationSec] = [onsetColumn, durationColumn].map((at) => (at < 0 ? null : numberAt(table, row, at)));
  if (onsetSec === null && durationSec === null) return undefined;
  if (onsetSec === null && table.rows.some(({ cells }) => !isMissing(cells[onsetColumn] ?? "")))
    throw badRow(table, row, "has a duration but no onset", "Fill it in, with 0 for the start of the file.");
  const startSec = onsetSec ?? 0;
  if (startSec < 0 || (durationSec !== null && durationSec <= 0)) {
    const remedy = "Give onsets of 0 or more and durations above 0, in seconds.";
    throw badRow(table, row, startSec < 0 ? `has an onset of ${startSec}` : `has a duration of ${durationSec}`, remedy);
  }
  return { startSec, endSec: startSec + (durationSec ?? Number.POSITIVE_INFINITY) };
}
