// The container's building blocks. @see https://github.com/sccn/xdf/wiki/Specifications
import { concatBytes, viewOf } from "../../core/bytes.ts";

export const MAGIC: Uint8Array = new TextEncoder().encode("XDF:");

export const isXdf = (start: Uint8Array): boolean => MAGIC.every((byte, at) => start[at] === byte);

export const TAG = {
  fileHeader: 1,
  streamHeader: 2,
  samples: 3,
  clockOffset: 4,
  boundary: 5,
  streamFooter: 6,
} as const;

export const BOUNDARY: Uint8Array = Uint8Array.from(
  "43 A5 46 DC CB F5 41 0F B3 0E D5 46 73 83 CB E4".split(" "),
  (hex) => Number.parseInt(hex, 16),
);

/** Bytes of one value. Strings carry their own length. */
export const VALUE_BYTES = { int8: 1, int16: 2, int32: 4, int64: 8, float32: 4, double64: 8, string: 0 } as const;

export type ValueFormat = keyof typeof VALUE_BYTES;

/** What is needed to step from one sample of a stream to the next. */
export type StreamLayout = { readonly channelCount: number; readonly format: ValueFormat };

/** A sample's first byte is this when a float64 time follows, and 0 when none does. */
export const STAMPED = 8;
export const STAMP_BYTES = 9;

/** Encodes a whole number as one byte that gives its width, followed by the number. */
export function varlen(value: number): Uint8Array {
  if (value < 256) return Uint8Array.of(1, value);
  const bytes = Uint8Array.of(4, 0, 0, 0, 0);
  viewOf(bytes).setUint32(1, value, true);
  return bytes;
}

/** The number at `at`, which takes `1 + view.getUint8(at)` bytes; -1 if there is none before `end`. */
export function readVarlen(view: DataView, at: number, end: number): number {
  const width = at < end ? view.getUint8(at) : 0;
  if (at + 1 + width > end) return -1;
  if (width === 1) return view.getUint8(at + 1);
  if (width === 4) return view.getUint32(at + 1, true);
  return width === 8 ? view.getUint32(at + 1, true) + view.getUint32(at + 5, true) * 2 ** 32 : -1;
}

export function encodeChunk(tag: number, ...content: readonly Uint8Array[]): Uint8Array {
  const body = concatBytes(content);
  return concatBytes([varlen(body.length + 2), Uint8Array.of(tag, 0), body]);
}

export function encodeStreamChunk(tag: number, streamNumber: number, ...content: readonly Uint8Array[]): Uint8Array {
  const id = new Uint8Array(4);
  viewOf(id).setUint32(0, streamNumber, true);
  return encodeChunk(tag, id, concatBytes(content));
}
