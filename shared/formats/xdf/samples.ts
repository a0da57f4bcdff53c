// Reads the samples of a chunk that the scanner has found whole.
import { readVarlen, STAMP_BYTES, STAMPED, type StreamLayout, VALUE_BYTES, type ValueFormat } from "./chunks.ts";
import type { Chunk } from "./scan.ts";

/** `stampSec` is NaN for a sample that carries no time. */
export type TextSample = { readonly stampSec: number; readonly values: readonly Uint8Array[] };

export function readTextSamples({ view, start, end, sampleCount }: Chunk, channelCount: number): TextSample[] {
  let at = start;
  return Array.from({ length: sampleCount }, () => {
    const stamped = view.getUint8(at) === STAMPED;
    const stampSec = stamped ? view.getFloat64(at + 1, true) : Number.NaN;
    at += stamped ? STAMP_BYTES : 1;
    const values = Array.from({ length: channelCount }, () => {
      const length = readVarlen(view, at, end);
      at += 1 + view.getUint8(at) + length;
      return new Uint8Array(view.buffer, view.byteOffset + at - length, length);
    });
    return { stampSec, values };
  });
}

/** Calls `visit` with each numeric sample's time (NaN if it has none) and the place of its first value. */
export function forEachSample(
  { view, start, sampleCount }: Chunk,
  { channelCount, format }: StreamLayout,
  visit: (sample: number, stampSec: number, valuesAt: number) => void,
): void {
  const valueBytes = channelCount * VALUE_BYTES[format];
  for (let sample = 0, at = start; sample < sampleCount; sample++) {
    const stamped = view.getUint8(at) === STAMPED;
    const valuesAt = at + (stamped ? STAMP_BYTES : 1);
    visit(sample, stamped ? view.getFloat64(at + 1, true) : Number.NaN, valuesAt);
    at = valuesAt + valueBytes;
  }
}

export function readNumber(view: DataView, valuesAt: number, channel: number, format: ValueFormat): number {
  switch (format) {
    case "float32":
      return view.getFloat32(valuesAt + 4 * channel, true);
    case "double64":
      return view.getFloat64(valuesAt + 8 * channel, true);
    case "int8":
      return view.getInt8(valuesAt + channel);
    case "int16":
      return view.getInt16(valuesAt + 2 * channel, true);
    case "int32":
      return view.getInt32(valuesAt + 4 * channel, true);
    default:
      return Number(view.getBigInt64(valuesAt + 8 * channel, true));
  }
}
