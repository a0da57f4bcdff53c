import {
  blockEndSec,
  type Gap,
  type Marker,
  type SampleBlock,
  type StreamEvent,
  type StreamId,
  type StreamInfo,
} from "../../core/stream.ts";
import { type BlockRow, guessBlockRows, readBlockRows, readValues } from "./blocks.ts";
import { TAG } from "./chunks.ts";
import { checkOf, isDraft, numberSignals, recordSchema, STREAM_NUMBER } from "./layout.ts";
import { readTextSamples } from "./samples.ts";
import { type Chunk, DAMAGE } from "./scan.ts";

type JsonEvent = Exclude<StreamEvent, SampleBlock>;
type Stretch = { offset: number; endOffset: number };
/** A stream's position: its next sample, and the stored gaps that are held back until the following block is read. */
type Cursor = { nextIndex?: number; nextSec: number; segment: number; gaps: Gap[] };

const utf8 = new TextDecoder();

/** The JSON events of a chunk, with undefined for each that fails its check. */
export function readRecords(chunk: Chunk): (JsonEvent | undefined)[] {
  return readTextSamples(chunk, 2).map(({ values: [json, check] }) => {
    if (String(checkOf(json)) !== utf8.decode(check)) return undefined;
    try {
      const record: unknown = JSON.parse(utf8.decode(json));
      return recordSchema.safeParse(record).success ? (record as JsonEvent) : undefined;
    } catch {
      return undefined;
    }
  });
}

/** Turns consecutive chunks of a Circumplex recording back into events. */
export class XdfDecoder {
  readonly damage: Stretch[] = [];
  /** The indices of the latest blocks were inferred from their times. */
  guessed = false;
  private readonly cursors = new Map<StreamId, Cursor>();
  private readonly drafts = new Map<number, Marker>();
  private readonly signals: ReadonlyMap<number, StreamInfo>;
  private rows: BlockRow[] | "lost" | undefined;

  /** `zeroSec` is the file's time of the first EEG sample. */
  constructor(
    streams: readonly StreamInfo[],
    private readonly zeroSec: number,
  ) {
    this.signals = numberSignals(streams);
    for (const { id } of streams) {
      this.cursors.set(id, { nextIndex: 0, nextSec: Number.NaN, segment: 0, gaps: [] });
    }
  }

  push(chunk: Chunk, events: StreamEvent[]): void {
    const rows = this.rows;
    this.rows = undefined;
    if (chunk.tag === DAMAGE) this.reportDamage(chunk);
    if (chunk.tag !== TAG.samples || chunk.streamNumber === STREAM_NUMBER.labels) return;
    const stream = this.signals.get(chunk.streamNumber);
    if (stream) this.pushSamples(chunk, stream, rows, events);
    else if (chunk.streamNumber !== STREAM_NUMBER.blocks) this.pushRecords(chunk, events);
    else {
      this.rows = readBlockRows(chunk);
      if (!this.rows) this.reportDamage(chunk);
    }
  }

  /** The next chunk does not follow the last one, so a jump in the indices is no loss. */
  jump(): void {
    this.rows = undefined;
    for (const cursor of this.cursors.values()) Object.assign(cursor, { nextIndex: undefined, nextSec: Number.NaN });
  }

  /** Gaps that no block followed, and markers that never got their text. */
  finish(): StreamEvent[] {
    const gaps = [...this.cursors.values()].flatMap((cursor) => cursor.gaps);
    const drafts = [...this.drafts.values()].map(({ data, ...marker }) =>
      data?.note ? { ...marker, data: { note: true } } : marker,
    );
    return [...gaps, ...drafts];
  }

  private reportDamage({ offset, endOffset }: Stretch): void {
    const last = this.damage.at(-1);
    if (last && last.endOffset >= offset) last.endOffset = endOffset;
    else this.damage.push({ offset, endOffset });
    this.rows = "lost";
  }

  private pushRecords(chunk: Chunk, events: StreamEvent[]): void {
    for (const record of readRecords(chunk)) {
      if (!record) {
        this.reportDamage(chunk);
        continue;
      }
      const event = { ...record, timeSec: record.timeSec - this.zeroSec };
      if (event.kind === "gap") this.cursors.get(event.streamId)?.gaps.push(event);
      else if (event.kind === "marker" && isDraft(event)) this.drafts.set(event.timeSec, event);
      else {
        if (event.kind === "marker") this.drafts.delete(event.timeSec);
        events.push(event);
      }
    }
  }

  private pushSamples(chunk: Chunk, stream: StreamInfo, rows: XdfDecoder["rows"], events: StreamEvent[]): void {
    const cursor = this.cursors.get(stream.id) as Cursor;
    const known = rows === "lost" ? guessBlockRows(chunk, stream, cursor, this.zeroSec) : rows;
    const described = known?.reduce((total, row) => total + row.sampleCount, 0);
    if (!known || described !== chunk.sampleCount || known.some((row) => row.stream !== chunk.streamNumber)) {
      this.reportDamage(chunk);
      return;
    }
    this.guessed = rows === "lost";
    for (const [index, values] of readValues(chunk, stream.channels.length, known).entries()) {
      if (values) this.pushBlock(this.blockOf(stream.id, known[index], values), cursor, events);
      else this.reportDamage(chunk);
    }
  }

  private blockOf(streamId: StreamId, row: BlockRow, values: Float32Array): SampleBlock {
    const { segment, firstIndex, sampleCount, periodSec, arrivalSec } = row;
    const timeSec = row.timeSec - this.zeroSec;
    const arrivalTimeSec = Number.isNaN(arrivalSec) ? undefined : arrivalSec - this.zeroSec;
    return { kind: "samples", streamId, segment, firstIndex, sampleCount, timeSec, periodSec, arrivalTimeSec, values };
  }

  /** Any part of a jump in the index that no stored gap explains is reported as damage. */
  private pushBlock(block: SampleBlock, cursor: Cursor, events: StreamEvent[]): void {
    // After a guessed index ran too high, a block may overlap samples that were already returned.
    if (block.firstIndex < (cursor.nextIndex ?? 0)) return;
    const fillUpTo = (firstIndex: number, timeSec: number): void => {
      const lostSampleCount = firstIndex - (cursor.nextIndex ?? firstIndex);
      if (lostSampleCount <= 0) return;
      events.push({
        kind: "gap",
        streamId: block.streamId,
        firstIndex: firstIndex - lostSampleCount,
        timeSec: Number.isNaN(cursor.nextSec) ? timeSec - lostSampleCount * block.periodSec : cursor.nextSec,
        lostSampleCount,
        cause: "damage",
      });
    };
    while (cursor.gaps.length > 0 && cursor.gaps[0].firstIndex <= block.firstIndex) {
      const gap = cursor.gaps.shift() as Gap;
      fillUpTo(gap.firstIndex, gap.timeSec);
      events.push(gap);
      cursor.nextIndex = Math.max(cursor.nextIndex ?? 0, gap.firstIndex + gap.lostSampleCount);
      cursor.nextSec = gap.timeSec + gap.lostSampleCount * block.periodSec;
    }
    fillUpTo(block.firstIndex, block.timeSec);
    events.push(block);
    cursor.nextIndex = block.firstIndex + block.sampleCount;
    cursor.nextSec = blockEndSec(block);
    cursor.segment = block.segment;
  }
}
