// A trials.csv: one row for each trial, naming its file and participant.
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { basename, dirname, join, resolve } from "node:path";
import { UserError } from "../../../shared/core/errors.ts";
import { indices } from "../../../shared/core/numbers.ts";
import type { Scale } from "../../../shared/core/ratings.ts";
import { responseTimesOf } from "../../../shared/formats/bids/read-events.ts";
import { SCALE_SUFFIXES } from "../../../shared/formats/export/trial-list.ts";
import { isMissing } from "../../../shared/formats/text/numbers.ts";
import type { Row } from "../../../shared/formats/text/rows.ts";
import { findColumn, numberAt, type Table } from "../../../shared/formats/text/table.ts";
import type {
  ListedRecording,
  ListedTrial,
  LoadOptions,
  StudyLayout,
  StudyListing,
} from "../../../shared/study/layout.ts";
import type { Exclusion } from "../../../shared/study/study.ts";
import { isFolder, stemOf } from "../../platform/files.ts";
import { fileOfRecording } from "../open-recording.ts";
import { type ExcludedRows, excludedRows } from "./excluded-rows.ts";
import {
  badRow,
  labelName,
  labelReader,
  PARTICIPANT_COLUMNS,
  readStudyTable,
  requiredCell,
  requiredColumn,
  STIMULUS_COLUMNS,
} from "./labels.ts";
import { type SignalUse, sharedSignalWarnings } from "./shared-signal.ts";
import { featureTableStudy } from "./table.ts";
import { trialBounds } from "./trial-bounds.ts";

const MANIFEST_NAME = "trials.csv";
const LAYOUT =
  'A list of trials needs the columns "file" and "subject"; a feature table needs "subject", "trial", the target and numeric features.';

export const tableStudy: StudyLayout = {
  name: "Table",
  recognises: async (path) =>
    (await isFolder(path)) ? existsSync(join(path, MANIFEST_NAME)) : /\.(csv|tsv|txt)$/i.test(path),
  async load(given, options) {
    const path = (await isFolder(given)) ? join(given, MANIFEST_NAME) : given;
    const whole = readStudyTable(basename(path), await readFile(path), ["file", "subject", "trial"]);
    const excluded = excludedRows(whole, options.targets ?? []);
    // Excluded rows have no say in how the columns are understood.
    const table = { ...whole, rows: whole.rows.filter((row) => !excluded.reasons.has(row)) };
    if (whole.rows.length === 0) {
      throw new UserError("bad-study", { problem: `"${table.name}" has no rows.`, remedy: LAYOUT });
    }
    const name = basename(path) === MANIFEST_NAME ? basename(dirname(path)) : stemOf(path);
    const participant = requiredColumn(table, PARTICIPANT_COLUMNS, LAYOUT);
    const scaleColumns = table.columns.flatMap((column, index) =>
      SCALE_SUFFIXES.some((suffix) => column.toLowerCase().endsWith(suffix)) ? index : [],
    );
    const notFeatures = [...excluded.columns, ...scaleColumns];
    const listing =
      findColumn(table, "file") < 0
        ? featureTableStudy(
            name,
            table,
            { participant, trial: requiredColumn(table, ["trial"], LAYOUT), notFeatures },
            options,
          )
        : { name, ...(await listTrials(table, dirname(path), { excluded, notLabels: notFeatures }, options)) };
    return { ...listing, scales: scalesIn(table), warnings: [...listing.warnings, ...excluded.warnings] };
  },
};

async function listTrials(
  table: Table,
  folder: string,
  { excluded, notLabels }: { readonly excluded: ExcludedRows; readonly notLabels: readonly number[] },
  { targets = [], stated }: LoadOptions,
): Promise<Omit<StudyListing, "name" | "scales">> {
  const at = {
    file: findColumn(table, "file"),
    participant: findColumn(table, ...PARTICIPANT_COLUMNS),
    trial: findColumn(table, "trial"),
  };
  const bounds = trialBounds(table, targets, stated?.trialSec);
  const taken = [...Object.values(at), ...bounds.columns, ...notLabels];
  const labels = indices(table.columns.length).filter(
    (column) => table.columns[column] !== "" && !taken.includes(column),
  );
  const labelsOf = labelReader(table, labels, targets);
  const [session, stimulus] = [findColumn(table, "session"), findColumn(table, ...STIMULUS_COLUMNS)];
  const recordings = new Map<string, Omit<ListedRecording, "trials"> & { trials: ListedTrial[] }>();

  function addTrial(row: Row, reason?: string): SignalUse {
    const path = fileOfRecording(locate(table, row, folder, requiredCell(table, row, at.file)));
    const source = { path, participant: requiredCell(table, row, at.participant), session: row.cells[session] };
    const span = bounds.spanOf(row);
    const own = labelsOf(row);
    const key = JSON.stringify(source);
    const recording = recordings.get(key) ?? { ...source, trials: [], excluded: reason && "no trial left" };
    recording.trials.push({
      name: row.cells[at.trial] || (span ? `${basename(path)} at ${span.startSec} s` : basename(path)),
      labels: own,
      stimulus: row.cells[stimulus] || undefined,
      span,
      row: { table: table.name, line: row.line },
      responseTimesSec: responseTimesOf(Object.entries(own)),
      excluded: reason,
    });
    recordings.set(key, recording);
    return { ...source, span, line: row.line };
  }

  const uses = table.rows.map((row) => addTrial(row));
  const exclusions: Exclusion[] = [];
  for (const [row, reason] of excluded.reasons) {
    try {
      addTrial(row, reason);
    } catch (error) {
      // A row is often excluded because its file or its rating is missing.
      if (!(error instanceof UserError)) throw error;
      const { cells, line } = row;
      exclusions.push({ participant: cells[at.participant], session: cells[session], trial: `line ${line}`, reason });
    }
  }
  for (const { trials } of recordings.values()) trials.sort((a, b) => (a.row?.line ?? 0) - (b.row?.line ?? 0));
  return {
    format: "List of trials",
    recordings: [...recordings.values()],
    exclusions,
    cutting: bounds.cutting,
    warnings: [...bounds.warnings, ...(await sharedSignalWarnings(table.name, uses))],
  };
}

/** From columns such as `valence_scale_min` and `valence_scale_max`. */
function scalesIn(table: Table): Record<string, Scale> {
  const scales = table.columns.flatMap((label): [string, Scale][] => {
    const ends = SCALE_SUFFIXES.map((suffix) => findColumn(table, label + suffix));
    const rows = table.rows.filter(({ cells }) => ends.every((end) => !isMissing(cells[end] ?? "")));
    if (rows.length === 0) return [];
    const scaleOn = (row: Row): number[] => ends.map((end) => numberAt(table, row, end) ?? Number.NaN);
    const [low, high] = scaleOn(rows[0]);
    if (!(low < high)) throw badRow(table, rows[0], `has a scale from ${low} to ${high}`, "Put its lower end first.");
    const other = rows.find((row) => scaleOn(row).join() !== [low, high].join());
    if (!other) return [[labelName(label), [low, high]]];
    const problem = `rates ${label} from ${scaleOn(other).join(" to ")}, but line ${rows[0].line} from ${low} to ${high}`;
    throw badRow(table, other, problem, "Put all the ratings on one scale.");
  });
  return Object.fromEntries(scales);
}

/** A list made on Windows separates folders with backslashes. */
function locate(table: Table, row: Row, folder: string, file: string): string {
  const found = [file, file.replaceAll("\\", "/")].map((name) => resolve(folder, name)).find(existsSync);
  if (found) return found;
  throw badRow(table, row, `names "${file}", which does not exist`, `Give it relative to "${folder}", or in full.`);
}
