import type { ByteSource } from "../../core/bytes.ts";
import type { Recording, TimeRange } from "../../core/recording.ts";
import { blockEndSec, type Gap, type SampleBlock, type StreamEvent, type Unit } from "../../core/stream.ts";
import { BlockBuilder } from "../block-builder.ts";
import { NUMBER, RowScanner } from "../csv/scanner.ts";
import { chunksOf } from "../format.ts";
import { touches, WHOLE } from "../range.ts";
import { findColumn, type Table } from "../text/table.ts";
import { ACCELERATION_UNIT, MOTION_KINDS, STANDARD_GRAVITY } from "./motion.ts";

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

async function* motionEvents(
  { source, channels, rateHz, startSec }: BidsMotion,
  columns: readonly Column[],
): AsyncGenerator<SampleBlock | Gap> {
  const events: (SampleBlock | Gap)[] = [];
  const builder = new BlockBuilder("motion", columns.length, rateHz, (event) => void events.push(event));
  const row = new RowScanner(
    source.name,
    { separator: "\t", decimal: "." },
    new Uint8Array(channels.rows.length).fill(NUMBER),
    1,
  );
  const scan = (chunk: Uint8Array | null): void => {
    for (row.feed(chunk); row.next(); ) {
      if (columns.some(({ index }) => Number.isNaN(row.numbers[index]))) continue;
      const at = builder.add(row.line - 1, startSec + (row.line - 1) / rateHz);
      for (const [channel, { index, factor }] of columns.entries())
        builder.values[channel * builder.capacity + at] = row.numbers[index] * factor;
    }
  };
  for await (const chunk of chunksOf(source)) {
    scan(chunk);
    yield* events.splice(0);
  }
  scan(null);
  builder.flush();
  yield* events;
}

/** The recording with the motion as one of its streams. Closing it closes the motion's file too. */
export function withBidsMotion(recording: Recording, motion: BidsMotion): Recording {
  const columns = columnsOf(motion.channels);
  const channels = columns.map(({ name, unit }) => ({ name, unit }));
  async function* read(range: TimeRange = WHOLE): AsyncIterable<StreamEvent> {
    const beside = motionEvents(motion, columns);
    let waiting = await beside.next();
    for await (const event of recording.read(range)) {
      for (
        ;
        event.kind === "samples" && !waiting.done && waiting.value.timeSec < blockEndSec(event);
        waiting = await beside.next()
      ) {
        if (touches(waiting.value, range)) yield waiting.value;
      }
      yield event;
    }
  }
  return {
    ...recording,
    ...(columns.length > 0 && {
      streams: [...recording.streams, { id: "motion", kind: "motion" as const, rateHz: motion.rateHz, channels }],
      read,
    }),
    close: () => motion.source.close().finally(() => recording.close()),
  };
}
