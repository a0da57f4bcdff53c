// How a Circumplex recording uses XDF. docs/stored-formats.md describes it for other programs.
import * as z from "zod";
import { type Marker, type Origin, STREAM_KINDS, type StreamInfo, streamOf } from "../../core/stream.ts";
import type { StreamLayout } from "./chunks.ts";

export const RECORDING_VERSION = 2;
export const MAX_CHANNELS = 4096;

export const STREAM_NUMBER = { labels: 4, events: 5, predictions: 6, blocks: 7 } as const;
/** These signals have the stream numbers 1 to 3, and are all that version 1 can hold. */
const VERSION_1_IDS: readonly string[] = ["eeg", "motion", "contact"];

/** The signals by their stream numbers in the file. Signals that version 1 lacks count from 8, in the order given. */
export function numberSignals(streams: readonly StreamInfo[]): Map<number, StreamInfo> {
  let lastNumber: number = STREAM_NUMBER.blocks;
  return new Map(streams.map((stream) => [VERSION_1_IDS.indexOf(stream.id) + 1 || ++lastNumber, stream]));
}

/** The oldest version that can hold these streams, so that older programs can open as many files as possible. */
export const versionFor = (streams: readonly StreamInfo[]): number =>
  streamOf(streams, "eeg") &&
  streams.every(({ id, kind, rateHz }) => VERSION_1_IDS.includes(id) && kind === id && rateHz > 0)
    ? 1
    : 2;

/** A row of the Blocks stream describes one block of the samples chunk that follows. Its time is the block's. */
export const BLOCK_COLUMNS = [
  "stream",
  "segment",
  "firstIndex",
  "sampleCount",
  "periodSec",
  "arrivalSec",
  "valuesCheck",
  "rowCheck",
] as const;

/** All that is known before the first sample. */
export type Description = {
  readonly origin: Origin;
  readonly streams: readonly StreamInfo[];
  /** Wall-clock time, in ISO 8601, at which the file's clock reads 0. */
  readonly clockZeroAt?: string;
};

export function layoutsOf(streams: readonly StreamInfo[]): Map<number, StreamLayout> {
  const layouts = new Map<number, StreamLayout>();
  for (const [number, { channels }] of numberSignals(streams)) {
    layouts.set(number, { channelCount: channels.length, format: "float32" });
  }
  return layouts
    .set(STREAM_NUMBER.labels, { channelCount: 1, format: "string" })
    .set(STREAM_NUMBER.events, { channelCount: 2, format: "string" })
    .set(STREAM_NUMBER.predictions, { channelCount: 2, format: "string" })
    .set(STREAM_NUMBER.blocks, { channelCount: BLOCK_COLUMNS.length, format: "double64" });
}

/**
 * XDF has no checksums, so ours are stored as channel values. Each step is reversible, so one changed word always
 * changes the result.
 */
export function checkOf(words: Uint8Array | Uint32Array, start = 0, end: number = words.length): number {
  let check = 0x811c9dc5 | 0;
  for (let index = start; index < end; index++) {
    check = Math.imul(((check << 13) | (check >>> 19)) ^ words[index], 0x9e3779b1);
  }
  return check >>> 0;
}

export const wordsOf = (values: Float32Array): Uint32Array =>
  new Uint32Array(values.buffer, values.byteOffset, values.byteLength / 4);

/** A marker stored at a key press, before its text is known. The next marker at the same time replaces it. */
export const isDraft = (marker: Marker): boolean => marker.data?.draft === true;

const streamId = z.string().min(1);
const jsonObject = z.record(z.string(), z.any());

export const descriptionSchema = z.object({
  origin: z.looseObject({ name: z.string(), simulated: z.boolean() }),
  streams: z
    .array(
      z
        .looseObject({
          id: streamId,
          kind: z.string().optional(),
          rateHz: z.number().nonnegative(),
          channels: z.array(z.looseObject({ name: z.string(), unit: z.string() })).max(MAX_CHANNELS),
        })
        // Version 1 may lack the kind, which is then the id. A kind that this program does not know is read as "other".
        .transform((stream) => ({
          ...stream,
          kind: STREAM_KINDS.find((kind) => kind === (stream.kind ?? stream.id)) ?? "other",
        })),
    )
    .min(1),
  clockZeroAt: z.string().optional(),
});

const timed = z.looseObject({ timeSec: z.number() });

/** Everything but samples is stored as JSON. */
export const recordSchema = z.discriminatedUnion("kind", [
  timed.extend({ kind: z.literal("marker"), label: z.string(), durationSec: z.number(), data: jsonObject.optional() }),
  timed.extend({
    kind: z.literal("gap"),
    streamId,
    firstIndex: z.number(),
    lostSampleCount: z.number().nonnegative(),
    cause: z.string(),
  }),
  timed.extend({ kind: z.literal("reconfigure"), change: z.string(), effectiveIndex: z.number() }),
  timed.extend({
    kind: z.literal("estimate"),
    endIndex: z.number(),
    targets: jsonObject,
    quality: jsonObject,
    withheld: jsonObject.nullable(),
  }),
]);
