import type { ByteSource } from "../../core/bytes.ts";
import type { EdfHeader, EdfSignal } from "./header.ts";

const BATCH_BYTE_COUNT = 1 << 20;

/** Whole records, in memory that the next batch takes over. */
type Batch = { readonly bytes: Uint8Array; readonly firstRecord: number; readonly recordCount: number };

export async function* recordBatches(
  source: ByteSource,
  header: EdfHeader,
  firstRecord: number = 0,
  endRecord: number = header.recordCount,
): AsyncIterable<Batch> {
  const step = Math.max(1, Math.floor(BATCH_BYTE_COUNT / header.recordByteCount));
  const scratch = new Uint8Array(Math.max(0, Math.min(step, endRecord - firstRecord)) * header.recordByteCount);
  for (let record = firstRecord; record < endRecord; record += step) {
    const wanted = Math.min(step, endRecord - record) * header.recordByteCount;
    const read = await source.read(header.dataOffset + record * header.recordByteCount, wanted, scratch);
    const bytes = read.byteOffset % 2 === 0 ? read : new Uint8Array(read);
    yield { bytes, firstRecord: record, recordCount: Math.floor(bytes.length / header.recordByteCount) };
  }
}

// The inner loops take only numbers and typed arrays, so the engine compiles them once and keeps them for every file.

function scaleWords(
  words: Int16Array,
  start: number,
  stride: number,
  gain: number,
  offset: number,
  target: Float32Array,
  at: number,
  end: number,
): void {
  let word = start;
  let to = at;
  for (const lastFour = stride === 1 ? end - 4 : -1; to <= lastFour; to += 4, word += 4) {
    target[to] = words[word] * gain + offset;
    target[to + 1] = words[word + 1] * gain + offset;
    target[to + 2] = words[word + 2] * gain + offset;
    target[to + 3] = words[word + 3] * gain + offset;
  }
  for (; to < end; to++, word += stride) target[to] = words[word] * gain + offset;
}

function scaleTriples(
  bytes: Uint8Array,
  start: number,
  stride: number,
  gain: number,
  offset: number,
  target: Float32Array,
  at: number,
  end: number,
): void {
  for (let to = at, byte = start; to < end; to++, byte += 3 * stride) {
    target[to] = (bytes[byte] | (bytes[byte + 1] << 8) | ((bytes[byte + 2] << 24) >> 8)) * gain + offset;
  }
}

function decodeRecords(
  data: Int16Array | Uint8Array,
  start: number,
  recordLength: number,
  recordCount: number,
  sampleCount: number,
  stride: number,
  gain: number,
  offset: number,
  target: Float32Array,
  at: number,
): void {
  for (let record = 0; record < recordCount; record++) {
    const from = start + record * recordLength;
    const to = at + record * sampleCount;
    if (data instanceof Int16Array) scaleWords(data, from, stride, gain, offset, target, to, to + sampleCount);
    else scaleTriples(data, from, stride, gain, offset, target, to, to + sampleCount);
  }
}

function areZero(
  words: Int16Array,
  start: number,
  recordLength: number,
  recordCount: number,
  sampleCount: number,
): boolean {
  let bits = 0;
  for (let record = 0; record < recordCount; record++) {
    const first = start + record * recordLength;
    for (let word = first; word < first + sampleCount; word++) bits |= words[word];
  }
  return bits === 0;
}

/** Decodes signals from one batch. Records count from the start of the file. */
export class BatchDecoder {
  /** Words for EDF, and bytes for BDF's 24 bits. */
  private readonly data: Int16Array | Uint8Array;

  constructor(
    private readonly header: EdfHeader,
    private readonly batch: Batch,
  ) {
    const { bytes } = batch;
    this.data = header.bytesPerSample === 2 ? new Int16Array(bytes.buffer, bytes.byteOffset, bytes.length >> 1) : bytes;
  }

  bytesOf(signal: EdfSignal, record: number): Uint8Array {
    const start = this.offsetOf(signal, record);
    return this.batch.bytes.subarray(start, start + signal.samplesPerRecord * this.header.bytesPerSample);
  }

  /** Quick. True only if a signal is 0 throughout some records. */
  isZero(signal: EdfSignal, record: number, recordCount: number): boolean {
    if (!(this.data instanceof Int16Array) || signal.offset !== 0) return false;
    const start = this.offsetOf(signal, record) >> 1;
    return areZero(this.data, start, this.header.recordByteCount >> 1, recordCount, signal.samplesPerRecord | 0);
  }

  /** Writes a signal's physical values in some records into `target`, from position `at`. */
  decode(signal: EdfSignal, record: number, recordCount: number, target: Float32Array, at: number = 0): void {
    const { gain, offset, samplesPerRecord, stride } = signal;
    const shift = this.data.BYTES_PER_ELEMENT - 1;
    const start = this.offsetOf(signal, record) >> shift;
    decodeRecords(
      this.data,
      start,
      this.header.recordByteCount >> shift,
      recordCount,
      samplesPerRecord | 0,
      stride | 0,
      gain,
      offset,
      target,
      at | 0,
    );
  }

  private offsetOf(signal: EdfSignal, record: number): number {
    return (record - this.batch.firstRecord) * this.header.recordByteCount + signal.byteOffset;
  }
}
