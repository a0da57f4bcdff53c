import type { ByteSource } from "../../core/bytes.ts";
import type { EdfHeader, EdfSignal } from "./header.ts";

const BATCH_BYTE_COUNT = 1 << 20;

/** Whole records, in one piece of memory. */
export type Batch = { readonly bytes: Uint8Array; readonly firstRecord: number; readonly recordCount: number };

export async function* recordBatches(
  source: ByteSource,
  header: EdfHeader,
  firstRecord: number = 0,
  endRecord: number = header.recordCount,
): AsyncIterable<Batch> {
  const step = Math.max(1, Math.floor(BATCH_BYTE_COUNT / header.recordByteCount));
  for (let record = firstRecord; record < endRecord; record += step) {
    const wanted = Math.min(step, endRecord - record) * header.recordByteCount;
    const read = await source.read(header.dataOffset + record * header.recordByteCount, wanted);
    const bytes = read.byteOffset % 2 === 0 ? read : new Uint8Array(read);
    yield { bytes, firstRecord: record, recordCount: Math.floor(bytes.length / header.recordByteCount) };
  }
}

/** Decodes signals from one batch. */
export class BatchDecoder {
  private readonly words: Int16Array;

  constructor(
    private readonly header: EdfHeader,
    private readonly batch: Batch,
  ) {
    this.words = new Int16Array(batch.bytes.buffer, batch.bytes.byteOffset, batch.bytes.length >> 1);
  }

  /** One signal's bytes in one record, which counts from the start of the file. */
  bytesOf(signal: EdfSignal, record: number): Uint8Array {
    const start = this.offsetOf(signal, record);
    return this.batch.bytes.subarray(start, start + signal.samplesPerRecord * this.header.bytesPerSample);
  }

  /** Writes one record's physical values of a signal into `target`, from position `at`. */
  decode(signal: EdfSignal, record: number, target: Float32Array, at: number): void {
    const { gain, offset, samplesPerRecord, stride } = signal;
    const start = this.offsetOf(signal, record);
    if (this.header.bytesPerSample === 2) {
      const { words } = this;
      for (let index = 0, word = start >> 1; index < samplesPerRecord; index++, word += stride) {
        target[at + index] = words[word] * gain + offset;
      }
      return;
    }
    const { bytes } = this.batch;
    for (let index = 0, byte = start; index < samplesPerRecord; index++, byte += 3 * stride) {
      target[at + index] = (bytes[byte] | (bytes[byte + 1] << 8) | ((bytes[byte + 2] << 24) >> 8)) * gain + offset;
    }
  }

  private offsetOf(signal: EdfSignal, record: number): number {
    return (record - this.batch.firstRecord) * this.header.recordByteCount + signal.byteOffset;
  }
}
