import type { ByteSource } from "../../core/bytes.ts";
import { kernel } from "../../core/kernel.ts";
import { BEST_CONTACT_GRADE } from "../channels.ts";
import type { EdfHeader, EdfSignal } from "./header.ts";
import { wasmBytes } from "./samples.wasm.ts";

const BATCH_BYTE_COUNT = 1 << 20;

type Loops = {
  scaleSignal(
    first: number,
    recordLength: number,
    recordCount: number,
    sampleCount: number,
    width: number,
    stride: number,
    gain: number,
    offset: number,
    target: number,
  ): void;
  areZero(first: number, recordLength: number, recordCount: number, length: number): number;
  roundWithin(values: number, count: number, highest: number): void;
  countLeaps(values: number, count: number, before: number, step: number): number;
};

/**
 * Whole records at address 0 of a kernel's memory, with room for one signal's values. The next batch overwrites both.
 */
type Batch = {
  readonly bytes: Uint8Array;
  readonly firstRecord: number;
  readonly recordCount: number;
  readonly loops: Loops;
  readonly values: Float32Array;
};

/** Each pass reads into the memory of its own WebAssembly kernel. A finished pass leaves its kernel here for reuse. */
let spare: ReturnType<typeof kernel<Loops>> | undefined;

export async function* recordBatches(
  source: ByteSource,
  header: EdfHeader,
  firstRecord: number = 0,
  endRecord: number = header.recordCount,
): AsyncIterable<Batch> {
  if (endRecord <= firstRecord) return;
  const { dataOffset, recordByteCount, bytesPerSample } = header;
  const step = Math.max(1, Math.floor(BATCH_BYTE_COUNT / recordByteCount));
  const byteCount = Math.min(step, endRecord - firstRecord) * recordByteCount;
  const valueCount = byteCount / bytesPerSample;
  const workspace = spare ?? kernel<Loops>(wasmBytes);
  spare = undefined;
  try {
    const { functions: loops, buffer, addresses } = workspace([byteCount, Float32Array.BYTES_PER_ELEMENT * valueCount]);
    const scratch = new Uint8Array(buffer, 0, byteCount);
    const values = new Float32Array(buffer, addresses[1], valueCount);
    for (let record = firstRecord; record < endRecord; record += step) {
      const wanted = Math.min(step, endRecord - record) * recordByteCount;
      const bytes = await source.read(dataOffset + record * recordByteCount, wanted, scratch);
      if (bytes.buffer !== buffer) scratch.set(bytes);
      yield { bytes, firstRecord: record, recordCount: Math.floor(bytes.length / recordByteCount), loops, values };
    }
  } finally {
    spare = workspace;
  }
}

/** Decodes signals from one batch. Records count from the start of the file. */
export class BatchDecoder {
  constructor(
    private readonly header: EdfHeader,
    private readonly batch: Batch,
  ) {}

  bytesOf(signal: EdfSignal, record: number): Uint8Array {
    const start = this.offsetOf(signal, record);
    return this.batch.bytes.subarray(start, start + signal.samplesPerRecord * this.header.bytesPerSample);
  }

  /** A quick test that is true only if the signal is 0 throughout these records. */
  isZero(signal: EdfSignal, record: number, recordCount: number): boolean {
    if (signal.offset !== 0) return false;
    const { recordByteCount, bytesPerSample } = this.header;
    const length = signal.samplesPerRecord * bytesPerSample;
    return this.batch.loops.areZero(this.offsetOf(signal, record), recordByteCount, recordCount, length) !== 0;
  }

  /** The physical values of one signal in some records. The next call overwrites them. */
  decode(signal: EdfSignal, record: number, recordCount: number): Float32Array {
    const { recordByteCount, bytesPerSample } = this.header;
    const { loops, values } = this.batch;
    const { samplesPerRecord, stride, gain, offset } = signal;
    const first = this.offsetOf(signal, record);
    loops.scaleSignal(
      first,
      recordByteCount,
      recordCount,
      samplesPerRecord,
      bytesPerSample,
      stride,
      gain,
      offset,
      values.byteOffset,
    );
    return values.subarray(0, samplesPerRecord * recordCount);
  }

  /** As `decode`, for contact quality, which is rounded to grades. */
  decodeGrades(signal: EdfSignal, record: number, recordCount: number): Float32Array {
    const values = this.decode(signal, record, recordCount);
    this.batch.loops.roundWithin(values.byteOffset, values.length, BEST_CONTACT_GRADE);
    return values;
  }

  /**
   * Counts the packet counter's skips in these records, starting from the value `before`, and returns its last value.
   */
  followCounter(
    counter: EdfSignal,
    record: number,
    recordCount: number,
    before: number,
  ): { skipCount: number; last: number } {
    const values = this.decode(counter, record, recordCount);
    const skipCount = this.batch.loops.countLeaps(values.byteOffset, values.length, before, 1.5);
    return { skipCount, last: values[values.length - 1] };
  }

  private offsetOf(signal: EdfSignal, record: number): number {
    return (record - this.batch.firstRecord) * this.header.recordByteCount + signal.byteOffset;
  }
}
