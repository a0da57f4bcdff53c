// NumPy's .npy arrays, and .npz files, which are zip archives of them. Nothing is ever unpacked to disk.
import CRC32 from "crc-32";
import { type ByteSource, viewOf } from "../../core/bytes.ts";
import { chunksOf, type Inflate } from "../format.ts";
import { decodeNarrow } from "../text/encoding.ts";
import { ByteReader } from "./byte-reader.ts";
import { badData, byteCountOf, MAX_DIMENSION_COUNT, type NumericArray, numberType, numericArray } from "./numeric.ts";

const MAX_NPY_HEADER_BYTE_COUNT = 65_536;
const SIGNATURE = { end: 0x06054b50, entry: 0x02014b50, local: 0x04034b50 } as const;
const BYTE_COUNT = { end: 22, entry: 46, local: 30, comment: 65_535, directory: 1 << 20 } as const;
const METHOD = { stored: 0, deflated: 8 } as const;

type Entry = {
  readonly method: number;
  readonly storedByteCount: number;
  readonly offset: number;
  readonly crc: number;
};

async function readNpy(name: string, reader: ByteReader): Promise<NumericArray> {
  const start = await reader.read(8);
  if (String.fromCharCode(...start.subarray(0, 6)) !== "\x93NUMPY")
    throw badData(name, "a member is not a NumPy array");
  const size = viewOf(await reader.read(start[6] === 1 ? 2 : 4));
  const headerByteCount = start[6] === 1 ? size.getUint16(0, true) : size.getUint32(0, true);
  if (headerByteCount > MAX_NPY_HEADER_BYTE_COUNT) throw badData(name, "an array's header is over 64 kB");
  const header = decodeNarrow(await reader.read(headerByteCount));
  const type = numberType(name, /'descr':\s*'([^']*)'/.exec(header)?.[1] ?? "records");
  const sizes = /'shape':\s*\(([\d,L ]*)\)/.exec(header)?.[1];
  const shape = sizes?.match(/\d+/g)?.map(Number) ?? [];
  if (sizes === undefined || shape.length > MAX_DIMENSION_COUNT)
    throw badData(name, "an array has an impossible shape");
  const bytes = await reader.read(byteCountOf(shape, type));
  return numericArray(name, bytes, type, shape, /'fortran_order':\s*True/.test(header));
}

async function readDirectory(source: ByteSource): Promise<Map<string, Entry>> {
  const tailByteCount = Math.min(source.byteCount, BYTE_COUNT.end + BYTE_COUNT.comment);
  const tail = viewOf(await source.read(source.byteCount - tailByteCount, tailByteCount));
  let end = tailByteCount - BYTE_COUNT.end;
  while (end >= 0 && tail.getUint32(end, true) !== SIGNATURE.end) end--;
  if (end < 0) throw badData(source.name, "it is not a whole zip archive");
  const byteCount = Math.min(tail.getUint32(end + 12, true), BYTE_COUNT.directory);
  const bytes = await source.read(tail.getUint32(end + 16, true), byteCount);
  const view = viewOf(bytes);
  const entries = new Map<string, Entry>();
  for (let at = 0; at + BYTE_COUNT.entry <= bytes.length && view.getUint32(at, true) === SIGNATURE.entry; ) {
    const [nameLength, extraLength, commentLength] = [28, 30, 32].map((field) => view.getUint16(at + field, true));
    const name = decodeNarrow(bytes.subarray(at + BYTE_COUNT.entry, at + BYTE_COUNT.entry + nameLength));
    const [crc, storedByteCount, offset] = [16, 20, 42].map((field) => view.getUint32(at + field, true));
    entries.set(name.replace(/\.npy$/, ""), { method: view.getUint16(at + 10, true), storedByteCount, offset, crc });
    at += BYTE_COUNT.entry + nameLength + extraLength + commentLength;
  }
  return entries;
}

async function readEntry(
  source: ByteSource,
  inflate: Inflate,
  { method, storedByteCount, offset, crc }: Entry,
  verify: boolean,
): Promise<NumericArray> {
  const local = viewOf(await source.read(offset, BYTE_COUNT.local));
  if (local.byteLength < BYTE_COUNT.local || local.getUint32(0, true) !== SIGNATURE.local) {
    throw badData(source.name, "a member is not where its directory says");
  }
  if (method !== METHOD.stored && method !== METHOD.deflated)
    throw badData(source.name, "it is compressed in a way that NumPy does not use");
  const start = offset + BYTE_COUNT.local + local.getUint16(26, true) + local.getUint16(28, true);
  const stored = chunksOf(source, start, start + storedByteCount);
  const content = method === METHOD.stored ? stored : inflate(source.name, stored, "raw");
  const reader = new ByteReader(source.name, verify ? checked(source.name, content, crc) : content);
  try {
    const array = await readNpy(source.name, reader);
    await reader.drain();
    return array;
  } finally {
    await reader.close();
  }
}

async function* checked(
  name: string,
  chunks: AsyncIterable<Uint8Array>,
  expectedCrc: number,
): AsyncIterable<Uint8Array> {
  let crc = 0;
  for await (const chunk of chunks) {
    crc = CRC32.buf(chunk, crc);
    yield chunk;
  }
  if (crc >>> 0 !== expectedCrc) throw badData(name, "an array fails its checksum");
}

/** The arrays of an .npz file by name, each read when it is asked for. Verifying takes longer than reading. */
export async function openNpz(
  source: ByteSource,
  inflate: Inflate,
  { verify } = { verify: true },
): Promise<Map<string, () => Promise<NumericArray>>> {
  const entries = await readDirectory(source);
  return new Map([...entries].map(([name, entry]) => [name, () => readEntry(source, inflate, entry, verify)]));
}
