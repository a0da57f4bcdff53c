// The numeric chunks of a Circumplex recording. Every sample has a time stamp, so all samples have the same size.
import type { StreamInfo } from "../../core/stream.ts";
import { STAMP_BYTES, STAMPED } from "./chunks.ts";
import { BLOCK_COLUMNS, checkOf } from "./layout.ts";
import type { Chunk } from "./scan.ts";

/** Times are on the file's clock. */
export type BlockRow = {
  readonly timeSec: number;
  readonly stream: number;
  readonly segment: number;
  readonly firstIndex: number;
  readonly sampleCount: number;
  readonly periodSec: number;
  /** NaN where unknown. */
  readonly arrivalSec: number;
  readonly valuesCheck: number | undefined;
};

const ROW_BYTES = STAMP_BYTES + 8 * BLOCK_COLUMNS.length;

const allStamped = ({ start, end, sampleCount }: Chunk, stride: number): boolean =>
  end - start === sampleCount * stride;

/** Undefined if any row fails its check. */
export function readBlockRows(chunk: Chunk): BlockRow[] | undefined {
  if (!allStamped(chunk, ROW_BYTES)) return undefined;
  const { view } = chunk;
  const bytes = new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
  const rows: BlockRow[] = [];
  for (let at = chunk.start; at < chunk.end; at += ROW_BYTES) {
    const row = {
      timeSec: view.getFloat64(at + 1, true),
      stream: view.getFloat64(at + 9, true),
      segment: view.getFloat64(at + 17, true),
      firstIndex: view.getFloat64(at + 25, true),
      sampleCount: view.getFloat64(at + 33, true),
      periodSec: view.getFloat64(at + 41, true),
      arrivalSec: view.getFloat64(at + 49, true),
      valuesCheck: view.getFloat64(at + 57, true),
    };
    const isValid = Number.isInteger(row.sampleCount) && row.sampleCount > 0 && Number.isSafeInteger(row.firstIndex);
    if (!isValid || checkOf(bytes, at, at + ROW_BYTES - 8) !== view.getFloat64(at + ROW_BYTES - 8, true))
      return undefined;
    rows.push(row);
  }
  return rows;
}

/** Rebuilds the rows of an intact samples chunk from its time stamps, for when the stored rows are damaged. */
export function guessBlockRows(
  chunk: Chunk,
  { channels, rateHz }: StreamInfo,
  after: { readonly nextIndex?: number; readonly nextSec: number; readonly segment: number },
  zeroSec: number,
): BlockRow[] | undefined {
  const stride = STAMP_BYTES + 4 * channels.length;
  if (!allStamped(chunk, stride)) return undefined;
  const periodSec = rateHz > 0 ? 1 / rateHz : 0;
  const rows: { -readonly [Key in keyof BlockRow]: BlockRow[Key] }[] = [];
  let [nextIndex, nextSec] = Number.isNaN(after.nextSec)
    ? [0, zeroSec]
    : [after.nextIndex ?? 0, zeroSec + after.nextSec];
  for (let at = chunk.start; at < chunk.end; at += stride) {
    const timeSec = chunk.view.getFloat64(at + 1, true);
    const skipped = Math.max(0, Math.round((timeSec - nextSec) * rateHz));
    if (!Number.isSafeInteger(nextIndex + skipped)) return undefined;
    if (rows.length === 0 || skipped > 0 || rateHz === 0) {
      const place = { stream: chunk.streamNumber, segment: after.segment, firstIndex: nextIndex + skipped, timeSec };
      rows.push({ ...place, sampleCount: 0, periodSec, arrivalSec: Number.NaN, valuesCheck: undefined });
    }
    rows[rows.length - 1].sampleCount++;
    [nextIndex, nextSec] = [nextIndex + skipped + 1, timeSec + periodSec];
  }
  return rows;
}

/**
 * Each row's values from the float32 chunk that the rows describe, channel by channel; undefined where they are
 * damaged.
 */
export function readValues(
  chunk: Chunk,
  channelCount: number,
  rows: readonly BlockRow[],
): (Float32Array | undefined)[] {
  const { view } = chunk;
  const stride = STAMP_BYTES + 4 * channelCount;
  if (!allStamped(chunk, stride)) return rows.map(() => undefined);
  // One allocation serves the chunk. Values are copied as words, so that every bit of a NaN survives to be checked.
  const words = new Uint32Array(channelCount * chunk.sampleCount);
  const values = new Float32Array(words.buffer);
  let [at, first] = [chunk.start, 0];
  return rows.map(({ sampleCount, valuesCheck }) => {
    let isStamped = true;
    for (let sample = 0; sample < sampleCount; sample++, at += stride) {
      isStamped &&= view.getUint8(at) === STAMPED;
      for (let channel = 0; channel < channelCount; channel++) {
        words[first + channel * sampleCount + sample] = view.getUint32(at + STAMP_BYTES + 4 * channel, true);
      }
    }
    const start = first;
    first += channelCount * sampleCount;
    const isIntact = isStamped && (valuesCheck === undefined || checkOf(words, start, first) === valuesCheck);
    return isIntact ? values.subarray(start, first) : undefined;
  });
}
