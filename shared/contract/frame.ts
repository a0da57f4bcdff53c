// A frame is the header's length (4 bytes), a JSON header, then the message's typed arrays, each on an 8-byte boundary.
// The header is JSON, so NaN and infinities outside typed arrays arrive as null.
import { viewOf } from "../core/bytes.ts";
import { UserError } from "../core/errors.ts";

const ARRAY_TYPES = { Uint8Array, Int32Array, Float32Array, Float64Array };
type ArrayName = keyof typeof ARRAY_TYPES;
type ArrayPlace = [type: ArrayName, offset: number, length: number];

const ARRAY_KEY = "\u0000array";
const LENGTH_BYTES = 4;
const [encoder, decoder] = [new TextEncoder(), new TextDecoder("utf-8", { fatal: true })];
const aligned = (byteCount: number): number => Math.ceil(byteCount / 8) * 8;

const arrayName = (value: ArrayBufferView): ArrayName | undefined =>
  (Object.keys(ARRAY_TYPES) as ArrayName[]).find((name) => value instanceof ARRAY_TYPES[name]);

export function encodeFrame(message: unknown): Uint8Array<ArrayBuffer> {
  const parts: { bytes: Uint8Array; offset: number }[] = [];
  let payloadByteCount = 0;
  const text = JSON.stringify(message, function (this: Record<string, unknown>, key, converted) {
    // Node's Buffer has a toJSON, so look at the value as it stands in its holder.
    const value = this[key];
    if (!ArrayBuffer.isView(value)) return converted;
    const name = arrayName(value);
    if (!name) throw new TypeError(`A frame cannot carry a ${value.constructor.name}.`);
    const offset = payloadByteCount;
    parts.push({ bytes: new Uint8Array(value.buffer, value.byteOffset, value.byteLength), offset });
    payloadByteCount += aligned(value.byteLength);
    return { [ARRAY_KEY]: [name, offset, value.byteLength / ARRAY_TYPES[name].BYTES_PER_ELEMENT] };
  });
  const header = encoder.encode(text);
  const payloadStart = aligned(LENGTH_BYTES + header.length);
  const frame = new Uint8Array(payloadStart + payloadByteCount);
  viewOf(frame).setUint32(0, header.length, true);
  frame.set(header, LENGTH_BYTES);
  for (const { bytes, offset } of parts) frame.set(bytes, payloadStart + offset);
  return frame;
}

/** Typed arrays in the result are views of one copy of the payload. */
export function decodeFrame(frame: Uint8Array): unknown {
  try {
    const headerEnd = LENGTH_BYTES + viewOf(frame).getUint32(0, true);
    if (headerEnd > frame.length) throw new RangeError("The header runs past the frame.");
    const payload = new Uint8Array(frame.subarray(aligned(headerEnd))).buffer;
    const text = decoder.decode(frame.subarray(LENGTH_BYTES, headerEnd));
    return JSON.parse(text, (_key, value) => {
      const place: ArrayPlace | undefined = value?.[ARRAY_KEY];
      if (place === undefined) return value;
      if (!Object.hasOwn(ARRAY_TYPES, place[0])) throw new TypeError("The array type is unknown.");
      return new ARRAY_TYPES[place[0]](payload, place[1], place[2]);
    });
  } catch (cause) {
    throw new UserError("bad-frame", {
      problem: "A message between the window and the host could not be read.",
      remedy: "Reload the window.",
      cause,
    });
  }
}
