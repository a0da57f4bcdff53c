import type { ByteSource } from "../../core/bytes.ts";
import type { Recording, TimeRange } from "../../core/recording.ts";
import { mainStream, type Origin, type StreamEvent, type StreamInfo } from "../../core/stream.ts";
import { MAGIC, TAG } from "./chunks.ts";
import { XdfDecoder } from "./decoder.ts";
import { type Description, layoutsOf, STREAM_NUMBER } from "./layout.ts";
import { type Chunk, contentOf, describeDamage, scanChunks } from "./scan.ts";
import { buildSeekIndex, SeekIndexer, type Span, spansFor, touches } from "./seek.ts";
import { parseInfo, textOf } from "./xml.ts";

const UNFINISHED = "The recording has no end: it is still being written, or was interrupted.";
const RECOVERED =
  "The recording was interrupted, and recovered up to the last data that was saved. It can be analysed.";

/**
 * Opening reads only as far as the first EEG sample. The seek index comes from the first whole read, or is built for
 * the first range.
 */
export async function openOwnRecording(source: ByteSource, description: Description): Promise<Recording> {
  return new OwnRecording(source, description, await firstSampleSec(source, description.streams));
}

/** The time of the main stream's first sample. If that sample is damaged, the time at which it was due. */
export async function firstSampleSec(source: ByteSource, streams: readonly StreamInfo[]): Promise<number> {
  const decoder = new XdfDecoder(streams, 0);
  const { id } = mainStream(streams);
  let guessedSec: number | undefined;
  for await (const chunks of scanChunks(source, { layouts: layoutsOf(streams) })) {
    for (const chunk of chunks) {
      const events: StreamEvent[] = [];
      decoder.push(chunk, events);
      const block = events.find((event) => event.kind === "samples" && event.streamId === id);
      if (block?.kind !== "samples") continue;
      if (!decoder.guessed) return block.timeSec - block.firstIndex * block.periodSec;
      guessedSec ??= block.timeSec;
      decoder.jump();
    }
  }
  return guessedSec ?? 0;
}

function later(moment: string | undefined, seconds: number): string | undefined {
  if (moment === undefined || seconds === 0) return moment;
  const date = new Date(Date.parse(moment) + seconds * 1000);
  return Number.isNaN(date.getTime()) ? undefined : date.toISOString();
}

class OwnRecording implements Recording {
  readonly format = "XDF (Circumplex)";
  readonly isSeekable = true;
  readonly origin: Origin;
  readonly streams: readonly StreamInfo[];
  readonly startedAt: string | undefined;
  warnings: readonly string[] = [];
  private index: Promise<Span[]> | undefined;

  constructor(
    private readonly source: ByteSource,
    { origin, streams, clockZeroAt }: Description,
    private readonly zeroSec: number,
  ) {
    this.origin = origin;
    this.streams = streams;
    this.startedAt = later(clockZeroAt, zeroSec);
  }

  async *read(range?: TimeRange): AsyncGenerator<StreamEvent> {
    const whole = { offset: MAGIC.length, endOffset: this.source.byteCount };
    const decoder = new XdfDecoder(this.streams, this.zeroSec);
    const indexer = range || this.index ? undefined : new SeekIndexer(this.streams);
    let footer: Chunk | undefined;
    for (const { offset, endOffset } of range ? await this.spansFor(range) : [whole]) {
      if (offset !== whole.offset) decoder.jump();
      for await (const chunks of scanChunks(this.source, { layouts: layoutsOf(this.streams), offset, endOffset })) {
        const events: StreamEvent[] = [];
        for (const chunk of chunks) {
          decoder.push(chunk, events);
          indexer?.add(chunk);
          if (chunk.tag === TAG.streamFooter && chunk.streamNumber === STREAM_NUMBER.blocks) footer = chunk;
        }
        for (const event of events) if (!range || touches(event, this.streams, range)) yield event;
      }
    }
    if (indexer) this.index ??= Promise.resolve(indexer.spans);
    yield* decoder.finish().filter((event) => !range || touches(event, this.streams, range));
    if (!range) this.warnings = [...describeDamage(decoder.damage, this.source.byteCount), ...endingWarnings(footer)];
  }

  close(): Promise<void> {
    return this.source.close();
  }

  private async spansFor({ startSec, endSec }: TimeRange): Promise<Span[]> {
    this.index ??= buildSeekIndex(this.source, this.streams);
    return spansFor(await this.index, { startSec: startSec + this.zeroSec, endSec: endSec + this.zeroSec });
  }
}

function endingWarnings(lastFooter: Chunk | undefined): string[] {
  if (!lastFooter) return [UNFINISHED];
  return textOf(parseInfo(new TextDecoder().decode(contentOf(lastFooter))), "recovered") === "" ? [] : [RECOVERED];
}
