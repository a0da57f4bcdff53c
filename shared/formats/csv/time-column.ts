// Finds a table's time column, and reads it in seconds whatever its unit or spelling.
import { indices, median } from "../../core/numbers.ts";
import type { Role } from "../roles.ts";
import { trueStartSec } from "../stray-stamps.ts";
import { columnKey } from "../text/table.ts";
import { type Head, headValues } from "./head.ts";
import type { ScannedRow } from "./scanner.ts";

const SEC_PER_UNIT = [1, 1e-3, 1e-6, 1e-9];
const NAMED_UNITS: readonly (readonly [RegExp, number])[] = [
  [/(ms|msecs?|millis|milliseconds)$/, 1e-3],
  [/([uµμ]s|usecs?|micros|microseconds)$/, 1e-6],
  [/(ns|nsecs?|nanos|nanoseconds)$/, 1e-9],
];
/** A time column of no stated unit that gives a lower rate is in a smaller unit. */
const LEAST_LIKELY_RATE_HZ = 16;
/** The years 2001 to 2096. */
const isUnixSec = (timeSec: number): boolean => timeSec > 1e9 && timeSec < 4e9;

export type TimeColumn = {
  readonly index: number;
  /** Undefined for a column of dates and times of day. */
  readonly secPerUnit?: number;
  /** The stamps of the head's rows, in seconds. */
  readonly headSec: readonly number[];
  /** The stamps tell the time of day, so their unit is beyond doubt. */
  readonly isWallClock: boolean;
  readonly startedAt?: string;
};

const CLOCK = /(?:^|[\sT])(?:(\d\d?):)?(\d\d?):(\d\d(?:[.,]\d+)?)\s*(?:([ap])m|Z|UTC|[+-]\d\d:?\d\d)?$/i;
const ISO_DATE = /^\d{4}-\d\d-\d\d/;

/** Reads dates and times of day in order. Only an ISO date is unambiguous, so with any other, midnight is inferred. */
function clockReader(): (text: string) => number {
  let [date, dateSec, lastSec, wrapsSec] = ["", 0, Number.NaN, 0];
  return (text) => {
    const match = CLOCK.exec(text);
    if (!match) return Number.NaN;
    const [, hours, minutes, seconds, half] = match;
    const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours ?? 0);
    const clockSec = hour * 3600 + Number(minutes) * 60 + Number(seconds.replace(",", "."));
    if (date === "" || !text.startsWith(date)) {
      date = ISO_DATE.exec(text)?.[0] ?? "";
      dateSec = Date.parse(date) / 1000;
    }
    if (date !== "") return dateSec + clockSec;
    // A spreadsheet shows only minutes and seconds.
    const cycleSec = hours === undefined ? 3600 : 86_400;
    wrapsSec += cycleSec * (Math.round((lastSec - clockSec) / (1.9 * cycleSec)) || 0);
    lastSec = clockSec;
    return wrapsSec + clockSec;
  };
}

/** Gives each row's stamp in seconds, or NaN. Call it with the rows in order. */
export function timeReader({ index, secPerUnit }: TimeColumn): (row: ScannedRow) => number {
  if (secPerUnit !== undefined) return (row) => row.numbers[index] * secPerUnit;
  const read = clockReader();
  return (row) => (index < row.fieldCount ? read(row.texts[index]) : Number.NaN);
}

/** The usual time from row to row, also where stamps repeat or a few are wrong. */
function usualStep(times: readonly number[]): number {
  const lag = Math.max(1, Math.floor(times.length / 3));
  return median(times.slice(lag).map((time, at) => (time - times[at]) / lag)) || 0;
}

/** Undefined for a column that more likely numbers the rows. */
function secondsPerUnit(label: string, times: readonly number[], knownRateHz?: number): number | undefined {
  const key = columnKey(label);
  const named = NAMED_UNITS.find(([pattern]) => pattern.test(key))?.[1];
  if (named) return named;
  const step = usualStep(times);
  const unix = SEC_PER_UNIT.find((unit) => isUnixSec(median(times) * unit) && step * unit < 1.1);
  if (unix) return unix;
  if (/(sec|secs|seconds|hz)$/.test(key) || /\(s\)|_s$/.test(label) || step === 0) return 1;
  const fitting = SEC_PER_UNIT.find((unit) => Math.abs(step * unit * (knownRateHz ?? 0) - 1) < 0.3);
  return fitting ?? (step === 1 ? undefined : SEC_PER_UNIT.find((unit) => 1 / (step * unit) >= LEAST_LIKELY_RATE_HZ));
}

function numericColumn(head: Head, index: number, knownRateHz?: number): TimeColumn | undefined {
  const times = headValues(head, index);
  const secPerUnit = times.length > 0 ? secondsPerUnit(head.columns?.[index] ?? "", times, knownRateHz) : undefined;
  if (!secPerUnit) return undefined;
  const headSec = times.map((time) => time * secPerUnit);
  const startSec = trueStartSec(headSec, 0);
  const isWallClock = isUnixSec(startSec);
  const startedAt = isWallClock ? new Date(startSec * 1000).toISOString() : undefined;
  return { index, secPerUnit, headSec, isWallClock, startedAt };
}

function clockColumn(head: Head, index: number): TimeColumn | undefined {
  const cells = head.rows.map(({ cells }) => cells[index] ?? "");
  if (!cells.slice(0, 3).some((cell) => CLOCK.test(cell))) return undefined;
  const headSec = cells.map(clockReader()).filter(Number.isFinite);
  if (headSec.length < 0.9 * cells.length) return undefined;
  const start = cells[0].replace(" ", "T").replace(/(\.\d{3})\d+/, "$1");
  const startedAt = ISO_DATE.test(start) && !Number.isNaN(Date.parse(start)) ? start : undefined;
  return { index, headSec, isWallClock: true, startedAt };
}

/** A column that is named as time, or else any spare column of dates and times. */
export function timeColumnOf(head: Head, roles: readonly Role[], knownRateHz?: number): TimeColumn | undefined {
  const withRole = (...kinds: Role["kind"][]): number[] =>
    indices(roles.length).filter((index) => kinds.includes(roles[index].kind));
  for (const index of withRole("time")) {
    const column = numericColumn(head, index, knownRateHz) ?? clockColumn(head, index);
    if (column) return column;
  }
  for (const index of withRole("housekeeping", "unknown")) {
    const column = clockColumn(head, index);
    if (column) return column;
  }
  return undefined;
}
