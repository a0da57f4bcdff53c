import type { Origin } from "../../core/stream.ts";
import { FILE_FIELDS, type FileFields, HEADER_UNIT, SIGNAL_FIELDS, type SignalFields } from "./header.ts";
import { SIMULATED_WORD } from "./layout.ts";

const MONTHS = "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC".split(" ");

export type HeaderInfo = {
  readonly bytesPerSample: 2 | 3;
  readonly origin: Origin;
  /** The participant's code. */
  readonly subject?: string;
  /** As `wallClock` gives it. */
  readonly start?: string;
};

const ascii = (text: string): string =>
  text
    .normalize("NFD")
    .replace(/\p{M}/gu, "")
    .replace(/[µμ]/g, "u")
    .replace(/[^ -~]/g, "_");

const word = (text: string | undefined): string =>
  ascii(text ?? "")
    .trim()
    .replaceAll(" ", "_")
    .slice(0, 32) || "X";

/** The names as the header can hold them: ASCII, 16 characters, and all different. */
export function edfLabels(names: readonly string[]): string[] {
  const cut = names.map((name) => ascii(name).slice(0, SIGNAL_FIELDS.label).trim());
  const isTaken = (label: string, index: number): boolean =>
    cut.indexOf(label) < index || /^([EB]DF Annotations)?$/.test(label);
  return cut.map((label, index) => (isTaken(label, index) ? `${label.slice(0, 10)} #${index + 1}`.trim() : label));
}

/** The header holds the years 1985 to 2084. */
export const isWritableStart = (start: string | undefined): start is string =>
  start !== undefined && start >= "1985" && start < "2085";

function fieldsText<Key extends string>(
  widths: Readonly<Record<Key, number>>,
  sets: readonly Partial<Record<Key, string>>[],
): string {
  const entries = Object.entries(widths) as [Key, number][];
  return entries
    .flatMap(([key, width]) =>
      sets.map((set) =>
        ascii(set[key] ?? "")
          .slice(0, width)
          .padEnd(width),
      ),
    )
    .join("");
}

export function encodeHeader(
  { bytesPerSample, origin, subject, start }: HeaderInfo,
  signals: readonly Partial<SignalFields>[],
  recordCount: number,
  recordSec: number,
): Uint8Array {
  const [year, month, day, hour, minute, second] = (isWritableStart(start) ? start : "1985-01-01T00:00:00").split(/\D/);
  const startDate = isWritableStart(start) ? `${day}-${MONTHS[Number(month) - 1]}-${year}` : "X";
  const fields: FileFields = {
    version: bytesPerSample === 3 ? " BIOSEMI" : "0",
    patient: `${word(subject)} X X X`,
    recording: `Startdate ${startDate} X X ${word(origin.name)}${origin.simulated ? ` ${SIMULATED_WORD}` : ""}`,
    date: `${day}.${month}.${year.slice(2)}`,
    time: `${hour}.${minute}.${second}`,
    headerByteCount: String(HEADER_UNIT * (signals.length + 1)),
    reserved: bytesPerSample === 3 ? "BDF+C" : "EDF+C",
    recordCount: String(recordCount),
    recordSec: String(recordSec),
    signalCount: String(signals.length),
  };
  const bytes = Uint8Array.from(fieldsText(FILE_FIELDS, [fields]) + fieldsText(SIGNAL_FIELDS, signals), (c) =>
    c.charCodeAt(0),
  );
  if (bytesPerSample === 3) bytes[0] = 0xff;
  return bytes;
}
