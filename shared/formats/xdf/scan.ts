import { type ByteSource, viewOf } from "../../core/bytes.ts";
import { UserError } from "../../core/errors.ts";
import { BOUNDARY, MAGIC, readVarlen, STAMP_BYTES, STAMPED, type StreamLayout, TAG, VALUE_BYTES } from "./chunks.ts";

/** The tag given to a stretch of bytes in which no whole chunk starts. */
export const DAMAGE = -1;

export type Chunk = {
  readonly tag: number;
  readonly streamNumber: number;
  readonly sampleCount: number;
  /** In the file. */
  readonly offset: number;
  readonly endOffset: number;
  /** The content after the stream's number and the sample count lies from `start` to `end` of `view`. */
  readonly view: DataView;
  readonly start: number;
  readonly end: number;
};

export type ScanOptions = {
  /** By stream number. The caller may add to it on seeing a stream header. */
  readonly layouts: ReadonlyMap<number, StreamLayout>;
  /** Treats a chunk with a tag that XDF 1.0 lacks as an extension, not as damage. */
  readonly allowUnknownTags?: boolean;
  readonly offset?: number;
  readonly endOffset?: number;
};

const MAX_SAMPLES_CHUNK_BYTES = 256 * 2 ** 20;
const MAX_OTHER_CHUNK_BYTES = 16 * 2 ** 20;
const WINDOW_BYTES = 2 ** 19;
/** Length, tag, stream number and sample count at their widest. */
const HEAD_BYTES = 9 + 2 + 4 + 9;
const NO_BYTES = new DataView(new ArrayBuffer(0));

export const contentOf = ({ view, start, end }: Chunk): Uint8Array =>
  new Uint8Array(view.buffer, view.byteOffset + start, end - start);

/**
 * Every whole chunk in order, some at a time, with a `DAMAGE` entry for each stretch between them.
 * After damage it tries each following byte, so it does not have to wait for the next boundary chunk.
 */
export async function* scanChunks(source: ByteSource, options: ScanOptions): AsyncGenerator<Chunk[]> {
  let { offset = MAGIC.length, endOffset = source.byteCount } = options;
  let [view, viewOffset] = [NO_BYTES as DataView, offset];
  let found: Chunk[] = [];
  let wantedBytes = HEAD_BYTES;
  let damageOffset = -1;
  // Checking bytes that only look like a chunk takes time. Without a budget, a file full of them would take quadratic
  // time.
  let retryBudgetBytes = MAX_SAMPLES_CHUNK_BYTES + 4 * source.byteCount;
  while (offset < endOffset) {
    if (Math.min(offset + wantedBytes, endOffset) > viewOffset + view.byteLength) {
      if (found.length > 0) yield found;
      const byteCount = Math.min(Math.max(wantedBytes, WINDOW_BYTES), endOffset - offset);
      [found, view, viewOffset] = [[], viewOf(await source.read(offset, byteCount)), offset];
      if (view.byteLength < byteCount) endOffset = offset + view.byteLength;
      continue;
    }
    const chunk = readHead(view, offset - viewOffset, offset, options, damageOffset < 0);
    const fits = chunk !== undefined && chunk.endOffset <= endOffset;
    if (fits && chunk.end > view.byteLength) {
      wantedBytes = chunk.endOffset - offset + 1;
      continue;
    }
    wantedBytes = HEAD_BYTES;
    if (fits && isWhole(chunk, options.layouts)) {
      if (damageOffset >= 0) found.push(damage(damageOffset, offset));
      found.push(chunk);
      damageOffset = -1;
      offset = chunk.endOffset;
      if (chunk.tag === TAG.streamHeader) yield found.splice(0);
    } else {
      if (fits) retryBudgetBytes -= chunk.endOffset - offset;
      if (retryBudgetBytes < 0) throw tooDamaged(source.name, offset);
      if (damageOffset < 0) damageOffset = offset;
      offset++;
    }
  }
  if (damageOffset >= 0) found.push(damage(damageOffset, endOffset));
  yield found;
}

function damage(offset: number, endOffset: number): Chunk {
  return { tag: DAMAGE, streamNumber: 0, sampleCount: 0, offset, endOffset, view: NO_BYTES, start: 0, end: 0 };
}

const tooDamaged = (name: string, offset: number): UserError =>
  new UserError("damaged-file", {
    problem: `"${name}" is damaged in too many places to be read (the last tried is at byte ${offset}).`,
    remedy: "Restore it from a copy.",
  });

/** The chunk that would start at `at`, judged by its first bytes alone. */
function readHead(
  view: DataView,
  at: number,
  offset: number,
  options: ScanOptions,
  inStep: boolean,
): Chunk | undefined {
  const length = readVarlen(view, at, view.byteLength);
  let start = at + 1 + view.getUint8(at) + 2;
  if (length < 2 || start > view.byteLength) return undefined;
  const tag = view.getUint16(start - 2, true);
  const end = start - 2 + length;
  if (length > (tag === TAG.samples ? MAX_SAMPLES_CHUNK_BYTES : MAX_OTHER_CHUNK_BYTES)) return undefined;
  const known = tag >= TAG.fileHeader && tag <= TAG.streamFooter;
  if (!known && !(options.allowUnknownTags && inStep && tag !== 0)) return undefined;
  let [streamNumber, sampleCount] = [0, 0];
  if (known && tag !== TAG.fileHeader && tag !== TAG.boundary) {
    if (start + 4 > Math.min(end, view.byteLength)) return undefined;
    streamNumber = view.getUint32(start, true);
    start += 4;
    if (tag !== TAG.streamHeader && !options.layouts.has(streamNumber)) return undefined;
  }
  if (tag === TAG.samples) {
    sampleCount = readVarlen(view, start, Math.min(end, view.byteLength));
    if (sampleCount < 0 || sampleCount > length) return undefined;
    start += 1 + view.getUint8(start);
  }
  return { tag, streamNumber, sampleCount, offset, endOffset: offset + end - at, view, start, end };
}

function isWhole(chunk: Chunk, layouts: ScanOptions["layouts"]): boolean {
  switch (chunk.tag) {
    case TAG.samples:
      return samplesFill(chunk, layouts.get(chunk.streamNumber) as StreamLayout);
    case TAG.clockOffset:
      return chunk.end - chunk.start === 16;
    case TAG.boundary:
      return chunk.end - chunk.start === BOUNDARY.length && contentOf(chunk).every((byte, at) => byte === BOUNDARY[at]);
    case TAG.fileHeader:
    case TAG.streamHeader:
    case TAG.streamFooter:
      return isText(contentOf(chunk));
    default:
      return chunk.end === chunk.view.byteLength || readVarlen(chunk.view, chunk.end, chunk.view.byteLength) !== 0;
  }
}

/** XML has no control characters below the tab, while binary chunks do. One final NUL is allowed. */
const isText = (bytes: Uint8Array): boolean => bytes.subarray(0, -1).every((byte) => byte >= 9);

/** Walks the samples, which must end exactly where the chunk does. */
function samplesFill({ view, start, end, sampleCount }: Chunk, { channelCount, format }: StreamLayout): boolean {
  const valueBytes = channelCount * VALUE_BYTES[format];
  let at = start;
  for (let sample = 0; sample < sampleCount; sample++) {
    const flag = at < end ? view.getUint8(at) : -1;
    if (flag !== 0 && flag !== STAMPED) return false;
    at += (flag === STAMPED ? STAMP_BYTES : 1) + valueBytes;
    for (let channel = 0; format === "string" && channel < channelCount; channel++) {
      const length = readVarlen(view, at, end);
      if (length < 0) return false;
      at += 1 + view.getUint8(at) + length;
    }
  }
  return at === end;
}

/** Says in one line which bytes of a file could not be read. */
export function describeDamage(stretches: readonly Pick<Chunk, "offset" | "endOffset">[], fileBytes: number): string[] {
  const last = stretches.at(-1);
  const cut = last?.endOffset === fileBytes ? last : undefined;
  const inner = cut ? stretches.slice(0, -1) : stretches;
  const listed = inner.slice(0, 5).map(({ offset, endOffset }) => `${offset}–${endOffset - 1}`);
  const more = inner.length > listed.length ? ` and in ${inner.length - listed.length} more places` : "";
  return [
    ...(inner.length > 0 ? [`The file is damaged at bytes ${listed.join(", ")}${more}. The rest was read.`] : []),
    ...(cut
      ? [`The file is cut short: its last ${fileBytes - cut.offset} bytes are incomplete and were skipped.`]
      : []),
  ];
}
