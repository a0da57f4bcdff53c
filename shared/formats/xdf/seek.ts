import type { ByteSource } from "../../core/bytes.ts";
import type { TimeRange } from "../../core/recording.ts";
import { type SampleBlock, type StreamEvent, type StreamInfo, streamOf } from "../../core/stream.ts";
import { MAGIC, STAMP_BYTES, TAG } from "./chunks.ts";
import { readRecords } from "./decoder.ts";
import { layoutsOf, numberSignals, STREAM_NUMBER } from "./layout.ts";
import { readTextSamples } from "./samples.ts";
import { type Chunk, DAMAGE, scanChunks } from "./scan.ts";

/** The bytes between two boundary chunks, and the times on the file's clock that their events touch. */
export type Span = { offset: number; endOffset: number; startSec: number; endSec: number };

type Timed = Exclude<StreamEvent, SampleBlock> | Omit<SampleBlock, "values">;

function eventEndSec(event: Timed, streams: readonly StreamInfo[]): number {
  if (event.kind === "samples") return event.timeSec + event.sampleCount * event.periodSec;
  if (event.kind === "marker") return event.timeSec + event.durationSec;
  if (event.kind !== "gap") return event.timeSec;
  return event.timeSec + event.lostSampleCount / (streamOf(streams, event.streamId)?.rateHz || 1);
}

export const touches = (event: Timed, streams: readonly StreamInfo[], range: TimeRange): boolean =>
  event.timeSec < range.endSec && (event.timeSec >= range.startSec || eventEndSec(event, streams) > range.startSec);

const spanFrom = (offset: number): Span => ({
  offset,
  endOffset: offset,
  startSec: Number.POSITIVE_INFINITY,
  endSec: Number.NEGATIVE_INFINITY,
});

/** Finds the times in each span of a file, from its chunks in order. A marker stored late widens the span that holds it. */
export class SeekIndexer {
  readonly spans = [spanFrom(MAGIC.length)];
  private isAfterDamage = false;

  private readonly signals: ReadonlyMap<number, StreamInfo>;

  constructor(private readonly streams: readonly StreamInfo[]) {
    this.signals = numberSignals(streams);
  }

  add(chunk: Chunk): void {
    const { spans } = this;
    // The samples on both sides of damage stay in one span, so that decoding it finds the gap between them.
    if (chunk.tag === DAMAGE && spans.length > 1 && !this.isAfterDamage) {
      const { startSec, endSec } = spans.pop() as Span;
      widen(spans[spans.length - 1], startSec, endSec);
    }
    if (chunk.tag === TAG.boundary && !this.isAfterDamage) spans.push(spanFrom(chunk.offset));
    if (chunk.tag === DAMAGE || chunk.tag === TAG.boundary) this.isAfterDamage = chunk.tag === DAMAGE;
    const span = spans[spans.length - 1];
    span.endOffset = chunk.endOffset;
    if (chunk.tag === TAG.samples && chunk.sampleCount > 0)
      cover(span, chunk, this.signals.get(chunk.streamNumber), this.streams);
  }
}

export async function buildSeekIndex(source: ByteSource, streams: readonly StreamInfo[]): Promise<Span[]> {
  const indexer = new SeekIndexer(streams);
  for await (const chunks of scanChunks(source, { layouts: layoutsOf(streams) })) {
    for (const chunk of chunks) indexer.add(chunk);
  }
  return indexer.spans;
}

function widen(span: Span, startSec: number, endSec: number): void {
  if (startSec < span.startSec) span.startSec = startSec;
  if (endSec > span.endSec) span.endSec = endSec;
}

function cover(span: Span, chunk: Chunk, stream: StreamInfo | undefined, streams: readonly StreamInfo[]): void {
  if (stream) {
    const lastAt = chunk.end - STAMP_BYTES - 4 * stream.channels.length;
    if (lastAt < chunk.start) return;
    const [firstSec, lastSec] = [chunk.start, lastAt].map((at) => chunk.view.getFloat64(at + 1, true));
    widen(span, firstSec, lastSec + 2 / (stream.rateHz || 1));
  } else if (chunk.streamNumber === STREAM_NUMBER.events) {
    for (const event of readRecords(chunk)) if (event) widen(span, event.timeSec, eventEndSec(event, streams));
  } else if (chunk.streamNumber === STREAM_NUMBER.predictions) {
    for (const { stampSec } of readTextSamples(chunk, 2)) widen(span, stampSec, stampSec);
  }
}

/** The stretches of the file to decode for a range, neighbours joined. */
export function spansFor(index: readonly Span[], { startSec, endSec }: TimeRange): Span[] {
  const chosen: Span[] = [];
  for (const span of index.filter((candidate) => candidate.startSec <= endSec && candidate.endSec >= startSec)) {
    const last = chosen.at(-1);
    if (last?.endOffset === span.offset) last.endOffset = span.endOffset;
    else chosen.push({ ...span });
  }
  return chosen;
}
