// Time stamps that jitter, come in bursts or are rounded say nothing of a single sample. Taken over seconds they still
// give the rate and the gaps, which a first pass over the file works out.
import { clamp, indices, median, sum } from "../../core/numbers.ts";
import type { InputFile } from "../format.ts";
import { mendStrayStamps, strayWarning } from "../stray-stamps.ts";
import { type Counter, LossCounter, regularStep, stepsOf } from "./clock.ts";
import type { Head } from "./head.ts";
import { scanRows } from "./rows.ts";
import { NUMBER, OPTIONAL_NUMBER, type ScannedRow, TEXT } from "./scanner.ts";
import { type TimeColumn, timeReader } from "./time-column.ts";

/** 21 hours at 256 Hz. Three numbers are held for each row until the pass ends. */
const MAX_ROW_COUNT = 20e6;
const STEP_SAMPLE_COUNT = 20_000;
/** The least delayed stamp of this long a stretch shows where the samples really lie. */
const WINDOW_SEC = 2;
/** Less than a Bluetooth packet, and more than the stamps of a steady stream wander. */
const LEAST_LOSS_SEC = 0.03;
const MAX_BACKLOG_SEC = 60;

export type UnevenTimes = {
  /** Undefined if too little time passes to tell. */
  readonly rateHz?: number;
  /** Set if the stamps prove to tick once a sample after all, apart from gaps and a few stray ones. */
  readonly evenPeriodSec?: number;
  /** The usual step of the stamps when they do step. */
  readonly burstSec: number;
  /** The index of the first sample after each gap, by its line. */
  readonly indexAtLine: ReadonlyMap<number, number>;
  readonly warnings: readonly string[];
};

type Stamps = {
  readonly timesSec: number[];
  /** Each row's index as the packet counter gives it. */
  readonly counts: number[];
  readonly lines: number[];
  /** The counter's cycle in samples: 0 if it never wraps, and undefined without a counter. */
  readonly cycle?: number;
};

type Columns = {
  readonly time: TimeColumn;
  readonly counterColumn: number;
  readonly counter?: Counter;
  /** A row that is empty here is no sample. */
  readonly signalColumn: number;
  readonly width: number;
};

async function readStamps(file: InputFile, head: Head, columns: Columns): Promise<Stamps> {
  const { time, counterColumn, counter, signalColumn, width } = columns;
  const wanted = new Uint8Array(width);
  for (const column of counter ? [signalColumn, counterColumn] : [signalColumn]) wanted[column] = NUMBER;
  wanted[time.index] = time.secPerUnit ? OPTIONAL_NUMBER : TEXT;
  const [timesSec, counts, lines]: number[][] = [[], [], []];
  const timeOf = timeReader(time);
  const loss = new LossCounter(1, counter);
  let count = -1;
  const onRow = (row: ScannedRow): void => {
    if (Number.isNaN(row.numbers[signalColumn])) return;
    count += 1 + (counter ? loss.lostBefore(row.numbers[counterColumn], Number.NaN) : 0);
    const timeSec = timeOf(row);
    if (Number.isNaN(timeSec)) return;
    timesSec.push(timeSec);
    counts.push(count);
    lines.push(row.line);
  };
  for await (const _ of scanRows(file, { head, wanted, leastWidth: 0 }, onRow, () => {}))
    if (lines.length > MAX_ROW_COUNT) break;
  return { timesSec, counts, lines, cycle: counter && loss.cycle() };
}

/** Half of the time passes in steps up to this size. The largest few are set aside, since they may be gaps. */
function burstOf(timesSec: readonly number[]): number {
  const steps = stepsOf(timesSec.slice(0, STEP_SAMPLE_COUNT))
    .filter((step) => step > 0)
    .sort((a, b) => a - b);
  const usual = steps.slice(0, steps.length - Math.min(3, Math.floor(steps.length / 4)));
  let leftSec = sum(usual.map((step) => Math.min(step, 1))) / 2;
  for (const step of usual) {
    leftSec -= Math.min(step, 1);
    if (leftSec <= 0) return step;
  }
  return 0;
}

/** The rows at which a burst begins. Only these stamps have a steady relation to their samples. */
function burstStarts({ timesSec }: Stamps, burstSec: number): number[] {
  const rows: number[] = [];
  for (let row = 1; row < timesSec.length; row++) if (timesSec[row] - timesSec[row - 1] > burstSec / 2) rows.push(row);
  return rows;
}

/** A median over a few seconds at a time, which gaps and stray stamps hardly move. */
function roughPeriod(stamps: Stamps, burstSec: number): number {
  const { timesSec, counts } = stamps;
  const starts = burstStarts(stamps, burstSec).slice(0, STEP_SAMPLE_COUNT);
  const lag = Math.max(1, Math.round(Math.min(WINDOW_SEC / burstSec, starts.length / 5)));
  return median(
    starts.slice(lag).map((row, at) => (timesSec[row] - timesSec[starts[at]]) / (counts[row] - counts[starts[at]])),
  );
}

/** By row: the samples lost before it that the counter did not show, or 0 where the clock was set back. */
function findBreaks({ timesSec, counts, cycle }: Stamps, periodSec: number, burstSec: number): Map<number, number> {
  const delaySec = (row: number): number => timesSec[row] - timesSec[0] - counts[row] * periodSec;
  const leastDelaySec = (start: number, end: number): number => {
    let least = Number.POSITIVE_INFINITY;
    for (let row = start; row < Math.min(end, counts.length); row++) least = Math.min(least, delaySec(row));
    return least;
  };
  const width = Math.ceil(Math.max(WINDOW_SEC, 2 * burstSec) / periodSec);
  const levels = indices(Math.floor(counts.length / width)).map((at) => leastDelaySec(at * width, (at + 1) * width));
  const wanderSec = levels.length > 4 ? median(stepsOf(levels).map(Math.abs)) : 0;
  const leastLossSec = Math.max(
    LEAST_LOSS_SEC,
    3 * periodSec,
    0.75 * burstSec,
    Math.min(4 * wanderSec, 0.5),
    cycle === 0 ? 1 : 0,
  );

  const breaks = new Map<number, number>();
  let runStart = 0;
  for (let row = 1; row < counts.length; row++) {
    const riseSec = delaySec(row) - delaySec(row - 1);
    const counterSkips = counts[row] - counts[row - 1] > 1;
    if (riseSec < -Math.max(1, 3 * burstSec, 2 * (counts[row] - counts[row - 1]) * periodSec)) breaks.set(row, 0);
    else if (riseSec > 2 * periodSec + (counterSkips ? 0 : 1.5 * burstSec)) {
      // After a stall the samples catch up. After a loss they stay late.
      const backlogCount = clamp(Math.ceil(riseSec / periodSec), 0, MAX_BACKLOG_SEC / periodSec);
      const afterSec = leastDelaySec(row, row + width + backlogCount);
      const lateSec = afterSec - leastDelaySec(Math.max(runStart, row - width), row);
      const lostCount = lateSec > leastLossSec ? inWholeCycles(lateSec / periodSec, cycle) : 0;
      if (lostCount > 0) breaks.set(row, lostCount);
    }
    if (breaks.has(row)) runStart = row;
  }
  return breaks;
}

/** A counter that wraps misses only whole cycles, unless the device started anew. */
function inWholeCycles(lostCount: number, cycle: number | undefined): number {
  if (!cycle) return Math.round(lostCount);
  const whole = cycle * Math.round(lostCount / cycle);
  return lostCount < 0.75 * cycle ? 0 : Math.abs(whole - lostCount) <= cycle / 4 ? whole : Math.round(lostCount);
}

/** The slope that the unbroken runs share, by least squares. NaN if they span under a second. */
function fittedPeriod(stamps: Stamps, burstSec: number, breaks: ReadonlyMap<number, number>): number {
  const { timesSec, counts } = stamps;
  const ends = [...breaks.keys(), counts.length];
  const runs: number[][] = ends.map(() => []);
  let run = 0;
  for (const row of burstStarts(stamps, burstSec)) {
    while (row >= ends[run]) run++;
    const endsStall = timesSec[row] - timesSec[row - 1] > 2.5 * burstSec;
    if (!breaks.has(row) && !endsStall) runs[run].push(row);
  }
  let [products, squares, spanSec] = [0, 0, 0];
  for (const rows of runs.filter(({ length }) => length > 1)) {
    const centre = sum(rows.map((row) => counts[row])) / rows.length;
    for (const row of rows) {
      products += (counts[row] - centre) * (timesSec[row] - timesSec[rows[0]]);
      squares += (counts[row] - centre) ** 2;
    }
    spanSec += timesSec[rows[rows.length - 1]] - timesSec[rows[0]];
  }
  return spanSec >= 1 ? products / squares : Number.NaN;
}

/** `expectedRateHz` is the rate that the file states or the user gives. */
export async function readUnevenTimes(
  file: InputFile,
  head: Head,
  columns: Columns,
  expectedRateHz?: number,
): Promise<UnevenTimes> {
  const stamps = await readStamps(file, head, columns);
  const { timesSec, counts, lines } = stamps;
  const evenPeriodSec = regularStep(timesSec.slice(0, STEP_SAMPLE_COUNT), Math.max(1e-3, 1.5 / timesSec.length));
  if (evenPeriodSec && !head.maker?.stampsOnArrival)
    return { evenPeriodSec, burstSec: 0, indexAtLine: new Map(), warnings: [] };
  const burstSec = burstOf(timesSec);
  const roughSec = burstSec > 0 ? roughPeriod(stamps, burstSec) : 0;
  if (!(roughSec > 1e-6)) return { burstSec, indexAtLine: new Map(), warnings: [] };
  const { strayCount, firstStray = 0 } = mendStrayStamps(timesSec, roughSec, 3 * burstSec + 0.1);
  const fittedSec = fittedPeriod(stamps, burstSec, findBreaks(stamps, roughSec, burstSec));
  const rateHz = fittedSec > 1e-6 ? 1 / fittedSec : undefined;
  const isAsExpected = expectedRateHz && !(Math.abs((rateHz ?? expectedRateHz) / expectedRateHz - 1) > 0.02);
  const breaks = findBreaks(stamps, isAsExpected ? 1 / expectedRateHz : rateHz ? fittedSec : roughSec, burstSec);

  const indexAtLine = new Map<number, number>();
  let lostCount = 0;
  for (const [row, count] of breaks) {
    lostCount += count;
    indexAtLine.set(lines[row], counts[row] + lostCount);
  }
  const [setBackRow] = [...breaks].find(([, count]) => count === 0) ?? [];
  const warnings = [
    strayCount > 0 && strayWarning(strayCount, `from line ${lines[firstStray]}`),
    setBackRow !== undefined && `Time runs back on line ${lines[setBackRow]}. Rows were read in the file's order.`,
    lines.length > MAX_ROW_COUNT &&
      `Its uneven time stamps were searched for gaps only up to line ${lines.at(-1)}. Later gaps may be missed.`,
  ];
  return { rateHz, burstSec, indexAtLine, warnings: warnings.filter((warning) => warning !== false) };
}
