import type { TimeRange } from "../../core/recording.ts";
import { TRIAL_MARKER } from "../../core/trial.ts";
import { isMissing, parseNumber } from "../text/numbers.ts";
import { findColumn, numberAt, type Table } from "../text/table.ts";
import { EVENT_COLUMNS, RESPONSE_TIME_SUFFIX } from "./events.ts";

/** Stretches that are no response to a stimulus, whatever ratings their rows carry. */
const NO_TRIAL = /^bad|baseline|fixation|practice|instruction|boundary/i;

type EventTrial = {
  readonly name: string;
  readonly stimulus?: string;
  readonly labels: Readonly<Record<string, number | string>>;
  readonly span: TimeRange;
  readonly responseTimesSec?: Readonly<Record<string, number>>;
  /** Why the trial is not to be analysed. */
  readonly excluded?: string;
};

/** From a row's cells under `valence_response_time` and the like. BIDS's own `response_time` is that of "response". */
export function responseTimesOf(
  cells: readonly [column: string, value: unknown][],
): Record<string, number> | undefined {
  const times = cells.flatMap(([column, value]) =>
    `_${column}`.endsWith(RESPONSE_TIME_SUFFIX) && typeof value === "number" && Number.isFinite(value)
      ? [[column.slice(0, -RESPONSE_TIME_SUFFIX.length) || "response", value] as const]
      : [],
  );
  return times.length > 0 ? Object.fromEntries(times) : undefined;
}

/**
 * The labelled stretches of an `events.tsv`. Where any row has ratings, only rated rows are trials; otherwise every
 * row with a duration is, labelled by its `trial_type`. Under a column that `isRating`, text is refused.
 */
export function trialsOfEvents(table: Table, isRating: (column: number) => boolean = () => false): EventTrial[] {
  const at = (...names: string[]): number => findColumn(table, ...names);
  const [onset, duration, type, number] = [at("onset"), at("duration"), at("trial_type"), at("trial")];
  if (onset < 0 || duration < 0) return [];
  const isLabel = (name: string): boolean =>
    !Object.hasOwn(EVENT_COLUMNS, name) && !name.endsWith(RESPONSE_TIME_SUFFIX);
  const labelColumns = [...table.columns.keys()].filter((column) => isLabel(table.columns[column]));
  const ratingColumns = labelColumns.filter(isRating);
  const candidates = table.rows.map((row) => {
    const text = (column: number): string | undefined =>
      isMissing(row.cells[column] ?? "") ? undefined : row.cells[column];
    const ratings = labelColumns.flatMap((column) => {
      const cell = text(column);
      const value = ratingColumns.includes(column)
        ? (numberAt(table, row, column) ?? Number.NaN)
        : parseNumber(cell ?? "", table.decimal);
      return cell === undefined ? [] : [[table.columns[column], Number.isNaN(value) ? cell : value] as const];
    });
    const startSec = numberAt(table, row, onset) ?? Number.NaN;
    const span = { startSec, endSec: startSec + (numberAt(table, row, duration) ?? 0) };
    const isTrial = span.endSec > startSec && !NO_TRIAL.test(text(type) ?? "");
    const isPractice = /^(1|true|yes)$/i.test(text(at("practice")) ?? "");
    const excluded = isPractice ? "practice" : text(at("faults"));
    const stimulus = text(at("stim_id", "stim_file"));
    return { row, ratings, span, isTrial, excluded, type: text(type), number: text(number), stimulus };
  });
  const hasRatings = candidates.some(({ ratings }) => ratings.length > 0);
  let includedCount = 0;
  return candidates
    .filter(({ isTrial, ratings, type }) => isTrial && (hasRatings ? ratings.length > 0 : type !== undefined))
    .map((trial) => ({ ...trial, fallbackName: trial.excluded ? `line ${trial.row.line}` : String(++includedCount) }))
    .map(({ row, ratings, span, excluded, type, number, fallbackName, stimulus }) => ({
      name: number ?? fallbackName,
      excluded,
      responseTimesSec: responseTimesOf(
        table.columns.map((name, column) => [name, parseNumber(row.cells[column] ?? "", table.decimal)]),
      ),
      stimulus,
      labels: {
        ...(type === undefined || type === TRIAL_MARKER ? {} : { trial_type: type }),
        ...Object.fromEntries(ratings),
      },
      span,
    }));
}
