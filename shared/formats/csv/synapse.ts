import { UserError } from "../../core/errors.ts";
import type { ReadOptions, Recording } from "../../core/recording.ts";
import { MAX_AMPLITUDE } from "../channels.ts";
import type { InputFile } from "../format.ts";
import { columnKey, quoted } from "../text/table.ts";
import { hasColumn } from "./columns.ts";
import type { Head } from "./head.ts";
import { oneChannelRecording } from "./one-channel.ts";
import { scanRows } from "./rows.ts";
import { NUMBER, TEXT } from "./scanner.ts";

/** Eight hours. The rows must be held to be sorted. */
const MAX_ROW_COUNT = 8 * 3600 * 512;
/** Rows are stamped on arrival, in bursts, so only a longer silence is a loss. */
const LEAST_PAUSE_SEC = 0.25;
const MAX_PAUSE_SEC = 7 * 86_400;
const COLUMN_KEYS = ["date", "time", "raweeg"];

export const isSynapseRaw = (head: Head): boolean =>
  head.rows.length > 0 && COLUMN_KEYS.every((key) => hasColumn(head, key));

/** A spreadsheet may have changed the date's format. That matters only if the recording passes midnight. */
function secondsOf(date: string, time: string, firstDate: string): number {
  const clock = /^(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)/.exec(time);
  const isIso = /^\d{4}-\d\d-\d\d$/.test(date);
  const daySec = date === firstDate ? 0 : isIso ? (Date.parse(date) - Date.parse(firstDate)) / 1000 : Number.NaN;
  return clock
    ? daySec + Number(clock[1]) * 3600 + Number(clock[2]) * 60 + Number(clock[3].replace(",", "."))
    : Number.NaN;
}

const badRow = (name: string, problem: string, remedy: string): UserError =>
  new UserError("bad-table", { problem: `"${name}" ${problem}.`, remedy });

async function readRows(file: InputFile, head: Head, warn: (warning: string) => void): Promise<[number[], number[]]> {
  const keys = head.columns?.map(columnKey) ?? [];
  const [date, time, raw] = COLUMN_KEYS.map((key) => keys.indexOf(key));
  const wanted = Uint8Array.from(keys, (_, column) =>
    column === raw ? NUMBER : column === date || column === time ? TEXT : 0,
  );
  const [timesSec, counts]: number[][] = [[], []];
  const shape = { head, wanted, leastWidth: Math.max(date, time, raw) + 1 };
  const rows = scanRows(
    file,
    shape,
    ({ texts, numbers, line }) => {
      if (!(Math.abs(numbers[raw]) < MAX_AMPLITUDE)) return warn("Rows without a value were left out.");
      const timeSec = secondsOf(texts[date], texts[time], head.rows[0].cells[date]);
      if (Number.isNaN(timeSec)) {
        const stamp = quoted(`${texts[date]} ${texts[time]}`);
        throw badRow(
          head.name,
          `has the time ${stamp} on line ${line}`,
          "Use Synapse's own file, with times like 2024-03-01 14:05:09.125.",
        );
      }
      timesSec.push(timeSec);
      counts.push(numbers[raw]);
    },
    warn,
  );
  for await (const _ of rows) {
    if (counts.length > MAX_ROW_COUNT) throw badRow(head.name, "is over eight hours long", "Split it.");
  }
  return [timesSec, counts];
}

/** Puzzlebox Synapse's raw export, whose rows are out of order and lack the samples that shared a time stamp. */
export async function openSynapseRaw(file: InputFile, head: Head, options: ReadOptions): Promise<Recording> {
  const warnings = new Set<string>();
  const [timesSec, counts] = await readRows(file, head, (warning) => warnings.add(warning));
  const order = Uint32Array.from(timesSec.keys()).sort((a, b) => timesSec[a] - timesSec[b] || a - b);
  const stepsSec = Float64Array.from(order, (row, at) => (at === 0 ? 0 : timesSec[row] - timesSec[order[at - 1]]));
  if (stepsSec.some((stepSec) => stepSec > MAX_PAUSE_SEC)) throw badRow(head.name, "spans over a week", "Split it.");

  const settings = { ...options, units: options.units ?? "neurosky" };
  const recording = oneChannelRecording(file, "Puzzlebox Synapse CSV", settings, async function* (add) {
    for (const [at, row] of order.entries()) {
      add(counts[row], stepsSec[at] > LEAST_PAUSE_SEC ? stepsSec[at] - 1 / rateHz : 0);
      if (at % 65_536 === 0) yield;
    }
  });
  const { rateHz } = recording.streams[0];
  const liveSec = stepsSec.reduce((total, stepSec) => total + (stepSec > LEAST_PAUSE_SEC ? 0 : stepSec), 0);
  if (counts.length < 0.98 * liveSec * rateHz) {
    const foundHz = Math.round(counts.length / liveSec);
    warnings.add(
      `The file has ${foundHz} samples a second, not ${rateHz}: Synapse drops some. Frequencies will read high. Giving the true rate corrects that on average (--rate ${foundHz}).`,
    );
  }
  recording.warnings.push(...warnings);
  return recording;
}
