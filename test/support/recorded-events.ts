// Made-up signals whose every value can be worked out from its place, and ways to write and read them as XDF.

import { openFileSource } from "../../electron/platform/files.ts";
import { concatBytes } from "../../shared/core/bytes.ts";
import { EPOC_CHANNELS } from "../../shared/core/montage.ts";
import { indices } from "../../shared/core/numbers.ts";
import type { Recording, TimeRange } from "../../shared/core/recording.ts";
import type { Marker, SampleBlock, StreamEvent, StreamInfo } from "../../shared/core/stream.ts";
import { openXdf } from "../../shared/formats/xdf/index.ts";
import { XdfWriter } from "../../shared/formats/xdf/writer.ts";
import { memorySource } from "./memory-source.ts";

export const ORIGIN = { name: "Test signal", simulated: true };

export const eegStream = (rateHz = 128, names: readonly string[] = EPOC_CHANNELS): StreamInfo => ({
  id: "eeg",
  kind: "eeg",
  rateHz,
  channels: names.map((name) => ({ name, unit: "uV" })),
});

export const MOTION: StreamInfo = {
  id: "motion",
  kind: "motion",
  rateHz: 32,
  channels: ["accX", "accY", "accZ"].map((name) => ({ name, unit: "g" })),
};

/** Exact in float32, never 0, and different for neighbouring channels and samples. */
export const valueAt = (channel: number, index: number) => 4200 + channel + ((index * 7) % 101) / 4;

export function blockAt(stream: StreamInfo, firstIndex: number, sampleCount: number, zeroSec = 0): SampleBlock {
  const values = new Float32Array(stream.channels.length * sampleCount);
  for (let at = 0; at < values.length; at++) {
    values[at] = valueAt(Math.floor(at / sampleCount), firstIndex + (at % sampleCount));
  }
  const periodSec = 1 / stream.rateHz;
  const timeSec = zeroSec + firstIndex * periodSec;
  const arrivalTimeSec = timeSec + sampleCount * periodSec;
  return {
    kind: "samples",
    streamId: stream.id,
    segment: 0,
    firstIndex,
    sampleCount,
    timeSec,
    periodSec,
    arrivalTimeSec,
    values,
  };
}

export const markerAt = (timeSec: number, label: string, more: Partial<Marker> = {}): Marker => ({
  kind: "marker",
  label,
  timeSec,
  durationSec: 0,
  ...more,
});

/** A quarter of a second of every stream, in equal blocks. */
export const quarterSecond = (streams: readonly StreamInfo[], quarter: number, zeroSec = 0, blocksPerSec = 32) =>
  Array.from({ length: blocksPerSec / 4 }, (_, step) =>
    streams.map((stream) =>
      blockAt(stream, (quarter / 4 + step / blocksPerSec) * stream.rateHz, stream.rateHz / blocksPerSec, zeroSec),
    ),
  ).flat();

/** The file's bytes, and where each batch ends in them. */
export function writeBatches(streams: readonly StreamInfo[], batches: readonly (readonly StreamEvent[])[]) {
  const writer = new XdfWriter({ origin: ORIGIN, streams, clockZeroAt: "2026-03-02T10:00:00.000Z" });
  const parts = [writer.headers()];
  const ends = [parts[0].length];
  let tallies: Parameters<XdfWriter["footers"]>[0] = new Map();
  for (const batch of batches) {
    const appendage = writer.encode(batch, tallies);
    tallies = appendage.tallies;
    parts.push(appendage.bytes);
    ends.push(ends[ends.length - 1] + appendage.bytes.length);
  }
  return { bytes: concatBytes([...parts, writer.footers(tallies)]), headerBytes: ends[0], batchEnds: ends.slice(1) };
}

export async function readEvents(recording: Recording, range?: TimeRange) {
  const events: StreamEvent[] = [];
  for await (const event of recording.read(range)) events.push(event);
  const blocks = events.filter((event) => event.kind === "samples");
  const eeg = blocks.filter((block) => block.streamId === "eeg");
  return {
    recording,
    events,
    blocks,
    eeg,
    eegIndices: eeg.flatMap((block) => Array.from({ length: block.sampleCount }, (_, at) => block.firstIndex + at)),
    gaps: events.filter((event) => event.kind === "gap").filter((gap) => gap.streamId === "eeg"),
    markers: events.filter((event) => event.kind === "marker"),
    warnings: recording.warnings,
  };
}

export const readXdfBytes = async (bytes: Uint8Array, range?: TimeRange) =>
  readEvents(await openXdf(memorySource("test.xdf", bytes)), range);

export async function readXdfFile(path: string) {
  const recording = await openXdf(await openFileSource(path));
  return readEvents(recording).finally(() => recording.close());
}

/** Each channel's value at a time, which must lie within a microsecond of a sample. */
export function sampleAt(blocks: readonly SampleBlock[], timeSec: number) {
  for (const { values, sampleCount, periodSec, timeSec: startSec } of blocks) {
    const at = indices(sampleCount).find((index) => Math.abs(startSec + index * periodSec - timeSec) < 1e-6);
    if (at !== undefined) return values.filter((_, place) => place % sampleCount === at);
  }
  throw new Error(`No sample lies at ${timeSec} s.`);
}

/** The blocks in which some value is not the one that `valueAt` gives for its place. */
export const wrongBlocks = (blocks: readonly SampleBlock[]) =>
  blocks.filter(({ values, sampleCount, firstIndex }) =>
    values.some((value, at) => value !== valueAt(Math.floor(at / sampleCount), firstIndex + (at % sampleCount))),
  );

export const BODY_STREAMS: StreamInfo[] = [
  { id: "ecg", kind: "ecg", name: "Chest strap", rateHz: 130, channels: [{ name: "ECG", unit: "uV" }] },
  { id: "ecg-2", kind: "ecg", rateHz: 256, channels: [{ name: "ECG II", unit: "mV" }] },
  { id: "eda", kind: "eda", rateHz: 4, channels: [{ name: "EDA", unit: "uS" }] },
  { id: "heartbeats", kind: "heartbeats", rateHz: 0, channels: [{ name: "RR", unit: "ms" }] },
  { id: "other", kind: "other", rateHz: 1, channels: [{ name: "Temp", unit: "degC" }] },
];

/** One second of a stream. An irregular stream has one sample in it. */
export function secondOf(stream: StreamInfo, second: number): SampleBlock[] {
  if (stream.rateHz > 0) return [blockAt(stream, second * stream.rateHz, stream.rateHz)];
  const timeSec = second + 0.25 + (second % 3) / 8;
  return [{ ...blockAt(stream, second, 1), timeSec, periodSec: 0, arrivalTimeSec: timeSec }];
}
