// Columns of numbers beside the EEG and the motion: ECG, skin conductance, or signals of unknown name.
import { median } from "../../core/numbers.ts";
import { nextStreamId, type StreamInfo } from "../../core/stream.ts";
import type { InputFile } from "../format.ts";
import { channelOfColumn, signalKindOf } from "../roles.ts";
import { isMissing } from "../text/numbers.ts";
import { type Head, headColumn, headValues } from "./head.ts";
import { filledRows, measuredRate } from "./motion.ts";
import { scanRows } from "./rows.ts";
import { OPTIONAL_NUMBER, type RowScanner } from "./scanner.ts";

/** The rate of a column that is empty in most rows is measured from this many of its samples. */
const RATE_SAMPLE_COUNT = 16;

export type ExtraColumns = { readonly stream: StreamInfo; readonly columns: readonly number[] };

/** For each column, the first rows that hold its samples. A slow signal needs more rows than the head has. */
async function sampleRows(file: InputFile, head: Head, columns: readonly number[]): Promise<number[][]> {
  const isEnough = (rows: readonly number[][]): boolean => rows.every(({ length }) => length >= RATE_SAMPLE_COUNT);
  const inHead = columns.map((column) => filledRows(headColumn(head, column)));
  if (isEnough(inHead)) return inHead;
  const found = columns.map((): number[] => []);
  const wanted = Uint8Array.from(head.columns ?? [], (_, column) => (columns.includes(column) ? OPTIONAL_NUMBER : 0));
  let row = 0;
  const onRow = ({ numbers }: RowScanner): void => {
    for (const [at, column] of columns.entries())
      if (Number.isFinite(numbers[column]) && found[at].length < 16 * RATE_SAMPLE_COUNT) found[at].push(row);
    row++;
  };
  for await (const _ of scanRows(file, { head, wanted, leastWidth: 0 }, onRow, () => {})) if (isEnough(found)) break;
  return found;
}

/** Whether samples come at even steps, apart from a few gaps. */
function areRegular(rows: readonly number[]): boolean {
  const steps = rows.slice(1).map((row, index) => row - rows[index]);
  const usual = median(steps);
  return steps.length > 0 && steps.filter((step) => Math.abs(step - usual) <= 1).length >= 0.8 * steps.length;
}

/** Makes streams of those `candidates` that hold numbers. Columns of one kind that fill the same rows share a stream. */
export async function extraColumnsOf(
  file: InputFile,
  head: Head,
  candidates: readonly number[],
  main: StreamInfo,
): Promise<ExtraColumns[]> {
  const nameOf = (column: number): string => head.columns?.[column] ?? "";
  const numeric = candidates.filter((column) => {
    const filledCount = head.rows.filter(({ cells }) => !isMissing(cells[column] ?? "")).length;
    return headValues(head, column).length >= 0.9 * filledCount && (filledCount > 0 || signalKindOf(nameOf(column)));
  });
  const groups = new Map<string, ExtraColumns>();
  for (const [at, rows] of (await sampleRows(file, head, numeric)).entries()) {
    if (rows.length === 0) continue;
    const column = numeric[at];
    const kind = signalKindOf(nameOf(column)) ?? "other";
    const key = `${kind} ${rows}`;
    const { stream, columns } = groups.get(key) ?? {
      columns: [],
      stream: {
        id: nextStreamId([main, ...[...groups.values()].map((group) => group.stream)], kind),
        kind,
        rateHz: areRegular(rows) ? measuredRate(rows, main.rateHz) : 0,
        channels: [],
      },
    };
    groups.set(key, {
      stream: { ...stream, channels: [...stream.channels, channelOfColumn(nameOf(column))] },
      columns: [...columns, column],
    });
  }
  return [...groups.values()];
}
