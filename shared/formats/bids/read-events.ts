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
  readonly row: { readonly table: string; readonly line: number };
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

type EventRules = {
  /** Under such a column, text is refused. */
  isNumeric(column: number): boolean;
  /** Whether the column is a usual rating, or one of the labels that are wanted. */
  isWanted(name: string): boolean;
  /** Every trial lasts this long, whatever its row says. */
  readonly trialSec?: number;
};

/**
 * The labelled stretches of an `events.tsv`, and the lines that would be trials if they had an onset and a duration.
 * If the table has wanted labels, the trials are the rows that have one. Otherwise every row with a type or any other
 * label is a trial. Of Circumplex's own markers, only those of the type "trial" are.
 */
export function trialsOfEvents(
  table: Table,
  { isNumeric, isWanted, trialSec }: EventRules,
): { trials: EventTrial[]; untimedLines: number[] } {
  const at = (...names: string[]): number => findColumn(table, ...names);
  const [onset, duration, type, number] = [at("onset"), at("duration"), at("trial_type"), at("trial")];
  if (onset < 0) return { trials: [], untimedLines: [] };
  const isLabel = (name: string, column: number): boolean =>
    column !== type &&
    (isWanted(name) || (!Object.hasOwn(EVENT_COLUMNS, name) && !name.endsWith(RESPONSE_TIME_SUFFIX)));
  const labelColumns = table.columns.flatMap((name, column) => (isLabel(name, column) ? column : []));
  const numericColumns = labelColumns.filter(isNumeric);
  const events = table.rows.map((row) => {
    const text = (column: number): string | undefined =>
      isMissing(row.cells[column] ?? "") ? undefined : row.cells[column];
    const cells = labelColumns.flatMap((column) => {
      const cell = text(column);
      const value = numericColumns.includes(column)
        ? (numberAt(table, row, column) ?? Number.NaN)
        : parseNumber(cell ?? "", table.decimal);
      return cell === undefined ? [] : [[table.columns[column], Number.isNaN(value) ? cell : value] as const];
    });
    const kind = text(type);
    const labels = { ...(kind && kind !== TRIAL_MARKER && { trial_type: kind }), ...Object.fromEntries(cells) };
    const startSec = numberAt(table, row, onset) ?? Number.NaN;
    const durationSec = trialSec ?? (duration < 0 ? null : numberAt(table, row, duration)) ?? 0;
    const isPractice = /^(1|true|yes)$/i.test(text(at("practice")) ?? "");
    const trial = {
      excluded: isPractice ? "practice" : (text(at("faults")) ?? text(at("exclusion_reason"))),
      responseTimesSec: responseTimesOf(
        table.columns.map((name, column) => [name, parseNumber(row.cells[column] ?? "", table.decimal)]),
      ),
      stimulus: text(at("stim_id", "stim_file")),
      labels,
      span: { startSec, endSec: startSec + durationSec },
      row: { table: table.name, line: row.line },
    };
    return { trial, kind, name: text(number), labelNames: Object.keys(labels) };
  });
  const labelled = events.filter(({ kind, labelNames }) => labelNames.length > 0 && !NO_TRIAL.test(kind ?? ""));
  const own = labelled.filter(({ kind }) => kind === TRIAL_MARKER);
  const wanted = labelled.filter(({ labelNames }) => labelNames.some(isWanted));
  const chosen = [own, wanted].find(({ length }) => length > 0) ?? labelled;
  const isTimed = ({ trial: { span } }: (typeof events)[number]): boolean => span.endSec > span.startSec;
  let includedCount = 0;
  return {
    trials: chosen.filter(isTimed).map(({ trial, name }) => {
      const fallbackName = trial.excluded ? `line ${trial.row.line}` : String(++includedCount);
      return { ...trial, name: name ?? fallbackName };
    }),
    untimedLines: chosen.filter((event) => !isTimed(event)).map(({ trial }) => trial.row.line),
  };
}
