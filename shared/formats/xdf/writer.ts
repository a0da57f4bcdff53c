import { joinedInPairs } from "../../core/block-pairs.ts";
import { concatBytes, viewOf } from "../../core/bytes.ts";
import { extended } from "../../core/extended.ts";
import type { Recording } from "../../core/recording.ts";
import { blockEndSec, mainStream, type SampleBlock, type StreamEvent, type StreamId } from "../../core/stream.ts";
import { BOUNDARY, encodeChunk, encodeStreamChunk, STAMP_BYTES, STAMPED, TAG, varlen } from "./chunks.ts";
import { addTally, encodeFooters, encodeHeaders, type Tallies, type Tally } from "./headers.ts";
import {
  BLOCK_COLUMNS,
  checkOf,
  type Description,
  isDraft,
  layoutsOf,
  numberSignals,
  STREAM_NUMBER,
  wordsOf,
} from "./layout.ts";

/** Bytes to append, and the footers' counts once they have been. */
export type Appendage = { readonly bytes: Uint8Array; readonly tallies: Tallies };

type Stamped = { readonly timeSec: number; readonly bytes: Uint8Array };
type JsonEvent = Exclude<StreamEvent, SampleBlock>;

const BOUNDARY_EVERY_SEC = 10;
const BATCH_SEC = 1;
const utf8 = new TextEncoder();

/** Turns events into the chunks of one file. In it, each stream's indices count from its first stored sample. */
export class XdfWriter {
  private readonly firstBlocks = new Map<StreamId, SampleBlock>();
  private boundarySec = Number.NEGATIVE_INFINITY;

  /** `clockZeroSec` is the events' time at which the file's clock reads 0. */
  constructor(
    private readonly description: Description,
    private readonly clockZeroSec = 0,
  ) {}

  headers(): Uint8Array {
    return encodeHeaders(this.description);
  }

  footers(tallies: Tallies): Uint8Array {
    return encodeFooters(this.description.streams, tallies);
  }

  /** The same events may be encoded again, if their bytes did not reach the disk. */
  encode(events: readonly StreamEvent[], before: Tallies): Appendage {
    for (const event of events) {
      if (event.kind === "samples" && !this.firstBlocks.has(event.streamId))
        this.firstBlocks.set(event.streamId, event);
    }
    const stored = events.flatMap((event) => this.relativeToFile(event) ?? []);
    const records = stored.filter((event) => event.kind !== "samples");
    const blocks = stored.filter((event) => event.kind === "samples");
    const tallies = new Map(before);
    const chunks = this.boundaryIfDue(blocks[0]?.timeSec);
    const add = (number: number, bytes: readonly Uint8Array[], tally: Tally): void => {
      chunks.push(encodeStreamChunk(TAG.samples, number, varlen(tally.sampleCount), concatBytes(bytes)));
      addTally(tallies, number, tally);
    };
    const addEach = (number: number, samples: readonly Stamped[]): void => {
      if (samples.length === 0) return;
      const [firstSec, lastSec] = [samples[0].timeSec, samples[samples.length - 1].timeSec];
      const parts = samples.map(({ bytes }) => bytes);
      add(number, parts, { sampleCount: samples.length, firstSec, lastSec });
    };
    addEach(STREAM_NUMBER.events, records.filter(({ kind }) => kind !== "estimate").map(jsonSample));
    addEach(STREAM_NUMBER.labels, records.flatMap(labelSample));
    // The EEG has the lowest number and goes last, so that a reader already has the motion of the same moment.
    for (const [number, { id }] of [...numberSignals(this.description.streams)].sort(([a], [b]) => b - a)) {
      // A row for each live block would make a recording a third larger.
      const own = joinedInPairs(blocks.filter(({ streamId }) => streamId === id));
      addEach(
        STREAM_NUMBER.blocks,
        own.map((block) => blockRow(block, number)),
      );
      if (own.length > 0) add(number, own.map(blockSamples), tallyOf(own));
    }
    addEach(STREAM_NUMBER.predictions, records.filter(({ kind }) => kind === "estimate").map(jsonSample));
    return { bytes: concatBytes(chunks), tallies };
  }

  /**
   * Counts an event's time and index from the file's start. Undefined if the event ends before the first stored
   * sample.
   */
  private relativeToFile(event: StreamEvent): StreamEvent | undefined {
    const timeSec = event.timeSec - this.clockZeroSec;
    if (event.kind === "marker") return { ...event, timeSec };
    const first = this.firstBlocks.get("streamId" in event ? event.streamId : "eeg");
    const base = first?.firstIndex ?? Number.POSITIVE_INFINITY;
    switch (event.kind) {
      case "samples": {
        const segment = event.segment - (first?.segment ?? 0);
        const arrivalTimeSec = (event.arrivalTimeSec ?? Number.NaN) - this.clockZeroSec;
        const block = extended(event, { timeSec, segment, arrivalTimeSec, firstIndex: event.firstIndex - base });
        return event.sampleCount > 0 ? block : undefined;
      }
      case "gap":
        return event.firstIndex > base ? { ...event, timeSec, firstIndex: event.firstIndex - base } : undefined;
      case "estimate":
        return event.endIndex > base ? { ...event, timeSec, endIndex: event.endIndex - base } : undefined;
      case "reconfigure":
        return { ...event, timeSec, effectiveIndex: Math.max(0, event.effectiveIndex - base) };
    }
  }

  /**
   * A boundary chunk lets other readers resume after damage. They also expect clock offsets, which are always 0 here.
   */
  private boundaryIfDue(timeSec: number | undefined): Uint8Array[] {
    if (timeSec === undefined || timeSec < this.boundarySec + BOUNDARY_EVERY_SEC) return [];
    this.boundarySec = timeSec;
    const offset = new Uint8Array(16);
    viewOf(offset).setFloat64(0, timeSec, true);
    const numbers = [...layoutsOf(this.description.streams).keys()];
    return [encodeChunk(TAG.boundary, BOUNDARY), ...numbers.map((n) => encodeStreamChunk(TAG.clockOffset, n, offset))];
  }
}

function tallyOf(blocks: readonly SampleBlock[]): Tally {
  const last = blocks[blocks.length - 1];
  const sampleCount = blocks.reduce((total, block) => total + block.sampleCount, 0);
  return { sampleCount, firstSec: blocks[0].timeSec, lastSec: blockEndSec(last) - last.periodSec };
}

function stamp(view: DataView, at: number, timeSec: number): void {
  view.setUint8(at, STAMPED);
  view.setFloat64(at + 1, timeSec, true);
}

function textSample(timeSec: number, values: readonly Uint8Array[]): Stamped {
  const bytes = concatBytes([new Uint8Array(STAMP_BYTES), ...values.flatMap((value) => [varlen(value.length), value])]);
  stamp(viewOf(bytes), 0, timeSec);
  return { timeSec, bytes };
}

function jsonSample(event: JsonEvent): Stamped {
  const json = utf8.encode(JSON.stringify(event));
  return textSample(event.timeSec, [json, utf8.encode(String(checkOf(json)))]);
}

const labelSample = (event: JsonEvent): Stamped[] =>
  event.kind === "marker" && !isDraft(event) ? [textSample(event.timeSec, [utf8.encode(event.label)])] : [];

function blockRow(block: SampleBlock, streamNumber: number): Stamped {
  const { timeSec, segment, firstIndex, sampleCount, periodSec, arrivalTimeSec = Number.NaN } = block;
  const valuesCheck = checkOf(wordsOf(block.values));
  const row = Float64Array.of(
    timeSec,
    streamNumber,
    segment,
    firstIndex,
    sampleCount,
    periodSec,
    arrivalTimeSec,
    valuesCheck,
    0,
  );
  const bytes = new Uint8Array(STAMP_BYTES + 8 * BLOCK_COLUMNS.length);
  const view = viewOf(bytes);
  view.setUint8(0, STAMPED);
  for (const [column, value] of row.entries()) view.setFloat64(1 + 8 * column, value, true);
  view.setFloat64(bytes.length - 8, checkOf(bytes.subarray(0, -8)), true);
  return { timeSec, bytes };
}

function blockSamples({ values, sampleCount, timeSec, periodSec }: SampleBlock): Uint8Array {
  const words = wordsOf(values);
  const channelCount = values.length / sampleCount;
  const stride = STAMP_BYTES + 4 * channelCount;
  const bytes = new Uint8Array(stride * sampleCount);
  const view = viewOf(bytes);
  for (let sample = 0; sample < sampleCount; sample++) {
    stamp(view, sample * stride, timeSec + sample * periodSec);
    for (let channel = 0; channel < channelCount; channel++) {
      view.setUint32(sample * stride + STAMP_BYTES + 4 * channel, words[channel * sampleCount + sample], true);
    }
  }
  return bytes;
}

/** Any recording as a Circumplex XDF file, a part at a time. */
export async function* encodeXdf(recording: Recording): AsyncGenerator<Uint8Array> {
  const { origin, streams, startedAt } = recording;
  const writer = new XdfWriter({ origin, streams, clockZeroAt: startedAt });
  const mainId = mainStream(streams).id;
  let tallies: Tallies = new Map();
  let batch: StreamEvent[] = [];
  let batchSec = 0;
  const flush = (): Uint8Array => {
    const appendage = writer.encode(batch, tallies);
    [tallies, batch, batchSec] = [appendage.tallies, [], 0];
    return appendage.bytes;
  };
  yield writer.headers();
  for await (const event of recording.read()) {
    batch.push(event);
    if (event.kind === "samples" && event.streamId === mainId) batchSec += event.sampleCount * event.periodSec;
    if (batchSec >= BATCH_SEC) yield flush();
  }
  yield flush();
  yield writer.footers(tallies);
}
