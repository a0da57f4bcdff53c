import type { ByteSource } from "../../../core/bytes.ts";
import { UserError } from "../../../core/errors.ts";
import { TAG } from "../chunks.ts";
import { type Chunk, contentOf, DAMAGE, scanChunks } from "../scan.ts";
import { parseInfo, textOf } from "../xml.ts";
import type { ClockReading } from "./clock-sync.ts";
import { parseStreamHeader, type StreamHeader } from "./stream-header.ts";

const MAX_STREAMS = 1024;

export type ForeignStream = StreamHeader & {
  readonly number: number;
  readonly headerOffset: number;
  readonly clockReadings: ClockReading[];
  sampleCount: number;
  /** Where its first and last chunks of samples lie in the file. */
  firstChunk?: Pick<Chunk, "offset" | "endOffset">;
  lastChunk?: Pick<Chunk, "offset" | "endOffset">;
  /** The streams that this one continued as after restarts. `sampleCount` includes theirs. */
  readonly restarts?: readonly ForeignStream[];
};

export const partsOf = (stream: ForeignStream): ForeignStream[] => [stream, ...(stream.restarts ?? [])];

export type Inventory = {
  readonly streams: ReadonlyMap<number, ForeignStream>;
  readonly damage: readonly Pick<Chunk, "offset" | "endOffset">[];
  /** When the recorder was started, as it wrote it. */
  readonly datetime: string;
};

/** One pass over the file. A stream may be announced anywhere in it, and footers are not trusted. */
export async function takeInventory(source: ByteSource): Promise<Inventory> {
  const streams = new Map<number, ForeignStream>();
  const damage: Pick<Chunk, "offset" | "endOffset">[] = [];
  let datetime = "";
  for await (const chunks of scanChunks(source, { layouts: streams, allowUnknownTags: true })) {
    for (const chunk of chunks) {
      const { tag, streamNumber: number, offset, endOffset, view, start } = chunk;
      const stream = streams.get(number);
      if (tag === TAG.fileHeader) datetime ||= textOf(parseInfo(textIn(chunk)), "datetime");
      else if (tag === TAG.streamHeader && !stream) {
        const header = parseStreamHeader(textIn(chunk));
        if (header) streams.set(number, { ...header, number, headerOffset: offset, clockReadings: [], sampleCount: 0 });
        else damage.push({ offset, endOffset });
        if (streams.size > MAX_STREAMS) throw tooManyStreams(source.name);
      } else if (tag === TAG.samples && stream && chunk.sampleCount > 0) {
        stream.sampleCount += chunk.sampleCount;
        stream.lastChunk = { offset, endOffset };
        stream.firstChunk ??= stream.lastChunk;
      } else if (tag === TAG.clockOffset) {
        const [sourceSec, offsetSec] = [view.getFloat64(start, true), view.getFloat64(start + 8, true)];
        if (Number.isFinite(sourceSec + offsetSec)) stream?.clockReadings.push({ sourceSec, offsetSec, offset });
      } else if (tag === DAMAGE) damage.push({ offset, endOffset });
    }
  }
  return { streams, damage, datetime };
}

const textIn = (chunk: Chunk): string => new TextDecoder().decode(contentOf(chunk));

const tooManyStreams = (name: string): UserError =>
  new UserError("too-large", {
    problem: `"${name}" has more than ${MAX_STREAMS} streams.`,
    remedy: "Save the EEG and marker streams to a file of their own.",
  });
