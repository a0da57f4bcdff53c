// Tables of other makers' programs. Recognising one names its columns, and the general reader does the rest.
import { concatBytes } from "../../core/bytes.ts";
import { indices, median } from "../../core/numbers.ts";
import type { ReadOptions } from "../../core/recording.ts";
import type { Origin } from "../../core/stream.ts";
import type { InputFile } from "../format.ts";
import { isMissing } from "../text/numbers.ts";
import { filledWidth } from "../text/rows.ts";
import { counterOf } from "./clock.ts";
import { hasColumn } from "./columns.ts";
import { type Head, headValues, type Maker } from "./head.ts";

export const MIND_MONITOR = "Mind Monitor CSV";
const MUSE_CHANNELS = ["TP9", "AF7", "AF8", "TP10"];
const CROWN_CHANNELS = ["CP3", "C3", "F5", "PO3", "PO4", "F6", "C4", "CP4"];
const ACCELERATION = ["Accel X", "Accel Y", "Accel Z"];
const TURNING = ["Gyro X (deg/s)", "Gyro Y (deg/s)", "Gyro Z (deg/s)"];

type Recognised = { readonly maker: Maker; readonly columns?: readonly string[] } | undefined;

const device = (name: string, manufacturer?: string): Origin => ({ name, manufacturer, simulated: false });
const numbered = (prefix: string, count: number, first: number = 1): string[] =>
  indices(count).map((at) => `${prefix} ${first + at}`);
const unused = (count: number): string[] => Array(Math.max(0, count)).fill("");
const widthOf = (head: Head): number => Math.max(0, ...head.rows.map(({ cells }) => filledWidth(cells)));
const inDegrees = (head: Head): string[] | undefined =>
  head.columns?.map((name) => (/^gyr\w*[ _]?[xyz]$/i.test(name) ? `${name} (deg/s)` : name));

/** Whether a column holds Unix times in seconds or milliseconds. */
const isUnixTime = (head: Head, column: number): boolean =>
  [1, 1e3].some((perSec) => Math.abs(median(headValues(head, column)) / perSec - 2.5e9) < 1.5e9);

/**
 * From version 5 the GUI names its columns. Before that a row is the sample's index, the channels, three values of the
 * accelerometer or other inputs, then from version 2 the time of day and in version 4 also Unix time.
 */
function openBci(head: Head): Recognised {
  if (!/%\s*(OpenBCI|OBCI)/i.test(head.preamble) && !hasColumn(head, "exgchannel0")) return undefined;
  const maker = { format: "OpenBCI GUI text", origin: device("OpenBCI", "OpenBCI"), stampsOnArrival: true };
  if (head.columns && !head.columns[0].startsWith("%")) return { maker };
  const width = widthOf(head);
  const times = indices(width)
    .slice(-2)
    .filter((column) => isUnixTime(head, column) || head.rows[0].cells[column]?.includes(":"));
  const valueCount = width - 1 - times.length;
  const stated = Number(/number of channels\s*=\s*(\d+)/i.exec(head.preamble)?.[1]);
  const channelCount = stated <= valueCount ? stated : ([16, 8, 4].find((count) => count <= valueCount) ?? valueCount);
  const hasMotion = /accel/i.test(head.preamble) && valueCount >= channelCount + 3;
  const signals = [...numbered("EXG Channel", channelCount, 0), ...(hasMotion ? ACCELERATION : [])];
  const timeNames = times.map((column) => (isUnixTime(head, column) ? "Timestamp" : "Timestamp (Formatted)"));
  return {
    maker,
    columns: ["Sample Index", ...signals, ...numbered("Aux", valueCount - signals.length), ...timeNames],
  };
}

function mindMonitor(head: Head): Recognised {
  if (!hasColumn(head, "rawtp9") || !hasColumn(head, "timestamp")) return undefined;
  const maker = {
    format: MIND_MONITOR,
    origin: device("Muse", "InteraXon"),
    ratesHz: [256, 220],
    stampsOnArrival: true,
  };
  return { maker, columns: inDegrees(head) };
}

function unicorn(head: Head): Recognised {
  const hasAny = (...keys: string[]): boolean => keys.some((key) => hasColumn(head, key));
  if (!hasAny("validationindicator", "valid") || !hasAny("counter", "cnt") || !hasAny("batterylevel", "bat"))
    return undefined;
  const origin = device("Unicorn", "g.tec");
  return { maker: { format: "Unicorn CSV", origin, ratesHz: [250], hasFixedRate: true }, columns: inDegrees(head) };
}

const UNICORN_COLUMNS = [...numbered("EEG", 8), ...ACCELERATION, ...TURNING, "Battery Level", "Counter", "Valid"];

/** The Recorder can leave its header out. */
function bareUnicorn(head: Head): Recognised {
  const isFlag = (column: number): boolean => headValues(head, column).every((flag) => flag === 0 || flag === 1);
  if (head.columns || widthOf(head) !== 17 || !counterOf(headValues(head, 15)) || !isFlag(16)) return undefined;
  return { ...(unicorn({ ...head, columns: UNICORN_COLUMNS }) as { maker: Maker }), columns: UNICORN_COLUMNS };
}

/** The console writes no header: a count, the eight channels, a marker and Unix time in milliseconds. */
function neurosity(head: Head): Recognised {
  const origin = device("Crown", "Neurosity");
  const maker = { format: "Neurosity CSV", origin, ratesHz: [256], stampsOnArrival: true };
  if (head.columns) {
    const isCrown = head.columns.join().toUpperCase().includes(CROWN_CHANNELS.join()) && !hasColumn(head, "timesec");
    return isCrown ? { maker: { ...maker, stampsOnArrival: false } } : undefined;
  }
  const hasNoMarker = head.rows.filter(({ cells }) => isMissing(cells[9] ?? "") || Number(cells[9]) === 0);
  if (widthOf(head) !== 11 || !isUnixTime(head, 10) || hasNoMarker.length < 0.9 * head.rows.length) return undefined;
  return { maker, columns: ["Sample Count", ...CROWN_CHANNELS, "Marker", "Timestamp"] };
}

type Board = { readonly name: string; readonly ratesHz?: readonly number[]; readonly columns: readonly string[] };

/** The columns before the time stamp, as BrainFlow's table of boards gives them. A file does not name its board. */
function brainFlowBoard(head: Head, first: number, width: number, { channels }: ReadOptions): Board {
  const level = (column: number): number => median(headValues(head, first + column));
  const after = (names: readonly string[], ...more: string[]): string[] => ["Sample Index", ...names, ...more];
  const cyton = (count: number): string[] =>
    after(numbered("EEG", count), ...ACCELERATION, ...unused(7), ...numbered("Analog", 3));
  if (width === 24) return { name: "OpenBCI Cyton", ratesHz: [250], columns: cyton(8) };
  // The synthetic board's temperature stands where the Cyton has raw bytes.
  if (width === 32 && level(26) > 36 && level(26) < 37 && !Number.isInteger(level(26)))
    return { name: "Simulator", ratesHz: [250], columns: after(numbered("EEG", 16), ...ACCELERATION) };
  if (width === 32) return { name: "OpenBCI Cyton and Daisy", ratesHz: [125], columns: cyton(16) };
  if (width === 15)
    return { name: "OpenBCI Ganglion", ratesHz: [200], columns: after(numbered("EEG", 4), ...ACCELERATION) };
  if (width === 19) return { name: "Unicorn", ratesHz: [250], columns: UNICORN_COLUMNS };
  // A Muse sends twelve samples in a packet.
  if ((width === 7 || width === 8) && counterOf(headValues(head, first))?.rowsPerPacket === 12)
    return { name: "Muse", ratesHz: [256], columns: after(MUSE_CHANNELS, "AUX") };

  const spare = width - 3;
  const isGravity = (column: number): boolean =>
    Math.abs(Math.hypot(level(column), level(column + 1), level(column + 2)) - 1) < 0.15 &&
    [0, 1, 2].every((axis) => headValues(head, first + column + axis).every((value) => Math.abs(value) < 4));
  const gravityAt = indices(Math.max(0, spare - 3)).findLast((at) => isGravity(at + 2));
  const count = Math.min(spare, gravityAt === undefined ? (channels?.length ?? spare) : gravityAt + 1);
  const motion = gravityAt === undefined ? [] : ACCELERATION;
  // Without names from the user or motion to end them, the EEG's columns are not known, and the reader asks.
  const names = numbered(channels || gravityAt !== undefined ? "EEG" : "Column", count, 1);
  return {
    name: "Unknown device",
    columns: after(names, ...motion, ...numbered("Aux", spare - count - motion.length)),
  };
}

/** Every row ends with Unix time and a marker. pandas adds a header of numbers, and may add the rows' numbers. */
function brainFlow(head: Head, options: ReadOptions): Recognised {
  if (head.columns?.some((name) => !/^\d*$/.test(name))) return undefined;
  const first = head.columns?.[0] === "" ? 1 : 0;
  const width = widthOf(head) - first;
  const markers = headValues(head, first + width - 1);
  const isMostlyZero = markers.filter((marker) => marker === 0).length > 0.8 * head.rows.length;
  if (width < 4 || !isUnixTime(head, first + width - 2) || !isMostlyZero) return undefined;
  const { name, ratesHz, columns } = brainFlowBoard(head, first, width, options);
  const origin = { name, simulated: name === "Simulator" };
  const signals = [...columns, ...unused(width - 2 - columns.length)].slice(0, width - 2);
  return {
    maker: { format: "BrainFlow text", origin, ratesHz, stampsOnArrival: true },
    columns: [...unused(first), ...signals, "Timestamp", "Marker"],
  };
}

/** EEGLAB ends each line with a separator, and writes its milliseconds with decimals. */
function eeglabExport(head: Head): Recognised {
  const { columns, rows } = head;
  if (columns?.[0] !== "Time" || columns.at(-1) !== "" || !/\.0+$/.test(rows[0].cells[0])) return undefined;
  const step = headValues(head, 0)[1] - headValues(head, 0)[0];
  const maker = { format: "EEGLAB text", origin: device("Unknown device") };
  return { maker, columns: step === 1 ? columns.with(0, "Time (ms)") : columns };
}

/** The head with its maker, and with names for columns that the maker's program leaves unnamed. */
export function withMaker(head: Head, options: ReadOptions): Head {
  if (head.rows.length === 0) return head;
  for (const recognise of [openBci, mindMonitor, unicorn, bareUnicorn, brainFlow, neurosity, eeglabExport]) {
    const found = recognise(head, options);
    if (found) return { ...head, maker: found.maker, columns: found.columns ?? head.columns, bareLine: undefined };
  }
  return head;
}

const [COMMA, POINT, ZERO] = [...",.0"].map((character) => character.charCodeAt(0));

/** In some languages the OpenBCI GUI writes `12, -187,25, 0,00`. This gives such a file decimal points. */
export function withDecimalPoints(file: InputFile): InputFile {
  if (!/^%(OpenBCI|OBCI)[\s\S]*\n\d+(,\d+)?, -?\d+,\d+, /.test(String.fromCharCode(...file.head))) return file;
  async function* chunks(): AsyncIterable<Uint8Array> {
    let waiting: number[] = [];
    for await (const chunk of file.chunks()) {
      const bytes = concatBytes([Uint8Array.from(waiting), chunk]);
      for (let at = 0; at + 1 < bytes.length; at++)
        if (bytes[at] === COMMA && (bytes[at + 1] - ZERO) >>> 0 < 10) bytes[at] = POINT;
      waiting = [...bytes.subarray(-1)];
      yield bytes.subarray(0, -1);
    }
    yield Uint8Array.from(waiting);
  }
  return { ...file, chunks };
}
