import { messageOf } from "../../core/errors.ts";
import type { InputFile } from "../format.ts";
import { decodeText } from "../text/encoding.ts";
import { findColumn, numberAt, readTable } from "../text/table.ts";

const MAX_COMPANION_BYTE_COUNT = 64 * 2 ** 20;

/** A marker as EmotivPRO lists it beside a recording. `index` matches the recording's `MarkerIndex`. */
export type ListedMarker = {
  readonly index: number;
  readonly label: string;
  readonly value?: string | number;
  readonly durationSec: number;
  /** From the recording's start by the computer's clock; NaN where that start is unknown. */
  readonly timeSec: number;
};

/** A recording's name without its ending and the suffixes that list its streams, such as `.md.pm.bp.csv`. */
export const emotivBaseName = (name: string): string =>
  name.replace(/(?:\.(?:md|pm|bp|mc|fe))*\.(?:csv|tsv|txt|edf|bdf)(?:\.gz)?$/i, "");

/** Reads `<name>_intervalMarker.csv`. */
export function parseIntervalMarkers(name: string, bytes: Uint8Array): ListedMarker[] {
  const names = ["latency", "duration", "type", "marker_value", "marker_id"];
  const table = readTable(name, bytes, names);
  const columns = names.map((column) => findColumn(table, column));
  if (columns.includes(-1)) throw new Error(`It has no column "${names[columns.indexOf(-1)]}".`);
  const [latency, duration, type, value, id] = columns;
  return table.rows.map((row) => ({
    index: numberAt(table, row, id) ?? Number.NaN,
    label: row.cells[type] || row.cells[value],
    value: row.cells[value] || undefined,
    durationSec: Math.max(0, numberAt(table, row, duration) ?? 0),
    timeSec: numberAt(table, row, latency) ?? Number.NaN,
  }));
}

/** Reads the markers of `<name>.json`, and none of the personal details that it also holds. */
function parseMarkerJson(bytes: Uint8Array, startUnixSec: number): ListedMarker[] {
  const { Markers } = JSON.parse(decodeText(bytes));
  if (!Array.isArray(Markers)) return [];
  return Markers.map(({ index, label, value, startDatetime, endDatetime }) => {
    const [startSec, endSec] = [Date.parse(startDatetime) / 1000, Date.parse(endDatetime) / 1000];
    return {
      index: Number(index),
      label: String(label || value || ""),
      value: typeof value === "string" || typeof value === "number" ? value : undefined,
      durationSec: endSec > startSec ? Number((endSec - startSec).toFixed(3)) : 0,
      timeSec: startSec - startUnixSec,
    };
  });
}

/** The markers listed beside a recording. A list that cannot be read gives a warning, and the recording still opens. */
export async function readCompanions(
  file: InputFile,
  startedAt: string | undefined,
  warn: (warning: string) => void,
): Promise<ListedMarker[]> {
  const base = emotivBaseName(file.source.name);
  for (const name of [`${base}.json`, `${base}cortex.marker.json`, `${base}_intervalMarker.csv`]) {
    const source = await file.sibling(name);
    if (!source) continue;
    try {
      if (source.byteCount > MAX_COMPANION_BYTE_COUNT) throw new Error("It is over 64 MB.");
      const bytes = await source.read(0, source.byteCount);
      const listed = name.endsWith(".json")
        ? parseMarkerJson(bytes, Date.parse(startedAt ?? "") / 1000)
        : parseIntervalMarkers(name, bytes);
      if (listed.length > 0) return listed;
    } catch (error) {
      warn(`The marker list "${name}" was not used. ${messageOf(error)}`);
    } finally {
      await source.close();
    }
  }
  return [];
}
