import type { ByteSource } from "../../core/bytes.ts";
import { UserError } from "../../core/errors.ts";
import { MAX_CHANNEL_COUNT } from "../channels.ts";
import { decodeNarrow } from "../text/encoding.ts";
import { quoted } from "../text/table.ts";

/** The fixed part of the header, and each signal's part, are this long. */
export const HEADER_UNIT = 256;
const MAX_RECORD_BYTE_COUNT = 64 * 2 ** 20;

/** Byte widths, in the order of the file. */
export const FILE_FIELDS = {
  version: 8,
  patient: 80,
  recording: 80,
  date: 8,
  time: 8,
  headerByteCount: 8,
  reserved: 44,
  recordCount: 8,
  recordSec: 8,
  signalCount: 4,
} as const;

export const SIGNAL_FIELDS = {
  label: 16,
  transducer: 80,
  unit: 8,
  physicalMin: 8,
  physicalMax: 8,
  digitalMin: 8,
  digitalMax: 8,
  prefilter: 80,
  samplesPerRecord: 8,
  reserved: 32,
} as const;

export type FileFields = Record<keyof typeof FILE_FIELDS, string>;
export type SignalFields = Record<keyof typeof SIGNAL_FIELDS, string>;

export type EdfSignal = {
  readonly label: string;
  readonly unit: string;
  readonly transducer: string;
  readonly samplesPerRecord: number;
  /** Where its samples start within a record. */
  readonly byteOffset: number;
  /** From one sample to the next that is read. */
  readonly stride: number;
  /** physical = digital × gain + offset. Not finite where the header's ranges are unusable. */
  readonly gain: number;
  readonly offset: number;
  readonly digitalMax: number;
};

export type EdfHeader = {
  readonly fields: FileFields;
  readonly bytesPerSample: 2 | 3;
  readonly signals: readonly EdfSignal[];
  readonly recordSec: number;
  /** The whole records that the file really holds. */
  readonly recordCount: number;
  readonly recordByteCount: number;
  readonly dataOffset: number;
  readonly warnings: readonly string[];
};

export const badEdf = (name: string, problem: string): UserError =>
  new UserError("damaged-file", {
    problem: `"${name}" is not a valid EDF or BDF file: ${problem}.`,
    remedy: "Copy or export it again.",
  });

/** Emotiv pads with NUL in place of spaces. */
const textOf = (bytes: Uint8Array): string => decodeNarrow(bytes).replace(/\p{Cc}/gu, " ");

/** Reads `count` sets of fields that are stored field by field. */
function readFields<Key extends string>(
  bytes: Uint8Array,
  widths: Readonly<Record<Key, number>>,
  count: number,
): Record<Key, string>[] {
  const sets = Array.from({ length: count }, () => ({}) as Record<Key, string>);
  // Headers should be ASCII, and one that is can be decoded in one go.
  const whole = textOf(bytes);
  const isAscii = /^[ -~]*$/.test(whole) && whole.length === bytes.length;
  let offset = 0;
  for (const [key, width] of Object.entries(widths) as [Key, number][]) {
    for (const set of sets) {
      set[key] = (
        isAscii ? whole.slice(offset, offset + width) : textOf(bytes.subarray(offset, offset + width))
      ).trim();
      offset += width;
    }
  }
  return sets;
}

const fieldNumber = (text: string): number => (text === "" ? Number.NaN : Number(text.replace(",", ".")));

function toSignals(name: string, sets: readonly SignalFields[], bytesPerSample: number): EdfSignal[] {
  let byteOffset = 0;
  return sets.map((set) => {
    const samplesPerRecord = fieldNumber(set.samplesPerRecord);
    if (!Number.isInteger(samplesPerRecord) || samplesPerRecord < 1) {
      throw badEdf(name, `signal ${quoted(set.label)} has ${quoted(set.samplesPerRecord)} samples a record`);
    }
    const [low, high, digitalMin, digitalMax] = [set.physicalMin, set.physicalMax, set.digitalMin, set.digitalMax].map(
      fieldNumber,
    );
    const gain = (high - low) / (digitalMax - digitalMin);
    const { label, unit, transducer } = set;
    const signal = {
      label,
      unit,
      transducer,
      samplesPerRecord,
      byteOffset,
      stride: 1,
      gain,
      offset: low - gain * digitalMin,
      digitalMax,
    };
    byteOffset += samplesPerRecord * bytesPerSample;
    return signal;
  });
}

/** Counts the records from the file's size, and warns if the header states another number. */
function countRecords(stated: number, dataByteCount: number, recordByteCount: number, warnings: string[]): number {
  const present = Math.floor(dataByteCount / recordByteCount);
  if (stated === present) return present;
  const claim = stated > 0 ? `states ${stated} records` : "has no record count, as when a recording is not closed";
  warnings.push(`The header ${claim}; the file holds ${present}, which were read.`);
  return present;
}

export async function readEdfHeader(source: ByteSource): Promise<EdfHeader> {
  const { name } = source;
  const fixed = await source.read(0, HEADER_UNIT);
  if (fixed.length < HEADER_UNIT) throw badEdf(name, "it ends within its header");
  const [fields] = readFields(fixed, FILE_FIELDS, 1);
  const signalCount = fieldNumber(fields.signalCount);
  if (!Number.isInteger(signalCount) || signalCount < 1 || signalCount > MAX_CHANNEL_COUNT) {
    throw badEdf(name, `it states ${quoted(fields.signalCount)} signals, and 1 to ${MAX_CHANNEL_COUNT} can be read`);
  }
  const dataOffset = HEADER_UNIT * (signalCount + 1);
  if (source.byteCount < dataOffset) throw badEdf(name, "it ends within its header");
  if (fieldNumber(fields.headerByteCount) !== dataOffset) {
    throw badEdf(name, `a header of ${quoted(fields.headerByteCount)} bytes does not fit its ${signalCount} signals`);
  }
  const recordSec = fieldNumber(fields.recordSec);
  if (!(recordSec >= 0 && recordSec <= 86_400)) throw badEdf(name, `a record lasts ${quoted(fields.recordSec)} s`);

  const bytesPerSample = fixed[0] === 0xff ? 3 : 2;
  const sets = readFields(await source.read(HEADER_UNIT, dataOffset - HEADER_UNIT), SIGNAL_FIELDS, signalCount);
  const signals = toSignals(name, sets, bytesPerSample);
  const recordByteCount = signals.reduce((total, signal) => total + signal.samplesPerRecord * bytesPerSample, 0);
  if (recordByteCount > MAX_RECORD_BYTE_COUNT) throw badEdf(name, "one record would take over 64 MB");

  const warnings: string[] = [];
  if (bytesPerSample === 2 && fields.version !== "0") {
    warnings.push(`The EDF version is ${quoted(fields.version)}, not "0", as in old Emotiv exports.`);
  }
  const stated = fieldNumber(fields.recordCount);
  const recordCount = countRecords(stated, source.byteCount - dataOffset, recordByteCount, warnings);
  if (recordCount === 0) throw badEdf(name, "it holds no whole record");
  return { fields, bytesPerSample, signals, recordSec, recordCount, recordByteCount, dataOffset, warnings };
}

/** The start in ISO 8601. EmotivPRO puts one with a zone in the reserved field. */
export function startOf(header: EdfHeader, fractionSec: number): string | undefined {
  const { reserved } = header.fields;
  if (/^\d{4}-\d\d-\d\dT/.test(reserved) && Date.parse(reserved)) return reserved;
  const start = localStartOf(header);
  return start && fractionSec > 0 ? start + Math.min(fractionSec, 0.999).toFixed(3).slice(1) : start;
}

/** The standard's start: local time to the second, with no zone. */
export function localStartOf({ fields }: EdfHeader): string | undefined {
  const parts = /^(\d\d)\D(\d\d)\D(\d\d)(\d\d)\D(\d\d)\D(\d\d)$/.exec(fields.date + fields.time);
  if (!parts || (fields.recording.startsWith("Startdate X") && fields.date === "01.01.85")) return undefined;
  const [, day, month, year, hour, minute, second] = parts;
  const start = `${Number(year) < 85 ? 20 : 19}${year}-${month}-${day}T${hour}:${minute}:${second}`;
  return Number.isNaN(Date.parse(start)) ? undefined : start;
}
