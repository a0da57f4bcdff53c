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
};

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
    const isFit =
      span.endSec > startSec &&
      !NO_TRIAL.test(text(type) ?? "") &&
      !text(at("faults")) &&
      !/^(1|true|yes)$/i.test(text(at("practice")) ?? "");
    return { ratings, span, isFit, type: text(type), number: text(number), stimulus: text(at("stim_id", "stim_file")) };
  });
  const hasRatings = candidates.some(({ ratings }) => ratings.length > 0);
  return candidates
    .filter(({ isFit, ratings, type }) => isFit && (hasRatings ? ratings.length > 0 : type !== undefined))
    .map(({ ratings, span, type, number, stimulus }, index) => ({
      name: number ?? String(index + 1),
      stimulus,
      labels: {
        ...(type === undefined || type === TRIAL_MARKER ? {} : { trial_type: type }),
        ...Object.fromEntries(ratings),
      },
      span,
    }));
}
