import { UserError } from "../../core/errors.ts";
import { counted } from "../../core/figures.ts";
import { EPOC_CHANNELS } from "../../core/montage.ts";
import { NEUROSKY_CHANNEL } from "../../core/neurosky.ts";
import { indices, median } from "../../core/numbers.ts";
import type { ReadOptions } from "../../core/recording.ts";
import { chooseChannels, MAX_CHANNEL_COUNT, namedPicks } from "../channels.ts";
import { type ChannelPick, indexOfRole, type Role, roleOf, signalKindOf } from "../roles.ts";
import { filledWidth } from "../text/rows.ts";
import { columnKey, findColumn } from "../text/table.ts";
import { countsSamples } from "./clock.ts";
import { type Head, headValues } from "./head.ts";

const INSIGHT_CHANNELS = ["AF3", "T7", "Pz", "T8", "AF4"];
const EMOTIV_OFFSET_UV = { low: 1000, high: 8400 };

/** What each column of a text recording is for. */
export type Columns = {
  readonly roles: readonly Role[];
  readonly eeg: readonly ChannelPick[];
  readonly neurosky: boolean;
};

export const hasEmotivNames = (eeg: readonly ChannelPick[]): boolean => {
  const countOf = (names: readonly string[]): number => eeg.filter((pick) => names.includes(pick.name)).length;
  const isEpoc = eeg.length <= EPOC_CHANNELS.length && countOf(EPOC_CHANNELS) >= Math.max(4, eeg.length - 2);
  return isEpoc || (eeg.length === INSIGHT_CHANNELS.length && countOf(INSIGHT_CHANNELS) === eeg.length);
};

export const hasColumn = (head: Head, key: string): boolean =>
  head.columns?.some((name) => columnKey(name) === key) ?? false;

/** A name such as `EXG Channel 0` or `EEG 1`, which says that a column is EEG and not where from. */
export const isNumberedEeg = (name: string): boolean => /^(eeg|exg)(ch|chan|channel)?\d+$/.test(columnKey(name));

function isOnOffset(head: Head, column: number): boolean {
  const values = headValues(head, column);
  const level = median(values);
  return level > EMOTIV_OFFSET_UV.low && level < EMOTIV_OFFSET_UV.high && !countsSamples(values);
}

const columnsFrom = (first: number, count: number): number[] => indices(count).map((at) => first + at);

/** Cortex's EEG stream as scripts dump it: any time stamp, the counter, the interpolation flag, then the electrodes. */
function cortexDump(head: Head, width: number, wanted?: readonly string[]): Columns | null {
  const isFlag = (column: number): boolean => headValues(head, column).every((flag) => flag === 0 || flag === 1);
  const counter = [0, 1, 2].find((column) => countsSamples(headValues(head, column)) && isFlag(column + 1));
  if (counter === undefined) return null;
  const first = counter + 2;
  // An electrode or two may be dead.
  const fits = (names: readonly string[]): boolean =>
    first + names.length <= width &&
    columnsFrom(first, names.length).filter((column) => isOnOffset(head, column)).length >= 0.75 * names.length &&
    !isOnOffset(head, first + names.length + 1);
  const names = (wanted ? [wanted] : [EPOC_CHANNELS, INSIGHT_CHANNELS]).find(fits);
  if (!names) return null;
  const kinds = { [counter - 1]: "time", [counter]: "counter", [counter + 1]: "interpolated" } as const;
  const roles = indices(width).map((column): Role => ({ kind: kinds[column] ?? "housekeeping" }));
  return { roles, eeg: namedPicks(columnsFrom(first, names.length), names), neurosky: false };
}

const unnamedChannels = (head: Head, finding: string): UserError =>
  new UserError("channels-unknown", {
    problem: `"${head.name}" ${finding}.`,
    remedy:
      "If it is a recording, give its channel names (--channels A,B,… or --channels epoc), sample rate (--rate HZ) and unit (--units uv|v|neurosky).",
  });

/** Gives the user's names to the columns of a table that names no electrode. */
function namedByUser(head: Head, roles: readonly Role[], options: ReadOptions): Columns {
  const free = indices(roles.length).filter((at) => roles[at].kind === "unknown" && headValues(head, at).length > 0);
  const neurosky = options.units === "neurosky";
  const single = free.length === 1 && (neurosky || options.rateHz) ? [neurosky ? NEUROSKY_CHANNEL : "EEG"] : undefined;
  const names = options.channels ?? single;
  if (!names) throw unnamedChannels(head, `has ${counted(free.length, "column")} of numbers and names no electrode`);
  const byName = names.map((name) => head.columns?.findIndex((column) => columnKey(column) === columnKey(name)) ?? -1);
  if (!byName.includes(-1)) return { roles, eeg: namedPicks(byName, names), neurosky };
  const nameOf = (column: number): string => head.columns?.[column] ?? "";
  const candidates = [
    free,
    free.filter((column) => !signalKindOf(nameOf(column))),
    free.filter((column) => /^(ch|chan|channel|electrode|e)\d+$/.test(columnKey(nameOf(column)))),
  ].find(({ length }) => length === names.length);
  if (candidates) return { roles, eeg: namedPicks(candidates, names), neurosky };
  const times = headValues(head, free[0]);
  const rises = times.length > 4 && times.every((time, row) => row === 0 || time > times[row - 1]);
  if (rises && free.length === names.length + 1) {
    return { roles: roles.with(free[0], { kind: "time" }), eeg: namedPicks(free.slice(1), names), neurosky };
  }
  const onOffset = free.filter((column) => isOnOffset(head, column));
  if (onOffset.length === names.length) return { roles, eeg: namedPicks(onOffset, names), neurosky };
  throw unnamedChannels(
    head,
    `has ${counted(free.length, "column")} of numbers, and ${counted(names.length, "channel name was", "channel names were")} given`,
  );
}

/**
 * The electrodes' columns, and any column of unknown name that lies between them or is asked for. In a file of our own
 * that names no electrode, every column of unknown name counts.
 */
function signalColumns(head: Head, roles: readonly Role[], wanted: readonly string[] = []): number[] {
  const first = indexOfRole(roles, "electrode");
  const last = roles.findLastIndex((role) => role.kind === "electrode");
  const isWanted = (column: number): boolean => wanted.map(columnKey).includes(columnKey(head.columns?.[column] ?? ""));
  const nameOf = (column: number): string => head.columns?.[column] ?? "";
  const isNumbered = (column: number): boolean => isNumberedEeg(nameOf(column));
  const choosesOthers = indices(roles.length).some((column) => isWanted(column) && !isNumbered(column));
  const isAmong = (column: number): boolean =>
    first < 0
      ? hasColumn(head, "timesec") || (isNumbered(column) && !choosesOthers)
      : (column > first && column < last && !signalKindOf(nameOf(column))) ||
        isWanted(column) ||
        (head.maker !== undefined && isNumbered(column));
  return indices(roles.length).filter(
    (column) => roles[column].kind === "electrode" || (roles[column].kind === "unknown" && isAmong(column)),
  );
}

function refuseOtherTables(head: Head): void {
  const refusal = (problem: string, remedy: string): UserError =>
    new UserError("no-eeg", { problem: `"${head.name}" ${problem}.`, remedy });
  if (hasColumn(head, "attention") && hasColumn(head, "meditation")) {
    throw refusal(
      "is a NeuroSky summary: it has attention, meditation and band powers about once a second, and no raw EEG waveform",
      'Export the raw EEG instead. In Puzzlebox Synapse that file has the column "Raw EEG".',
    );
  }
  if (hasColumn(head, "latency") && hasColumn(head, "markerid")) {
    throw refusal("is EmotivPRO's list of markers", "Keep it beside its recording, and open the recording.");
  }
  if (hasColumn(head, "file") && hasColumn(head, "subject")) {
    throw refusal(
      "is a list of trials, not a recording",
      "Open it as a study, on the Analysis screen or with the evaluate or train command.",
    );
  }
}

export function columnsOf(head: Head, options: ReadOptions): Columns {
  const width = head.columns ? filledWidth(head.columns) : filledWidth(head.rows[0]?.cells ?? []);
  const roles = indices(width).map(
    (column): Role => (head.columns ? roleOf(head.columns[column]) : { kind: "unknown" }),
  );
  const signals = signalColumns(head, roles, options.channels);
  const plainEeg = hasColumn(head, "attention") ? findColumn({ columns: head.columns ?? [] }, "eeg") : -1;
  const raw = Math.max(indexOfRole(roles, "neuroskyRaw"), plainEeg);
  const isNamedByUser = options.channels?.every((name) => hasColumn(head, columnKey(name)));
  if (signals.length === 0 && raw < 0 && !isNamedByUser) refuseOtherTables(head);
  if (head.rows.length === 0) {
    throw new UserError("no-samples", {
      problem: `"${head.name}" has no rows of numbers.`,
      remedy: "Check that it is a recording, and that its export finished.",
    });
  }
  if (width > 4 * MAX_CHANNEL_COUNT)
    throw unnamedChannels(head, `has ${width} columns; samples must run down the rows`);
  if (signals.length > 0) {
    const found = namedPicks(
      signals,
      signals.map((column) => head.columns?.[column] ?? ""),
    );
    return { roles, eeg: chooseChannels(head.name, found, options.channels), neurosky: options.units === "neurosky" };
  }
  if (raw >= 0) {
    const eeg = chooseChannels(head.name, [{ index: raw, name: NEUROSKY_CHANNEL }], options.channels);
    return { roles, eeg, neurosky: true };
  }
  return (head.columns ? null : cortexDump(head, width, options.channels)) ?? namedByUser(head, roles, options);
}
