import { concatBytes } from "../../core/bytes.ts";
import { channelNames, channelOf, type Marker, type SampleBlock } from "../../core/stream.ts";
import { type Part, type Span, spanOf, type Track } from "../export/survey.ts";
import { encodeAnnotation, FILL_LABEL, STAMP_BYTE_COUNT } from "./annotations.ts";
import type { SignalFields } from "./header.ts";
import { type Scale, scaleFor } from "./scale.ts";
import { edfLabels, encodeHeader, type HeaderFacts, isWritableStart } from "./write-header.ts";

/** The standard's advice. */
const MAX_RECORD_BYTE_COUNT = 61_440;
const BATCH_BYTE_COUNT = 1 << 18;

/** Records of one second, or as near as the rate and the limit on their size allow. */
function recordShape(rateHz: number, bytesPerFrame: number): { frameCount: number; recordSec: number } {
  let frameCount = Math.max(1, Math.round(rateHz));
  const canHalve = (): boolean => frameCount % 2 === 0 && frameCount > rateHz / 32;
  while (frameCount * bytesPerFrame > MAX_RECORD_BYTE_COUNT && canHalve()) frameCount /= 2;
  return { frameCount, recordSec: Number((frameCount / rateHz).toFixed(6).slice(0, 8)) };
}

/** An annotation for each stretch of the file that has no sample of its own. */
function fillsOf({ spans, stream }: Track, { start, end }: Span, paddedEnd: number): Marker[] {
  const fills: Marker[] = [];
  let reached = start;
  for (const span of [
    ...spans.filter((own) => own.end > start && own.start < end),
    { start: paddedEnd, end: paddedEnd },
  ]) {
    const [timeSec, durationSec] = [(reached - start) / stream.rateHz, (span.start - reached) / stream.rateHz];
    if (durationSec > 0) fills.push({ kind: "marker", label: FILL_LABEL, timeSec, durationSec });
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
    private readonly scales: readonly Scale[],
    private readonly bytesPerSample: number,
    private readonly framesPerRecord: number,
    public bytes: Uint8Array,
  ) {
    this.held = new Int32Array(scales.length);
    this.digitalMax = 2 ** (8 * bytesPerSample - 1) - 1;
  }

  get room(): number {
    return this.framesPerRecord - this.frameCount;
  }

  /** Adds `count` samples of a block from position `from`, or with null repeats the latest. */
  add(block: SampleBlock | null, from: number, count: number): void {
    const { bytes, bytesPerSample, digitalMax } = this;
    for (const [channel, { min, max }] of this.scales.entries()) {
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

function signalFields(
  { stream }: Track,
  scales: readonly Scale[],
  bytesPerSample: number,
  frameCount: number,
  annotationSampleCount: number,
): Partial<SignalFields>[] {
  const limit = 2 ** (8 * bytesPerSample - 1);
  const digital = { digitalMin: String(-limit), digitalMax: String(limit - 1) };
  const channels = edfLabels(channelNames(stream)).map((label, index) => ({
    ...digital,
    label,
    unit: stream.channels[index].unit === "quaternion" ? "" : stream.channels[index].unit,
    physicalMin: scales[index].minText,
    physicalMax: scales[index].maxText,
    samplesPerRecord: String(frameCount),
  }));
  const label = bytesPerSample === 3 ? "BDF Annotations" : "EDF Annotations";
  return [
    ...channels,
    { ...digital, label, physicalMin: "-1", physicalMax: "1", samplesPerRecord: String(annotationSampleCount) },
  ];
}

export const scalesOf = ({ extents, stream }: Track, bytesPerSample: number): Scale[] =>
  extents.map((extent, index) => scaleFor(extent, stream.channels[index].unit, bytesPerSample));

/** The length of the file that `encodeEdf` writes, whose last record is padded. */
export function paddedSec(track: Track, part: Part, bytesPerSample: number): number {
  const { rateHz, channels } = track.stream;
  const { frameCount, recordSec } = recordShape(rateHz, channels.length * bytesPerSample);
  const { start, end } = spanOf(track, part);
  return Math.ceil((end - start) / frameCount) * recordSec;
}

/** One part of a track as EDF+C or BDF+C. Gaps are filled and annotated, since common readers mishandle EDF+D. */
export async function* encodeEdf(
  track: Track,
  part: Part,
  facts: HeaderFacts,
  onClipped: (sampleCount: number) => void,
): AsyncIterable<Uint8Array> {
  const { bytesPerSample, start } = facts;
  const { rateHz, channels } = track.stream;
  const { frameCount, recordSec } = recordShape(rateHz, channels.length * bytesPerSample);
  const span = spanOf(track, part);
  const recordCount = Math.ceil((span.end - span.start) / frameCount);
  const paddedEnd = span.start + recordCount * frameCount;
  const fractionSec = isWritableStart(start) ? Number(start.slice(19)) : 0;
  const annotations = [...part.markers, ...fillsOf(track, span, paddedEnd)]
    .sort((a, b) => a.timeSec - b.timeSec)
    .map(({ timeSec, durationSec, label }) => encodeAnnotation(timeSec + fractionSec, durationSec, label || "marker"));
  // With room for the longest beyond an even share, every record takes at least its share, so all of them fit.
  const longest = annotations.reduce((most, { length }) => Math.max(most, length), 0);
  const share = annotations.reduce((total, { length }) => total + length, 0) / recordCount;
  const annotationSampleCount = Math.ceil((STAMP_BYTE_COUNT + longest + share) / bytesPerSample);
  const scales = scalesOf(track, bytesPerSample);
  yield encodeHeader(
    facts,
    signalFields(track, scales, bytesPerSample, frameCount, annotationSampleCount),
    recordCount,
    recordSec,
  );

  const signalByteCount = channels.length * frameCount * bytesPerSample;
  const newRecord = (): Uint8Array => new Uint8Array(signalByteCount + annotationSampleCount * bytesPerSample);
  const filler = new RecordFiller(scales, bytesPerSample, frameCount, newRecord());
  const batch: Uint8Array[] = [];
  let [record, annotationCount] = [0, 0];
  const closeRecord = (): void => {
    const { bytes } = filler;
    const stamp = encodeAnnotation(fractionSec + record++ * recordSec, 0, "");
    bytes.set(stamp, signalByteCount);
    let at = signalByteCount + stamp.length;
    for (; at + annotations[annotationCount]?.length <= bytes.length; at += annotations[annotationCount++].length) {
      bytes.set(annotations[annotationCount], at);
    }
    batch.push(bytes);
    [filler.bytes, filler.frameCount] = [newRecord(), 0];
  };
  for await (const [block, from, to] of stretchesOf(track, span, paddedEnd)) {
    for (let at = from; at < to; ) {
      const count = Math.min(filler.room, to - at);
      filler.add(block, at, count);
      at += count;
      if (filler.room === 0) closeRecord();
      if (batch.length * signalByteCount >= BATCH_BYTE_COUNT) yield concatBytes(batch.splice(0));
    }
  }
  yield concatBytes(batch);
  if (filler.clippedCount > 0) onClipped(filler.clippedCount);
}
