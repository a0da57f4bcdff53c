// Which columns of a trials table say where each trial starts and ends.
import { UserError } from "../../../shared/core/errors.ts";
import type { TimeRange } from "../../../shared/core/recording.ts";
import { isMissing, parseNumber } from "../../../shared/formats/text/numbers.ts";
import type { Row } from "../../../shared/formats/text/rows.ts";
import { numberAt, quoted, type Table } from "../../../shared/formats/text/table.ts";
import { badRow, isNamedLabel } from "./labels.ts";

const ROLES = {
  start: /^(onsets?|starts?|started|begin|beginning|from|tstart|tmin|starttime|onsettime)$/,
  end: /^(offsets?|ends?|ended|stop|stopped|finish|finished|to|until|tend|tstop|tmax|endtime|stoptime|offsettime)$/,
  duration: /^(durations?|dur|length|len)$/,
  unclear: /^(times?|timestamps?|t|latency|elapsed)$/,
} as const;

/** A unit without `perSecond` cannot be turned into seconds by the table alone. */
const UNITS: readonly { pattern: RegExp; name: string; perSecond?: number }[] = [
  { pattern: /^(s|secs?|seconds?)$/, name: "seconds", perSecond: 1 },
  { pattern: /^(ms|msecs?|millis|milliseconds?)$/, name: "milliseconds", perSecond: 1000 },
  { pattern: /^(us|μs|usecs?|microseconds?)$/, name: "microseconds", perSecond: 1e6 },
  { pattern: /^(mins?|minutes?)$/, name: "minutes", perSecond: 1 / 60 },
  { pattern: /^(samples?|samp|frames?|idx|index|rows?|ticks?|ns|h|hours?)$/, name: "another unit" },
];

/** Words that leave a column about the trial itself, as in `trial_start_time`. */
const GENERAL_WORD = /^(trial|stim|stimulus|event|epoch|segment|in)$/;
const RESPONSE_WORD = /^(rt|resp|response|reaction|answer)$/;
/** A later start is a Unix time, or in another unit. */
const LATEST_START_SEC = 1e7;
const ROUNDING_SEC = 0.02;

type TimeColumn = {
  readonly index: number;
  readonly role: keyof typeof ROLES;
  readonly unit?: (typeof UNITS)[number];
  /** What the time is of, such as "image" in PsychoPy's `image.started`. Empty for the trial itself. */
  readonly of: string;
};

const wordsOf = (name: string): string[] =>
  name
    .normalize("NFKC")
    .replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2")
    .toLowerCase()
    .replace(/\b(onset|offset|duration|start|end)(s|sec|ms)\b/, "$1 $2")
    .match(/[\p{L}\p{N}]+/gu) ?? [];

/** Null unless both the name and the cells look like times. */
function timeColumn(table: Table, index: number): TimeColumn | null {
  const words = wordsOf(table.columns[index]);
  const unit = UNITS.find(({ pattern }) => words.some((word) => pattern.test(word)));
  const named = (Object.keys(ROLES) as TimeColumn["role"][]).find((role) =>
    words.some((word) => ROLES[role].test(word)),
  );
  const role = named ?? (words.length === 1 && unit?.perSecond ? "unclear" : null);
  const known = [GENERAL_WORD, ...Object.values(ROLES), ...UNITS.map(({ pattern }) => pattern)];
  const of = words.filter((word) => !known.some((pattern) => pattern.test(word))).join(" ");
  const filled = table.rows.map(({ cells }) => cells[index]).filter((cell) => !isMissing(cell));
  if (!role || words.some((word) => RESPONSE_WORD.test(word))) return null;
  if (filled.length > 0 ? !filled.some((cell) => /^[-+−.,]?\d/.test(cell)) : of !== "") return null;
  // Such columns are conditions: `time` for the first and second measurement, or `word_length`.
  const isCondition =
    !unit &&
    (role === "unclear"
      ? filled.every((cell) => /^[0-4]$/.test(cell))
      : of !== "" && /^(len|length)$/.test(words.at(-1) ?? ""));
  return isCondition ? null : { index, role, unit, of };
}

export type TrialBounds = {
  readonly columns: readonly number[];
  /** How the trials are cut, as a sentence. */
  readonly cutting: string;
  readonly warnings: readonly string[];
  /** Undefined if the trial is the whole recording. */
  spanOf(row: Row): TimeRange | undefined;
};

type Chosen = Record<"start" | "end" | "duration", TimeColumn[]>;

/** The trial's own columns come first. Without them, the times of one named thing may bound the trials. */
function chooseColumns(table: Table, all: readonly TimeColumn[], hasLength: boolean): Chosen {
  const refuse = (columns: readonly TimeColumn[], problem: string): never => {
    const names = columns.slice(0, 6).map(({ index }) => quoted(table.columns[index]));
    throw new UserError("unclear-trial-bounds", {
      problem: `"${table.name}" has ${names.join(", ")}, ${problem}.`,
      remedy:
        'Name the columns that bound each trial "onset_s" and "duration_s" (or "offset_s"), in seconds from the start of the recording. To use whole recordings, add "onset_s" with 0 on every line.',
    });
  };
  const starts = all.filter(({ role }) => role === "start");
  const of = starts.some((column) => column.of === "") ? "" : (starts[0]?.of ?? "");
  if (of !== "" && starts.some((column) => column.of !== of))
    refuse(starts, "and it is not clear which of them starts the trial");
  const pick = (role: TimeColumn["role"]): TimeColumn[] => {
    const own = all.filter((column) => column.role === role && (column.of === of || column.of === ""));
    const usable = own.filter(({ unit }) => !unit || unit.perSecond);
    if (usable.length === 0 && own.length > 0) refuse(own, "whose unit cannot be turned into seconds");
    // A column that states its unit is preferred, so that "onset_s" settles any doubt.
    return usable.some(({ unit }) => unit) ? usable.filter(({ unit }) => unit) : usable;
  };
  const chosen = { start: pick("start"), end: pick("end"), duration: pick("duration") };
  const unused = all.filter((column) => !chosen.duration.includes(column));
  if (chosen.start.length === 0 && unused.length > 0)
    refuse(unused, "which looks like a time, but no column clearly says where a trial starts");
  const otherEnds = all.filter(({ role }) => role === "end" || role === "duration");
  const startsAtZero = table.rows.every(({ cells }) => parseNumber(cells[chosen.start[0]?.index] ?? "") === 0);
  if (chosen.end.length + chosen.duration.length === 0 && otherEnds.length > 0 && !hasLength && !startsAtZero)
    refuse(otherEnds, "and it is not clear whether that is where a trial ends");
  const used = Object.values(chosen).flat();
  if (used.some(({ unit }) => !unit) && used.some(({ unit }) => unit && unit.perSecond !== 1))
    refuse(used, "and not all of them state their unit");
  return chosen;
}

/** With `trialSec`, every trial lasts that long, whatever the table says of its end. */
export function trialBounds(table: Table, targets: readonly string[], trialSec?: number): TrialBounds {
  const all = table.columns.flatMap((name, index) => (!isNamedLabel(name, targets) && timeColumn(table, index)) || []);
  const { start, end, duration } = chooseColumns(table, all, trialSec !== undefined);
  const nameOf = ({ index }: TimeColumn): string => quoted(table.columns[index]);
  const secondsIn = (row: Row, { index, unit }: TimeColumn): number | null => {
    const value = numberAt(table, row, index);
    return value === null ? null : value / (unit?.perSecond ?? 1);
  };

  /** The time that the columns give, each after adding its own `shiftSec`. Columns that disagree are refused. */
  function agreedSec(row: Row, columns: readonly TimeColumn[], shiftSec = (_: TimeColumn): number => 0): number | null {
    const found = columns.flatMap((column) => {
      const sec = secondsIn(row, column);
      return sec === null ? [] : { column, sec: sec + shiftSec(column) };
    });
    const other = found.find(({ sec }) => Math.abs(sec - found[0].sec) > ROUNDING_SEC);
    if (!other) return found[0]?.sec ?? null;
    const problem = `has ${nameOf(found[0].column)} and ${nameOf(other.column)}, which give different times`;
    throw badRow(table, row, problem, "Keep the column that bounds the trial, and remove the other.");
  }

  const isFilled = ({ cells }: Row, columns: readonly TimeColumn[]): boolean =>
    columns.some(({ index }) => !isMissing(cells[index]));
  const ends = [...duration, ...end];
  const hasStarts = table.rows.some((row) => isFilled(row, start));

  function spanOf(row: Row): TimeRange | undefined {
    const onsetSec = agreedSec(row, start);
    const startSec = onsetSec ?? 0;
    const endSec = trialSec
      ? startSec + trialSec
      : agreedSec(row, ends, ({ role }) => (role === "duration" ? startSec : 0));
    if (onsetSec === null && endSec === null) return undefined;
    if (onsetSec === null && hasStarts)
      throw badRow(table, row, "has a duration but no onset", "Fill it in, with 0 for the start of the file.");
    const remedy = "Give onsets of 0 or more, counted from the start of the recording, and durations above 0.";
    if (startSec < 0 || startSec > LATEST_START_SEC) throw badRow(table, row, `has an onset of ${startSec}`, remedy);
    if (endSec !== null && endSec <= startSec)
      throw badRow(table, row, `has a duration of ${Number((endSec - startSec).toFixed(6))}`, remedy);
    return { startSec, endSec: endSec ?? Number.POSITIVE_INFINITY };
  }

  const told = (column: TimeColumn): string => `${nameOf(column)} (${column.unit?.name ?? "taken as seconds"})`;
  const from = start.length > 0 ? `at ${told(start[0])}` : "with its recording";
  const to = trialSec
    ? `lasts ${trialSec} s`
    : ends.length === 0
      ? "ends with its recording"
      : `${duration.length > 0 ? "lasts for" : "ends at"} ${told(ends[0])}`;
  const endless = trialSec ? [] : table.rows.filter((row) => !isFilled(row, ends));
  const warnings = [
    endless.length > 0 &&
      endless.length < table.rows.length &&
      `Line ${endless[0].line} of "${table.name}" has no ${nameOf(ends[0])}, so that trial runs to the end of its recording${endless.length > 1 ? `, as do ${endless.length - 1} more` : ""}.`,
    /\.started$/.test(table.columns[start[0]?.index] ?? "") &&
      `${nameOf(start[0])} is taken to count from the first sample of the recording. PsychoPy counts from the start of its experiment, so subtract the difference if the two did not start together.`,
  ];
  return {
    columns: [...start, ...ends].map(({ index }) => index),
    cutting:
      start.length + ends.length === 0 && !trialSec
        ? "Each trial is a whole recording, because the table has no onsets."
        : `Each trial starts ${from} and ${to}.`,
    warnings: warnings.filter((warning) => warning !== false),
    spanOf,
  };
}
