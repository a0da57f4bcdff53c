// Reads a stream that is stored as a table beside its recording: BIDS motion, BIDS physio, or one of our stream files.
import type { TimeRange } from "../core/recording.ts";
import { blockEndSec, type Gap, type SampleBlock, type StreamEvent, type StreamInfo } from "../core/stream.ts";
import { BlockBuilder } from "./block-builder.ts";
import { NUMBER, RowScanner } from "./csv/scanner.ts";
import { type RecordingFile, withChanges } from "./format.ts";
import { touches, WHOLE } from "./range.ts";

export type StreamTable = {
  readonly name: string;
  readonly stream: StreamInfo;
  readonly separator: "," | "\t";
  readonly columnCount: number;
  /** For each channel, its column and the factor to its unit. */
  readonly columns: readonly { readonly index: number; readonly factor: number }[];
  /** For a table without a header that has one row for each period. Otherwise the first column holds the times. */
  readonly startSec?: number;
  chunks(): AsyncIterable<Uint8Array>;
  close(): Promise<void>;
};

async function* eventsOf(table: StreamTable): AsyncGenerator<SampleBlock | Gap> {
  const { name, stream, separator, columns, startSec } = table;
  const events: (SampleBlock | Gap)[] = [];
  const builder = new BlockBuilder(stream.id, columns.length, stream.rateHz, (event) => void events.push(event));
  const wanted = new Uint8Array(table.columnCount).fill(NUMBER);
  const row = new RowScanner(name, { separator, decimal: "." }, wanted, startSec === undefined ? 2 : 1);
  let lastSec = Number.NaN;
  const scan = (chunk: Uint8Array | null): void => {
    for (row.feed(chunk); row.next(); ) {
      const timeSec = startSec === undefined ? row.numbers[0] : startSec + (row.line - 1) / stream.rateHz;
      if (Number.isNaN(timeSec) || columns.some(({ index }) => Number.isNaN(row.numbers[index]))) continue;
      const lostCount = Math.max(0, Math.round((timeSec - lastSec) * stream.rateHz) - 1) || 0;
      const at = builder.add(builder.nextIndex + lostCount, timeSec);
      lastSec = timeSec;
      for (const [channel, { index, factor }] of columns.entries())
        builder.values[channel * builder.capacity + at] = row.numbers[index] * factor;
    }
  };
  for await (const chunk of table.chunks()) {
    scan(chunk);
    yield* events.splice(0);
  }
  scan(null);
  builder.flush();
  yield* events;
}

/** The recording with the table as one more stream. Closing the result closes the table too. */
export function withStreamTable(recording: RecordingFile, table: StreamTable): RecordingFile {
  async function* read(range: TimeRange = WHOLE): AsyncIterable<StreamEvent> {
    const beside = eventsOf(table);
    let next = await beside.next();
    async function* until(endSec: number): AsyncIterable<StreamEvent> {
      for (; !next.done && next.value.timeSec < endSec; next = await beside.next())
        if (touches(next.value, range)) yield next.value;
    }
    try {
      for await (const event of recording.read(range)) {
        if (event.kind === "samples") yield* until(blockEndSec(event));
        yield event;
      }
      yield* until(range.endSec);
    } finally {
      await beside.return(undefined);
    }
  }
  const close = (): Promise<void> => table.close().finally(() => recording.close());
  return withChanges(recording, { streams: [...recording.streams, table.stream], isSeekable: false, read, close });
}
