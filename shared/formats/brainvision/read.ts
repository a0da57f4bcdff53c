// Brain Products' BrainVision Core Data Format 1.0, and the older variants that Recorder and Analyzer write.
import type { ByteSource } from "../../core/bytes.ts";
import { UserError } from "../../core/errors.ts";
import { counted } from "../../core/figures.ts";
import { indices } from "../../core/numbers.ts";
import type { ReadOptions } from "../../core/recording.ts";
import type { Marker } from "../../core/stream.ts";
import { byteCountOf, type NumberType } from "../arrays/numeric.ts";
import type { InputFile, RecordingFile } from "../format.ts";
import {
  boundaryMarker,
  checkShape,
  heldSamples,
  type MatrixChannel,
  namedSibling,
  openSampleMatrix,
  type Samples,
  storedSamples,
} from "../sample-matrix.ts";
import { decodeText } from "../text/encoding.ts";
import { quoted } from "../text/table.ts";

const MAX_LIST_BYTE_COUNT = 64 * 2 ** 20;
/** Samples written as text are held whole. */
const MAX_ASCII_BYTE_COUNT = 256 * 2 ** 20;
const BINARY_FORMATS: ReadonlyMap<string, NumberType["code"]> = new Map([
  ["INT_16", "i2"],
  ["UINT_16", "u2"],
  ["INT_32", "i4"],
  ["IEEE_FLOAT_32", "f4"],
]);

/** The values of a header or marker file by `section/key`, in lower case. */
type Fields = ReadonlyMap<string, string>;

const refusal = (
  name: string,
  problem: string,
  remedy = "Export it again as binary data in the time domain.",
): UserError => new UserError("damaged-file", { problem: `"${name}" cannot be read: ${problem}.`, remedy });

async function textOf(source: ByteSource, maxByteCount: number): Promise<string> {
  if (source.byteCount > maxByteCount) throw refusal(source.name, `it is over ${maxByteCount / 2 ** 20} MB of text`);
  return decodeText(await source.read(0, source.byteCount));
}

async function fieldsOf(source: ByteSource): Promise<Fields> {
  const fields = new Map<string, string>();
  let section = "";
  for (const line of (await textOf(source, MAX_LIST_BYTE_COUNT)).split(/[\r\n]+/).map((text) => text.trim())) {
    const equals = line.indexOf("=");
    if (line.startsWith("[")) section = line.slice(1, -1).toLowerCase();
    else if (equals > 0 && !line.startsWith(";"))
      fields.set(`${section}/${line.slice(0, equals).trim().toLowerCase()}`, line.slice(equals + 1).trim());
  }
  return fields;
}

/** A comma within an entry is written as `\1`. */
const entriesOf = (value: string): string[] => value.split(",").map((entry) => entry.replaceAll("\\1", ",").trim());
const numberOf = (text: string | undefined): number => (text ? Number(text.replace(",", ".")) : Number.NaN);

function channelOf(name: string, header: Fields, number: number): MatrixChannel {
  const value = header.get(`channel infos/ch${number}`);
  if (value === undefined) throw refusal(name, `it does not describe channel ${number}`);
  const [label, , resolution, unit] = entriesOf(value);
  const factor = resolution ? Number(resolution) : 1;
  if (!Number.isFinite(factor) || factor === 0 || /^\d/.test(unit ?? ""))
    throw refusal(name, `channel ${number} has no plain resolution in ${quoted(value)}`);
  return { label, factor, unit: unit || "µV" };
}

async function asciiSamples(
  data: ByteSource,
  header: Fields,
  channelCount: number,
  byChannel: boolean,
): Promise<Samples> {
  const [lineCount, columnCount] = ["skiplines", "skipcolumns"].map(
    (key) => numberOf(header.get(`ascii infos/${key}`)) || 0,
  );
  const hasDecimalComma = header.get("ascii infos/decimalsymbol") === ",";
  const lines = (await textOf(data, MAX_ASCII_BYTE_COUNT))
    .split(/\r\n?|\n/)
    .slice(lineCount)
    .filter((line) => line.trim());
  if (byChannel && lines.length !== channelCount)
    throw refusal(data.name, `it has ${counted(lines.length, "line")} for ${channelCount} channels`);
  const cellsOf = (line: string): string[] =>
    line
      .trim()
      .split(hasDecimalComma ? /[\s;]+/ : /[\s;,]+/)
      .slice(columnCount);
  const width = byChannel ? cellsOf(lines[0]).length : channelCount;
  if (width * lines.length > data.byteCount) throw refusal(data.name, "its lines are too short for its channels");
  const values = new Float32Array(width * lines.length);
  for (const [at, line] of lines.entries()) {
    const cells = cellsOf(line);
    const numbers = cells.map(numberOf);
    if (
      cells.length !== width ||
      numbers.some((number, column) => Number.isNaN(number) && !/^nan$/i.test(cells[column]))
    )
      throw refusal(data.name, `line ${at + lineCount + 1} does not hold ${width} numbers`);
    values.set(numbers, at * width);
  }
  return heldSamples(values, channelCount, byChannel);
}

async function samplesOf(
  name: string,
  header: Fields,
  data: ByteSource,
  channelCount: number,
  warnings: string[],
): Promise<Samples> {
  const word = (key: string): string => header.get(key)?.toUpperCase() ?? "";
  const orientation = word("common infos/dataorientation") || "MULTIPLEXED";
  if (!["MULTIPLEXED", "VECTORIZED"].includes(orientation))
    throw refusal(name, `its data is ordered as ${quoted(orientation)}`);
  const byChannel = orientation === "VECTORIZED";
  if (word("common infos/dataformat") === "ASCII") return asciiSamples(data, header, channelCount, byChannel);
  const code = BINARY_FORMATS.get(word("binary infos/binaryformat"));
  if (!code) throw refusal(name, `its numbers are stored as ${quoted(word("binary infos/binaryformat"))}`);
  if (
    ["dataoffset", "channeloffset", "segmentheadersize", "trailersize"].some(
      (key) => numberOf(word(`binary infos/${key}`)) > 0,
    )
  )
    throw refusal(name, "its data file holds more than samples");
  const type = { code, bigEndian: word("binary infos/usebigendianorder") === "YES" };
  const samples = storedSamples(data, type, channelCount, byChannel);
  const statedCount = numberOf(header.get("common infos/datapoints")) || samples.sampleCount;
  if (data.byteCount !== byteCountOf([channelCount, statedCount], type)) {
    const problem = `"${data.name}" is not as long as its header and ${channelCount} channels require`;
    if (byChannel) throw refusal(name, problem, "Copy it again.");
    warnings.push(`${problem}, and may be cut short. Its ${samples.sampleCount} whole samples were read.`);
  }
  return samples;
}

/** Labels are `type/description`, as in MNE. A size of one sample means an instant. */
function markersOf(list: Fields, rateHz: number, warnings: string[]): { markers: Marker[]; startedAt?: string } {
  const markers: Marker[] = [];
  let startedAt: string | undefined;
  let [damagedCount, pauseCount] = [0, 0];
  for (const [key, value] of list) {
    if (!key.startsWith("marker infos/mk")) continue;
    const [type, description = "", position, size, , date = ""] = entriesOf(value);
    const timeSec = Math.max(0, numberOf(position) - 1) / rateHz;
    if (!Number.isFinite(timeSec)) damagedCount++;
    else if (type !== "New Segment") {
      const label = [type.replace(/^Bad /, "BAD "), description].filter(Boolean).join("/");
      markers.push({
        kind: "marker",
        label,
        timeSec,
        durationSec: Number(size) > 1 && Number(size) < 1e12 ? Number(size) / rateHz : 0,
      });
    } else if (timeSec > 0) {
      markers.push(boundaryMarker(timeSec, rateHz));
      pauseCount++;
    } else if (/^[12]\d{19}$/.test(date)) {
      const start = date.replace(/^(....)(..)(..)(..)(..)(..)(...).*/, "$1-$2-$3T$4:$5:$6.$7");
      if (!Number.isNaN(Date.parse(start))) startedAt = start;
    }
  }
  if (damagedCount > 0) warnings.push(`${counted(damagedCount, "marker")} without a position could not be read.`);
  if (pauseCount > 0)
    warnings.push(
      `The recording was paused or cut in ${counted(pauseCount, "place")}. Times count its samples alone, and analysis leaves out each join, which is marked BAD_boundary.`,
    );
  return { markers, startedAt };
}

export async function openBrainVision(file: InputFile, options: ReadOptions): Promise<RecordingFile> {
  const { name } = file.source;
  const header = await fieldsOf(file.source);
  const common = (key: string): string => header.get(`common infos/${key}`) ?? "";
  if (!/^(TIMEDOMAIN)?$/i.test(common("datatype")))
    throw refusal(name, `it holds ${quoted(common("datatype"))} data, not a waveform`);
  const channelCount = numberOf(common("numberofchannels"));
  // The interval is in microseconds, and writers round it.
  const exactHz = 1e6 / numberOf(common("samplinginterval"));
  const rateHz = Math.abs(exactHz / Math.round(exactHz) - 1) < 1e-6 ? Math.round(exactHz) : exactHz;
  checkShape(name, channelCount, rateHz);
  const channels = indices(channelCount).map((at) => channelOf(name, header, at + 1));

  const warnings: string[] = [];
  const markerFile = await namedSibling(file, common("markerfile"), ".vmrk");
  if (!markerFile && common("markerfile"))
    warnings.push(
      `Its marker file ${quoted(common("markerfile"))} is not beside it, so it has no markers. The EEG can still be used.`,
    );
  const list = markerFile ? await fieldsOf(markerFile).finally(() => markerFile.close()) : new Map();
  const data = await namedSibling(file, common("datafile"), ".eeg");
  if (!data)
    throw refusal(
      name,
      `its data file ${quoted(common("datafile"))} is not beside it`,
      "Keep the .vhdr, .vmrk and .eeg files together.",
    );
  try {
    const samples = await samplesOf(name, header, data, channelCount, warnings);
    const close = (): Promise<void> => data.close().finally(() => file.source.close());
    const events = markersOf(list, rateHz, warnings);
    return await openSampleMatrix(
      { format: "BrainVision", name, rateHz, channels, samples, ...events, warnings, close },
      options,
    );
  } catch (error) {
    await data.close();
    throw error;
  }
}
