import type { ByteSource } from "../../core/bytes.ts";
import { kernel } from "../../core/kernel.ts";
import { BEST_CONTACT_GRADE } from "../channels.ts";
import type { EdfHeader, EdfSignal } from "./header.ts";
import { wasmBytes } from "./samples.wasm.ts";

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
    const bytes = await source.read(header.dataOffset + record * header.recordByteCount, wanted, scratch);
    yield { bytes, firstRecord: record, recordCount: Math.floor(bytes.length / header.recordByteCount) };
  }
}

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

const workspace = kernel<Loops>(wasmBytes);

/** The batch that lies at address 0 of the kernel's memory, which all open files share, and the room after it. */
let loaded: { readonly batch: Batch; readonly loops: Loops; readonly values: Float32Array } | undefined;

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

  /** Quick. True only if a signal is 0 throughout some records. */
  isZero(signal: EdfSignal, record: number, recordCount: number): boolean {
    if (signal.offset !== 0) return false;
    const { recordByteCount, bytesPerSample } = this.header;
    const length = signal.samplesPerRecord * bytesPerSample;
    return this.load().loops.areZero(this.offsetOf(signal, record), recordByteCount, recordCount, length) !== 0;
  }

  /** The physical values of some records, one signal after another. The next call on any decoder overwrites them. */
  decode(signals: readonly EdfSignal[], record: number, recordCount: number): Float32Array {
    const { recordByteCount, bytesPerSample } = this.header;
    const valueCount = signals.length * signals[0].samplesPerRecord * recordCount;
    const { loops, values } = this.load(valueCount);
    const start = (record - this.batch.firstRecord) * recordByteCount;
    let target = values.byteOffset;
    for (let index = 0; index < signals.length; index++) {
      const { byteOffset, samplesPerRecord, stride, gain, offset } = signals[index];
      loops.scaleSignal(start + byteOffset, recordByteCount, recordCount, samplesPerRecord, bytesPerSample, stride, gain, offset, target);
      target += Float32Array.BYTES_PER_ELEMENT * samplesPerRecord * recordCount;
    }
    return values.subarray(0, valueCount);
  }

  /** As `decode`, for contact quality, which is rounded to grades. */
  decodeGrades(signals: readonly EdfSignal[], record: number, recordCount: number): Float32Array {
    const values = this.decode(signals, record, recordCount);
    this.load().loops.roundWithin(values.byteOffset, values.length, BEST_CONTACT_GRADE);
    return values;
  }

  /** How often a packet counter that last stood at `before` skips in some records, and where it then stands. */
  followCounter(counter: EdfSignal, record: number, recordCount: number, before: number): { skipCount: number; last: number } {
    const values = this.decode([counter], record, recordCount);
    const skipCount = this.load().loops.countLeaps(values.byteOffset, values.length, before, 1.5);
    return { skipCount, last: values[values.length - 1] };
  }

  private load(valueCount: number = 0): NonNullable<typeof loaded> {
    const { batch } = this;
    if (loaded?.batch === batch && loaded.values.length >= valueCount) return loaded;
    const { functions, buffer, addresses } = workspace([batch.bytes.length, Float32Array.BYTES_PER_ELEMENT * valueCount]);
    new Uint8Array(buffer).set(batch.bytes);
    loaded = { batch, loops: functions, values: new Float32Array(buffer, addresses[1]) };
    return loaded;
  }

  private offsetOf(signal: EdfSignal, record: number): number {
    return (record - this.batch.firstRecord) * this.header.recordByteCount + signal.byteOffset;
  }
}
