import { concatBytes } from "../../core/bytes.ts";
import { sum } from "../../core/numbers.ts";
import { channelNames, channelOf, type SampleBlock, type StreamInfo } from "../../core/stream.ts";
import { type Part, type Span, spanOf, type Track } from "../export/plan.ts";
import { encodeAnnotation, FILL_LABEL, SIGNAL_FILL_PREFIX, STAMP_BYTE_COUNT } from "./annotations.ts";
import type { SignalFields } from "./header.ts";
import { STREAM_TAG } from "./layout.ts";
import { type PhysicalRange, physicalRangeOf } from "./physical-range.ts";
import { edfLabels, encodeHeader, type HeaderInfo, isWritableStart } from "./write-header.ts";

/** The standard advises records of at most this size. */
const MAX_RECORD_BYTE_COUNT = 61_440;
/** A record may be made this many times longer, so that it holds a whole number of samples of a slow stream. */
const MAX_RECORD_STRETCH = 10;
const BATCH_BYTE_COUNT = 1 << 18;

/**
 * A track as it lies in one file. `span` is what it may fill with samples, and `frameCount` its samples in a record.
 */
type Placed = {
  readonly track: Track;
  readonly span: Span;
  readonly frameCount: number;
  readonly ranges: readonly PhysicalRange[];
  readonly labels: readonly string[];
};

type Annotation = { readonly timeSec: number; readonly durationSec: number; readonly label: string };

/**
 * The main stream's samples in a record, and those of `others` that then have a whole number of samples in it.
 * A record lasts one second, or as near as the rates and the limit on its size allow.
 */
export function recordShape(
  { rateHz, channels }: StreamInfo,
  others: readonly StreamInfo[],
  bytesPerSample: number,
): { frameCount: number; fitting: StreamInfo[] } {
  let shortest = Math.max(1, Math.round(rateHz));
  const canHalve = (): boolean => shortest % 2 === 0 && shortest > rateHz / 32;
  while (shortest * channels.length * bytesPerSample > MAX_RECORD_BYTE_COUNT && canHalve()) shortest /= 2;
  const shapes = Array.from({ length: MAX_RECORD_STRETCH }, (_, step) => {
    const frameCount = shortest * (step + 1);
    const isWhole = (count: number): boolean => count > 0.5 && Math.abs(count - Math.round(count)) < 1e-9;
    return { frameCount, fitting: others.filter((other) => isWhole((other.rateHz * frameCount) / rateHz)) };
  });
  return shapes.reduce((best, shape) => (shape.fitting.length > best.fitting.length ? shape : best));
}

/** How the tracks, of which the first is the main one, are divided into the records of one file. */
export function planRecords(
  tracks: readonly Track[],
  part: Part,
  bytesPerSample: number,
): { placed: Placed[]; recordCount: number; recordSec: number } {
  const [main, ...others] = tracks.map(({ stream }) => stream);
  const mainFrameCount = recordShape(main, others, bytesPerSample).frameCount;
  const mainSpan = spanOf(tracks[0], part);
  const recordCount = Math.ceil((mainSpan.end - mainSpan.start) / mainFrameCount);
  const labels = edfLabels(tracks.flatMap(({ stream }) => channelNames(stream)));
  const placed = tracks.map((track): Placed => {
    const { rateHz, channels } = track.stream;
    const frameCount = Math.round((rateHz * mainFrameCount) / main.rateHz);
    const { start } = spanOf(track, part);
    return {
      track,
      frameCount,
      span: track.stream === main ? mainSpan : { start, end: start + recordCount * frameCount },
      ranges: track.extents.map((extent, index) => physicalRangeOf(extent, channels[index].unit, bytesPerSample)),
      labels: labels.splice(0, channels.length),
    };
  });
  return { placed, recordCount, recordSec: Number((mainFrameCount / main.rateHz).toFixed(6).slice(0, 8)) };
}

/** The headset's EEG and motion are known by their labels. Other signals are tagged with their stream. */
const isTagged = ({ id }: StreamInfo): boolean => id !== "eeg" && id !== "motion";

/** An annotation for each stretch of the file in which the track has no sample. */
function fillsOf({ track: { spans, stream }, span: { start, end }, labels }: Placed, paddedEnd: number): Annotation[] {
  const fillLabels = isTagged(stream) ? labels.map((label) => SIGNAL_FILL_PREFIX + label) : [FILL_LABEL];
  const fills: Annotation[] = [];
  let reached = start;
  for (const span of [
    ...spans.filter((own) => own.end > start && own.start < end),
    { start: paddedEnd, end: paddedEnd },
  ]) {
    const [timeSec, durationSec] = [(reached - start) / stream.rateHz, (span.start - reached) / stream.rateHz];
    if (durationSec > 0) fills.push(...fillLabels.map((label) => ({ label, timeSec, durationSec })));
    reached = Math.min(span.end, end);
  }
  return fills;
}

/** Digitises samples into records. Where a sample is missing, the one before it is repeated. */
class RecordFiller {
  clippedCount = 0;
  frameCount = 0;
  private readonly held: Int32Array;
  private readonly digitalMax: number;

  constructor(
    private readonly ranges: readonly PhysicalRange[],
    private readonly bytesPerSample: number,
    private readonly framesPerRecord: number,
    public bytes: Uint8Array,
  ) {
    this.held = new Int32Array(ranges.length);
    this.digitalMax = 2 ** (8 * bytesPerSample - 1) - 1;
  }

  get room(): number {
    return this.framesPerRecord - this.frameCount;
  }

  /** Adds `count` samples of a block from position `from`, or with null repeats the latest. */
  add(block: SampleBlock | null, from: number, count: number): void {
    const { bytes, bytesPerSample, digitalMax } = this;
    for (const [channel, { min, max }] of this.ranges.entries()) {
      const values = block && channelOf(block, channel);
      const gain = (2 * digitalMax + 1) / (max - min);
      let digital = this.held[channel];
      let at = (channel * this.framesPerRecord + this.frameCount) * bytesPerSample;
      for (let index = from; index < from + count; index++, at += bytesPerSample) {
        if (values) {
          const value = values[index];
          if (value >= min && value <= max) digital = Math.round((value - min) * gain) - digitalMax - 1;
          else {
            this.clippedCount++;
            if (!Number.isNaN(value)) digital = value > max ? digitalMax : -digitalMax - 1;
          }
        }
        bytes[at] = digital;
        bytes[at + 1] = digital >> 8;
        if (bytesPerSample === 3) bytes[at + 2] = digital >> 16;
      }
      this.held[channel] = digital;
    }
    this.frameCount += count;
  }
}

/** The stretches of a span in order: a block's samples, or null where there are none. */
async function* stretchesOf(
  track: Track,
  { start, end }: Span,
  paddedEnd: number,
): AsyncIterable<[SampleBlock | null, from: number, to: number]> {
  let reached = start;
  for await (const block of track.blocks()) {
    if (block.firstIndex >= end) break;
    const [from, to] = [Math.max(0, reached - block.firstIndex), Math.min(block.sampleCount, end - block.firstIndex)];
    if (from >= to) continue;
    yield [null, reached, block.firstIndex];
    yield [block, from, to];
    reached = block.firstIndex + to;
  }
  yield [null, reached, paddedEnd];
}

/** One track's bytes in each record. */
async function* recordsOf(
  { track, span, frameCount, ranges }: Placed,
  recordCount: number,
  bytesPerSample: number,
  onClipped: (sampleCount: number) => void,
): AsyncGenerator<Uint8Array, undefined> {
  const newRecord = (): Uint8Array => new Uint8Array(ranges.length * frameCount * bytesPerSample);
  const filler = new RecordFiller(ranges, bytesPerSample, frameCount, newRecord());
  for await (const [block, from, to] of stretchesOf(track, span, span.start + recordCount * frameCount)) {
    for (let at = from; at < to; ) {
      const count = Math.min(filler.room, to - at);
      filler.add(block, at, count);
      at += count;
      if (filler.room > 0) continue;
      yield filler.bytes;
      [filler.bytes, filler.frameCount] = [newRecord(), 0];
    }
  }
  if (filler.clippedCount > 0) onClipped(filler.clippedCount);
}

function signalFields(
  placed: readonly Placed[],
  bytesPerSample: number,
  annotationSampleCount: number,
): Partial<SignalFields>[] {
  const limit = 2 ** (8 * bytesPerSample - 1);
  const digital = { digitalMin: String(-limit), digitalMax: String(limit - 1) };
  const signals = placed.flatMap(({ track: { stream }, labels, ranges, frameCount }, position) =>
    stream.channels.map(({ unit }, index) => ({
      ...digital,
      label: labels[index],
      transducer: isTagged(stream) ? `${STREAM_TAG}${stream.kind}-${position + 1}` : "",
      unit: unit === "quaternion" ? "" : unit,
      physicalMin: ranges[index].minText,
      physicalMax: ranges[index].maxText,
      samplesPerRecord: String(frameCount),
    })),
  );
  const label = bytesPerSample === 3 ? "BDF Annotations" : "EDF Annotations";
  return [
    ...signals,
    { ...digital, label, physicalMin: "-1", physicalMax: "1", samplesPerRecord: String(annotationSampleCount) },
  ];
}

/**
 * One part of some tracks as EDF+C or BDF+C, each at its own rate. All but the first must be `fitting` by
 * `recordShape`. Gaps are filled and annotated, since common readers mishandle EDF+D.
 */
export async function* encodeEdf(
  tracks: readonly Track[],
  part: Part,
  info: HeaderInfo,
  onClipped: (sampleCount: number) => void,
): AsyncIterable<Uint8Array> {
  const { bytesPerSample, start } = info;
  const { placed, recordCount, recordSec } = planRecords(tracks, part, bytesPerSample);
  const fractionSec = isWritableStart(start) ? Number(start.slice(19)) : 0;
  const fills = placed.flatMap((one) => fillsOf(one, one.span.start + recordCount * one.frameCount));
  const annotations = [...part.markers, ...fills]
    .sort((a, b) => a.timeSec - b.timeSec)
    .map(({ timeSec, durationSec, label }) => encodeAnnotation(timeSec + fractionSec, durationSec, label || "marker"));
  // Each record has room for an even share of the annotations plus the longest one, so all of them fit.
  const longest = annotations.reduce((most, { length }) => Math.max(most, length), 0);
  const share = sum(annotations.map(({ length }) => length)) / recordCount;
  const annotationSampleCount = Math.ceil((STAMP_BYTE_COUNT + longest + share) / bytesPerSample);
  yield encodeHeader(info, signalFields(placed, bytesPerSample, annotationSampleCount), recordCount, recordSec);

  const signals = placed.map((one) => recordsOf(one, recordCount, bytesPerSample, onClipped));
  const batch: Uint8Array[] = [];
  let [annotationCount, batchByteCount] = [0, 0];
  for (let record = 0; record < recordCount; record++) {
    for (const signal of signals) {
      const bytes = (await signal.next()).value as Uint8Array;
      batch.push(bytes);
      batchByteCount += bytes.length;
    }
    const bytes = new Uint8Array(annotationSampleCount * bytesPerSample);
    const stamp = encodeAnnotation(fractionSec + record * recordSec, 0, "");
    bytes.set(stamp);
    for (let at = stamp.length; at + annotations[annotationCount]?.length <= bytes.length; ) {
      bytes.set(annotations[annotationCount], at);
      at += annotations[annotationCount++].length;
    }
    batch.push(bytes);
    if (batchByteCount < BATCH_BYTE_COUNT) continue;
    yield concatBytes(batch.splice(0));
    batchByteCount = 0;
  }
  yield concatBytes(batch);
  // Running each track to its end lets it report its clipped samples.
  for (const signal of signals) await signal.next();
}
