import type { ByteSource } from "../../core/bytes.ts";
import {
  badData,
  MAX_ARRAY_BYTE_COUNT,
  MAX_DIMENSION_COUNT,
  type NumericArray,
  numberType,
  numericArray,
} from "./numeric.ts";
import { type Blob, type Call, itemsOf, type Pickled, readPickle, textOf } from "./pickle.ts";

/** An array whose numbers are read when they are asked for. */
export type LazyArray = { readonly shape: readonly number[]; load(): Promise<NumericArray> };

/** Python 3 has no bytes in protocol 2, so it writes each as the character of that code, in UTF-8. */
function fromUtf8(bytes: Uint8Array): Uint8Array {
  const narrow = new Uint8Array(bytes.length);
  let count = 0;
  for (let at = 0; at < bytes.length; at++)
    narrow[count++] = bytes[at] < 0x80 ? bytes[at] : (bytes[at] << 6) | (bytes[++at] & 0x3f);
  return narrow.subarray(0, count);
}

async function bytesOf(source: ByteSource, blob: Blob): Promise<Uint8Array> {
  if (blob.byteCount > MAX_ARRAY_BYTE_COUNT) throw badData(source.name, "it has an array of over 512 MB");
  const bytes = await source.read(blob.offset, blob.byteCount);
  return blob.isUtf8 ? fromUtf8(bytes) : bytes;
}

function partsOf(call: Call): { shape?: Pickled; dtype?: Pickled; data?: Pickled; columnMajor: boolean } {
  if (call.name === "_frombuffer") {
    const [data, dtype, shape, order] = call.args;
    return { shape, dtype, data, columnMajor: textOf(order) === "F" };
  }
  const [shape, dtype, isFortran, data] = itemsOf(call.state).slice(-4);
  return { shape, dtype, data, columnMajor: isFortran?.kind === "scalar" && Boolean(isFortran.value) };
}

function toArray(source: ByteSource, call: Call): LazyArray {
  // NumPy pickles a transposed array as it lies in memory, with the order "K" and a list of its axes.
  if (call.name === "_frombuffer" && textOf(call.args[3]) === "K")
    throw badData(source.name, "an array was saved transposed, without numpy.ascontiguousarray");
  const { dtype, data, columnMajor, ...parts } = partsOf(call);
  const shape = itemsOf(parts.shape).map((size) => (size.kind === "scalar" ? Number(size.value) : Number.NaN));
  return {
    shape,
    async load() {
      const blob = data?.kind === "call" && data.name === "encode" ? data.args[0] : data;
      const isShaped =
        shape.length <= MAX_DIMENSION_COUNT && shape.every((size) => Number.isInteger(size) && size >= 0);
      if (dtype?.kind !== "call" || blob?.kind !== "blob" || !isShaped)
        throw badData(source.name, "an array is not of plain numbers");
      const type = numberType(source.name, textOf(itemsOf(dtype.state)[1]) + textOf(dtype.args[0]));
      return numericArray(source.name, await bytesOf(source, blob), type, shape, columnMajor);
    },
  };
}

/** The NumPy arrays of a pickled dictionary, by key. */
export async function openPickledArrays(source: ByteSource): Promise<Map<string, LazyArray>> {
  const root = await readPickle(source);
  if (root.kind !== "dict") throw badData(source.name, "its pickle is not a dictionary of arrays");
  const calls = [...root.entries].filter((entry): entry is [string, Call] => entry[1].kind === "call");
  return new Map(calls.map(([key, call]) => [key, toArray(source, call)]));
}
