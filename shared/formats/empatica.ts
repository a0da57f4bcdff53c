// The folder of an Empatica E4 session, which has a CSV file for each signal. Opening any of them reads them all.
// A signal's file starts with a row of Unix times and a row of rates. IBI.csv has the start time and then the time and
// length of each interval. tags.csv has the Unix time of each press of the button.
import { UserError } from "../core/errors.ts";
import type { TimeRange } from "../core/recording.ts";
import { nextStreamId, type StreamEvent, type StreamInfo, type StreamKind } from "../core/stream.ts";
import type { Format, InputFile, RecordingFile } from "./format.ts";
import { decodeText } from "./text/encoding.ts";
import { isMissing, parseNumber } from "./text/numbers.ts";
import { splitRows } from "./text/rows.ts";
import { quoted } from "./text/table.ts";

/** A day of pulse takes 40 MB. The files are held in memory. */
const MAX_FILE_BYTE_COUNT = 128 * 2 ** 20;
const MAX_RATE_HZ = 1000;
/** The files of one session start within seconds of each other. */
const LARGEST_START_DIFFERENCE_SEC = 600;
const BLOCK_SEC = 10;

type Signal = { file: string; kind: StreamKind; name: string; channels: string[]; unit: string; factor?: number };

/** The first that is present gives time 0. */
const SIGNALS: readonly Signal[] = [
  { file: "EDA", kind: "eda", name: "Skin conductance", channels: ["EDA"], unit: "uS" },
  { file: "BVP", kind: "ppg", name: "Pulse", channels: ["BVP"], unit: "" },
  { file: "HR", kind: "other", name: "Heart rate", channels: ["HR"], unit: "bpm" },
  { file: "IBI", kind: "heartbeats", name: "Beat intervals", channels: ["IBI"], unit: "s" },
  { file: "TEMP", kind: "other", name: "Skin temperature", channels: ["TEMP"], unit: "°C" },
  { file: "ACC", kind: "other", name: "Wrist acceleration", channels: ["X", "Y", "Z"], unit: "g", factor: 1 / 64 },
];

export const EMPATICA_FILES: readonly string[] = SIGNALS.map(({ file }) => `${file}.csv`);

/** Of an Empatica session's files, only the first is kept, because it opens them all. */
export function oneFileForEachSession(paths: readonly string[]): string[] {
  const all = new Set(paths);
  return paths.filter((path) => {
    const [, folder, name] = /^(.*?)([^\\/]*)$/s.exec(path) ?? [];
    const first = EMPATICA_FILES.find((each) => all.has(folder + each));
    return !first || name === first || !(EMPATICA_FILES.includes(name) || /^(tags(_.*)?\.csv|info\.txt)$/.test(name));
  });
}

/** Later exports write the start as a date and time in UTC. */
const DATE_TIME = /^\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\d(\.\d+)?$/;

const badFile = (name: string, problem: string): UserError =>
  new UserError("bad-empatica", {
    problem: `"${name}" ${problem}.`,
    remedy: "Use the files of one Empatica E4 session, as they were exported.",
  });

/** The rows of a file as numbers. Null if there is no such file. */
async function numbersIn(input: InputFile, name: string, width: number): Promise<number[][] | null> {
  const source = await input.sibling(name);
  if (!source) return null;
  try {
    if (source.byteCount > MAX_FILE_BYTE_COUNT) throw badFile(name, "is over 128 MB");
    const { rows, decimal } = splitRows(decodeText(await source.read(0, source.byteCount)));
    return rows.map(({ line, cells }) => {
      if (cells.slice(width).some(Boolean)) throw badFile(name, `has more than ${width} values on line ${line}`);
      return Array.from({ length: width }, (_, column) => {
        const cell = cells[column] ?? "";
        const value = DATE_TIME.test(cell)
          ? Date.parse(`${cell.replace(" ", "T")}Z`) / 1000
          : parseNumber(cell, decimal);
        if (!Number.isNaN(value) || isMissing(cell) || cell === "IBI") return value;
        throw badFile(name, `has ${quoted(cell)} on line ${line}, which is not a number`);
      });
    });
  } finally {
    await source.close();
  }
}

/** `rows` are the samples, or for intervals each one's time and length. */
type Track = { stream: StreamInfo; startUnixSec: number; rows: number[][]; factor: number };

function eventsOf({ stream, startUnixSec, rows, factor }: Track, zeroUnixSec: number): StreamEvent[] {
  const { id: streamId, rateHz, channels } = stream;
  const common = { kind: "samples", streamId, segment: 0 } as const;
  const offsetSec = startUnixSec - zeroUnixSec;
  if (rateHz === 0) {
    return rows.map(([timeSec, lengthSec], firstIndex) => {
      const values = Float32Array.of(lengthSec);
      return { ...common, firstIndex, sampleCount: 1, timeSec: offsetSec + timeSec, periodSec: 0, values };
    });
  }
  const blockLength = Math.ceil(BLOCK_SEC * rateHz);
  return Array.from({ length: Math.ceil(rows.length / blockLength) }, (_, block) => {
    const firstIndex = block * blockLength;
    const own = rows.slice(firstIndex, firstIndex + blockLength);
    const values = Float32Array.from(channels.flatMap((_, channel) => own.map((row) => row[channel] * factor)));
    const timeSec = offsetSec + firstIndex / rateHz;
    return { ...common, firstIndex, sampleCount: own.length, timeSec, periodSec: 1 / rateHz, values };
  });
}

async function open(input: InputFile): Promise<RecordingFile> {
  const tracks: Track[] = [];
  const warnings: string[] = [];
  for (const { file, kind, name, channels, unit, factor = 1 } of SIGNALS) {
    const isIntervals = kind === "heartbeats";
    const all = await numbersIn(input, `${file}.csv`, isIntervals ? 2 : channels.length);
    if (!all) continue;
    const rows = all.slice(isIntervals ? 1 : 2);
    if (rows.length === 0) {
      warnings.push(`"${file}.csv" holds no values. The other signals can still be used.`);
      continue;
    }
    const [startUnixSec, rateHz] = [all[0][0], isIntervals ? 0 : all[1][0]];
    if (!(startUnixSec > 1e9 && startUnixSec < 1e10)) throw badFile(`${file}.csv`, "does not start with a Unix time");
    if (!isIntervals && !(rateHz >= 1 && rateHz <= MAX_RATE_HZ))
      throw badFile(`${file}.csv`, "has no rate on its second line");
    if (isIntervals && !rows.every(([timeSec], at) => timeSec >= (rows[at - 1]?.[0] ?? 0) && timeSec < 1e7))
      throw badFile(`${file}.csv`, "has times that are missing or out of order");
    if (Math.abs(startUnixSec - (tracks[0]?.startUnixSec ?? startUnixSec)) > LARGEST_START_DIFFERENCE_SEC)
      throw badFile(`${file}.csv`, "starts at another time than the files beside it");
    const id = nextStreamId(
      tracks.map(({ stream }) => stream),
      kind,
    );
    const stream = { id, kind, name, rateHz, channels: channels.map((channel) => ({ name: channel, unit })) };
    tracks.push({ stream, startUnixSec, rows, factor });
  }
  if (tracks.length === 0) throw badFile(input.source.name, "holds no values");
  const zeroUnixSec = tracks[0].startUnixSec;
  // Data sets often add the participant to the name of this file.
  const tagFiles = ["tags.csv", `tags_${input.folderName}.csv`];
  const tags = (await Promise.all(tagFiles.map((name) => numbersIn(input, name, 1)))).find(Boolean) ?? [];
  const markers = tags
    .filter(([unixSec]) => Number.isFinite(unixSec))
    .map(
      ([unixSec]): StreamEvent => ({ kind: "marker", label: "tag", timeSec: unixSec - zeroUnixSec, durationSec: 0 }),
    );
  const events = [...tracks.flatMap((track) => eventsOf(track, zeroUnixSec)), ...markers];
  events.sort((a, b) => a.timeSec - b.timeSec);
  return {
    format: empatica.label,
    origin: { name: "Empatica E4", manufacturer: "Empatica", model: "E4", simulated: false },
    streams: tracks.map(({ stream }) => stream),
    startedAt: new Date(1000 * zeroUnixSec).toISOString(),
    warnings,
    async *read(range?: TimeRange) {
      const [fromSec, toSec] = [(range?.startSec ?? -Infinity) - BLOCK_SEC - 1, range?.endSec ?? Infinity];
      yield* events.filter(({ timeSec }) => timeSec >= fromSec && timeSec <= toSec);
    },
    close: () => input.source.close(),
  };
}

export const empatica: Format = {
  label: "Empatica E4",
  endings: [],
  // Only its name says which signal a file holds.
  recognises: ({ source, head }) =>
    EMPATICA_FILES.includes(source.name) &&
    /^\s*"?(\d{10}(?!\d)|\d\.\d{9,}[eE]\+?0?9|\d{4}-\d\d-\d\d )/.test(decodeText(head)),
  open,
};
