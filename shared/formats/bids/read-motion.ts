import type { ByteSource } from "../../core/bytes.ts";
import type { Recording } from "../../core/recording.ts";
import type { Unit } from "../../core/stream.ts";
import { chunksOf, withChanges } from "../format.ts";
import { STANDARD_GRAVITY } from "../motion.ts";
import { withStreamTable } from "../stream-table.ts";
import { findColumn, type Table } from "../text/table.ts";
import { ACCELERATION_UNIT, MOTION_KINDS } from "./motion.ts";

/** A BIDS motion table, with its channel table and rate, and how long after the EEG it starts. */
export type BidsMotion = {
  readonly source: ByteSource;
  readonly channels: Table;
  readonly rateHz: number;
  readonly startSec: number;
};

type Column = { readonly index: number; readonly name: string; readonly unit: Unit; readonly factor: number };

const UNITS: ReadonlyMap<string, Unit> = new Map([
  [ACCELERATION_UNIT, "g"],
  ["arbitrary", "count"],
  ["n/a", "quaternion"],
]);

/** The first column of each kind that we know. */
function columnsOf(table: Table): Column[] {
  const [type, component, units] = ["type", "component", "units"].map((name) => findColumn(table, name));
  const columns = MOTION_KINDS.flatMap(({ name, ...kind }) => {
    const index = table.rows.findIndex(({ cells }) => cells[type] === kind.type && cells[component] === kind.component);
    const unit = table.rows[index]?.cells[units] ?? "";
    return index < 0
      ? []
      : [{ index, name, unit: UNITS.get(unit) ?? unit, factor: unit === ACCELERATION_UNIT ? 1 / STANDARD_GRAVITY : 1 }];
  });
  return columns.sort((a, b) => a.index - b.index);
}

/** The recording with the motion as one of its streams. Closing the result closes the motion's file too. */
export function withBidsMotion(recording: Recording, { source, channels, rateHz, startSec }: BidsMotion): Recording {
  const columns = columnsOf(channels);
  if (columns.length === 0)
    return withChanges(recording, { close: () => source.close().finally(() => recording.close()) });
  return withStreamTable(recording, {
    name: source.name,
    stream: { id: "motion", kind: "motion", rateHz, channels: columns.map(({ name, unit }) => ({ name, unit })) },
    separator: "\t",
    columnCount: channels.rows.length,
    columns,
    startSec,
    chunks: () => chunksOf(source),
    close: () => source.close(),
  });
}
