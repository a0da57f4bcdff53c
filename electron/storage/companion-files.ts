// Files that lie beside a recording and belong to it.

import { readdir, readFile } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import type { ByteSource } from "../../shared/core/bytes.ts";
import { messageOf } from "../../shared/core/errors.ts";
import { type Channel, nextStreamId, STREAM_KINDS, type StreamKind } from "../../shared/core/stream.ts";
import { MAX_RATE_HZ } from "../../shared/formats/channels.ts";
import { EMPATICA_FILES } from "../../shared/formats/empatica.ts";
import { chunksOf, type RecordingFile, withChanges } from "../../shared/formats/format.ts";
import { WRITERS } from "../../shared/formats/index.ts";
import { channelOfColumn, kindOfId, signalKindOf } from "../../shared/formats/roles.ts";
import type { StreamTable } from "../../shared/formats/stream-table.ts";
import { decodeText } from "../../shared/formats/text/encoding.ts";
import { readTable, unguarded } from "../../shared/formats/text/table.ts";
import { stat } from "../platform/file-calls.ts";
import { openFileSource, sha256Of } from "../platform/files.ts";
import { inflate } from "./inflate.ts";

const COMPANION_FILE =
  /(_intervalMarker\.csv|\.(json|vmrk|eeg|fdt)|\.(md|motion)\.[eb]df|(^|\.)trials\.csv|_physio\.tsv\.gz)$/i;
const STREAM_FILE = new RegExp(
  `^(.+\\.(?:${[...WRITERS.keys()].join("|")}))\\.((?:${STREAM_KINDS.join("|")})(?:-\\d+)?)\\.csv$`,
  "i",
);
const PHYSIO_FILE = /^(.+?)(?:_recording-([a-z\d]+))?_physio\.tsv\.gz$/i;
const HEAD_BYTE_COUNT = 1 << 18;

/** Files of markers and of further streams are read with their recording, and a list of trials is no recording. */
export const isCompanionFile = (path: string): boolean =>
  COMPANION_FILE.test(basename(path)) || STREAM_FILE.test(basename(path));

const idIn = (name: string): string => (STREAM_FILE.exec(name) ?? PHYSIO_FILE.exec(name))?.[2] ?? "";

/** A file system may round a folder's time to this. */
const FOLDER_TIME_STEP_MS = 3000;
let lastListed: { readonly key: string; readonly names: string[] } | undefined;

/** An unchanged folder is listed once, so that opening each file of a large study does not list all the others. */
async function namesIn(folder: string): Promise<string[]> {
  const { mtimeMs, ctimeMs, ino } = await stat(folder);
  const key = JSON.stringify([folder, mtimeMs, ctimeMs, ino]);
  if (lastListed?.key === key) return lastListed.names;
  const names = await readdir(folder);
  if (Date.now() - ctimeMs > FOLDER_TIME_STEP_MS) lastListed = { key, names };
  return names;
}

/** The names of the files that hold further streams of a recording: our own stream files, and BIDS physio files. */
export async function streamFilesOf(path: string): Promise<string[]> {
  const own = basename(path);
  const bidsStem = (/^(sub-.+)_eeg\.\w+$/.exec(own) ?? PHYSIO_FILE.exec(own))?.[1];
  const names = await namesIn(dirname(path)).catch((): string[] => []);
  return names
    .filter((name) => name.startsWith(bidsStem ?? own))
    .filter((name) => STREAM_FILE.exec(name)?.[1] === own || (bidsStem && PHYSIO_FILE.exec(name)?.[1] === bidsStem))
    .sort((a, b) => idIn(a).localeCompare(idIn(b), "en", { numeric: true }));
}

/** The hashes of the files that are read with a recording, for the key of anything that is cached from its body signals. */
export async function hashesOfStreamFiles(path: string): Promise<string[]> {
  const names = EMPATICA_FILES.includes(basename(path)) ? EMPATICA_FILES : await streamFilesOf(path);
  return Promise.all(names.map((name) => sha256Of(join(dirname(path), name)).catch(() => "")));
}

type TableLayout = Pick<StreamTable, "separator" | "columnCount" | "startSec" | "chunks"> & {
  readonly kind: StreamKind;
  readonly rateHz: number;
  readonly channels: readonly Channel[];
};

async function streamFileLayout(source: ByteSource): Promise<TableLayout> {
  const head = decodeText(await source.read(0, HEAD_BYTE_COUNT))
    .split("\n", 2)
    .join("\n");
  const { columns, rows } = readTable(source.name, new TextEncoder().encode(head), ["timeSec", "rateHz"]);
  const rateColumn = columns.lastIndexOf("rateHz");
  if (columns[0] !== "timeSec" || rateColumn < 2) throw new Error('It lacks the column "timeSec" or "rateHz".');
  return {
    kind: kindOfId(idIn(source.name)) ?? "other",
    rateHz: Number(rows[0]?.cells[rateColumn] ?? 0),
    channels: columns.slice(1, rateColumn).map(unguarded).map(channelOfColumn),
    separator: ",",
    columnCount: columns.length,
    chunks: () => chunksOf(source),
  };
}

async function physioLayout(source: ByteSource, path: string): Promise<TableLayout> {
  const sidecar = JSON.parse(decodeText(await readFile(path.replace(/tsv\.gz$/, "json"))));
  const { SamplingFrequency: rateHz, StartTime: startSec, Columns: columns } = sidecar;
  if (!(rateHz > 0) || typeof startSec !== "number" || !Array.isArray(columns) || columns.length === 0)
    throw new Error("Its JSON file lacks SamplingFrequency, StartTime or Columns.");
  const channels = columns
    .map(String)
    .map((name) => ({ name, unit: String(sidecar[name]?.Units ?? "").replace("n/a", "") }));
  const [kind, ...otherKinds] = new Set(channels.map(({ name }) => signalKindOf(name)));
  return {
    kind: kindOfId(idIn(source.name)) ?? (kind && otherKinds.length === 0 ? kind : "other"),
    rateHz: Number(rateHz),
    channels,
    separator: "\t",
    columnCount: channels.length,
    startSec,
    chunks: () => inflate(source.name, chunksOf(source), "gzip"),
  };
}

async function withStreamFile(recording: RecordingFile, path: string): Promise<RecordingFile> {
  const source = await openFileSource(path);
  try {
    const { kind, rateHz, channels, ...layout } = await (PHYSIO_FILE.test(source.name)
      ? physioLayout(source, path)
      : streamFileLayout(source));
    if (!(rateHz >= 0 && rateHz <= MAX_RATE_HZ)) throw new Error(`It states a rate of ${rateHz} Hz.`);
    const firstColumn = layout.startSec === undefined ? 1 : 0;
    const { withStreamTable } = await import("../../shared/formats/stream-table.ts");
    return withStreamTable(recording, {
      ...layout,
      name: source.name,
      // The ids "motion" and "contact" belong to the headset.
      stream: {
        id: nextStreamId([...recording.streams, { id: "motion" }, { id: "contact" }], kind),
        kind,
        rateHz,
        channels,
      },
      columns: channels.map((_, channel) => ({ index: firstColumn + channel, factor: 1 })),
      close: () => source.close(),
    });
  } catch (error) {
    await source.close();
    throw error;
  }
}

/** The recording with the streams in the files beside it. A file that cannot be opened gives a warning. */
export async function withCompanionStreams(file: RecordingFile, path: string): Promise<RecordingFile> {
  let recording = file;
  for (const name of await streamFilesOf(path)) {
    recording = await withStreamFile(recording, join(dirname(path), name)).catch((error) =>
      withChanges(recording, {}, [`"${name}" was left out, and the rest can be used. ${messageOf(error)}`]),
    );
  }
  return recording;
}
