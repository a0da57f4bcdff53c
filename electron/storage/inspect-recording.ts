// A quick look at the start of a file, and the preview that the app shows while it asks how to read the file.
import { createHash } from "node:crypto";
import { basename } from "node:path";
import { toProblem, UserError } from "../../shared/core/errors.ts";
import { indices, mean } from "../../shared/core/numbers.ts";
import type { ReadOptions } from "../../shared/core/recording.ts";
import { channelOf, eegOf } from "../../shared/core/stream.ts";
import { type Columns, columnsOf, isNumberedEeg } from "../../shared/formats/csv/columns.ts";
import { csv } from "../../shared/formats/csv/format.ts";
import type { Head } from "../../shared/formats/csv/head.ts";
import { openTable } from "../../shared/formats/csv/read.ts";
import type { InputFile, RecordingFile } from "../../shared/formats/format.ts";
import { formatOf } from "../../shared/formats/open.ts";
import type { FileInspection, FilePreview, PreviewColumn } from "../../shared/formats/preview.ts";
import { type Role, roleOf, signalKindOf } from "../../shared/formats/roles.ts";
import { takeInventory } from "../../shared/formats/xdf/foreign/inventory.ts";
import { saysItIsEeg } from "../../shared/formats/xdf/foreign/signals.ts";
import { chooseStream } from "../../shared/formats/xdf/foreign/stream-choice.ts";
import { xdf } from "../../shared/formats/xdf/format.ts";
import { readDescription } from "../../shared/formats/xdf/headers.ts";
import { openRecording, withInputFile } from "./open-recording.ts";

/** Streams that run side by side have all sent samples by here. */
const XDF_START_BYTE_COUNT = 2 ** 20;
const SHOWN = { rowCount: 3, columnCount: 200, traceCount: 32, sec: 3, pointCount: 800 };
const ROLE_WORDS: Partial<Record<Role["kind"], string>> = {
  time: "Time",
  counter: "Counter",
  motion: "Motion",
  contact: "Contact",
  marker: "Markers",
  status: "Markers",
  hardwareMarker: "Markers",
  markerIndex: "Markers",
};

/** Opening the file reports what is wrong with it, so a quick look only gives up. */
function nothing(error: unknown): undefined {
  if (toProblem(error).code === "internal") throw error;
  return undefined;
}

const headOf = async (file: InputFile, read: ReadOptions): Promise<Head | undefined> =>
  formatOf(file) === csv ? (await openTable(file, read)).head : undefined;

function columnsOrNone(head: Head, read: ReadOptions): Columns | undefined {
  try {
    return columnsOf(head, read);
  } catch (error) {
    if (error instanceof UserError) return undefined;
    throw error;
  }
}

async function streamQuestion({ source }: InputFile): Promise<string | undefined> {
  if (await readDescription(source)) return undefined;
  const start = {
    ...source,
    byteCount: Math.min(source.byteCount, XDF_START_BYTE_COUNT),
    read: source.read.bind(source),
  };
  const { streams } = await chooseStream(source, [...(await takeInventory(start)).streams.values()]);
  const count = streams.filter((stream) => saysItIsEeg(stream) && stream.sampleCount > 0).length;
  return count > 1 ? `"${source.name}" holds ${count} EEG streams. Choose the one to read.` : undefined;
}

export async function inspectRecording(path: string): Promise<FileInspection> {
  const found = await withInputFile(path, async (file): Promise<FileInspection> => {
    if (formatOf(file) === xdf) return { question: await streamQuestion(file) };
    const head = await headOf(file, {});
    if (!head) return {};
    const layout = [head.maker?.format, head.separator, head.columns ?? head.rows[0]?.cells.length];
    const isUnnamed = columnsOrNone(head, {})?.eeg.every(({ name }) => isNumberedEeg(name));
    return {
      layoutKey: createHash("sha256").update(JSON.stringify(layout)).digest("hex").slice(0, 16),
      question: isUnnamed ? `"${head.name}" does not say where its electrodes were. Name them if you know.` : undefined,
    };
  }).catch(nothing);
  return found ?? {};
}

function previewColumns(head: Head, read: ReadOptions): PreviewColumn[] {
  const found = columnsOrNone(head, read);
  const rows = head.rows.slice(0, SHOWN.rowCount);
  const width = found?.roles.length ?? Math.max(head.columns?.length ?? 0, rows[0]?.cells.length ?? 0);
  return indices(Math.min(width, SHOWN.columnCount)).map((column) => {
    const label = head.columns?.[column] ?? "";
    const name = found?.eeg.find(({ index }) => index === column)?.name;
    const word = ROLE_WORDS[(found?.roles[column] ?? roleOf(label)).kind];
    return {
      label: label || `Column ${column + 1}`,
      readAs: name ?? word ?? (signalKindOf(label) ? "Other signal" : ""),
      isEeg: name !== undefined,
      cells: rows.map(({ cells }) => (cells[column] ?? "").slice(0, 26)),
    };
  });
}

async function previewSignal(recording: RecordingFile): Promise<FilePreview["signal"]> {
  const { channels, rateHz, name: streamName } = eegOf(recording.streams);
  const shown = channels.slice(0, SHOWN.traceCount).map(({ name }) => ({ name, values: [] as number[] }));
  for await (const event of recording.read({ startSec: 0, endSec: SHOWN.sec })) {
    if (event.kind !== "samples" || event.streamId !== "eeg") continue;
    for (const [channel, { values }] of shown.entries())
      for (const value of channelOf(event, channel)) if (values.length < SHOWN.sec * rateHz) values.push(value);
  }
  const stride = Math.ceil(shown[0].values.length / SHOWN.pointCount);
  const traces = shown.map(({ name, values }) => {
    const level = mean(values);
    const centred = values.map((value) => value - level);
    const sdUv = Math.sqrt(mean(centred.map((value) => value ** 2))) || 0;
    return { name, sdUv, valuesUv: centred.filter((_, at) => at % stride === 0) };
  });
  const { format, rateOrigin, warnings } = recording;
  const durationSec = shown[0].values.length / rateHz;
  return { format, rateOrigin, warnings, rateHz, streamName, channelCount: channels.length, durationSec, traces };
}

export async function previewRecording(path: string, read: ReadOptions): Promise<FilePreview> {
  const head = await withInputFile(path, (file) => headOf(file, read)).catch(nothing);
  const shown = { name: basename(path), columns: head ? previewColumns(head, read) : [] };
  try {
    const recording = await openRecording(path, read);
    const signal = await previewSignal(recording).finally(() => recording.close());
    return { ...shown, streamChoices: recording.streamChoices ?? [], signal };
  } catch (error) {
    return { ...shown, streamChoices: [], problem: toProblem(error) };
  }
}
