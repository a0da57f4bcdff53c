import { UserError } from "./errors.ts";
import type { Estimate } from "./estimate.ts";
import type { JsonObject } from "./json.ts";

// Times are seconds on the host's monotonic clock while live, and seconds from the first EEG sample in a file.

export const STREAM_KINDS = ["eeg", "motion", "contact", "ecg", "ppg", "eda", "heartbeats", "other"] as const;
export type StreamKind = (typeof STREAM_KINDS)[number];

/** Unique within a source or recording. The first stream of a kind has the kind as its id: "ecg", then "ecg-2". */
export type StreamId = string;

export type Unit = "uV" | "g" | "rad/s" | "uT" | "quaternion" | "count" | "grade" | (string & {});

export type Channel = { readonly name: string; readonly unit: Unit };

/**
 * EEG channels carry 10-20 names where they have them, in µV with any offset left in.
 * Motion channels are named from `MOTION_CHANNELS`.
 * Contact has a channel for each graded electrode, from 0 (none) to 4 (good).
 */
export type StreamInfo = {
  readonly id: StreamId;
  readonly kind: StreamKind;
  /** What the device or file calls the stream, where it has a name. */
  readonly name?: string;
  /**
   * The nominal rate. The true rate is in each block's `periodSec`. As in LSL, 0 means an irregular stream such as
   * heartbeats, in which each block holds one sample and has a `periodSec` of 0.
   */
  readonly rateHz: number;
  readonly channels: readonly Channel[];
};

export const MOTION_CHANNELS = {
  /** In g. */
  acceleration: ["accX", "accY", "accZ"],
  /** Turning speed: rad/s where derived from orientation, raw counts where a gyroscope of unknown scale sends it. */
  turning: ["gyroX", "gyroY", "gyroZ"],
  orientation: ["q0", "q1", "q2", "q3"],
  field: ["magX", "magY", "magZ"],
} as const;

/** Where a signal came from. */
export type Origin = {
  /** For people: "EPOC X", "Simulator". */
  readonly name: string;
  /** Stays true through recording, conversion and training, and is always shown. */
  readonly simulated: boolean;
  readonly manufacturer?: string;
  readonly model?: string;
  readonly firmware?: string;
  readonly serial?: string;
  /** For an Emotiv headset, how the key that decodes its packets is made. */
  readonly keyScheme?: string;
  /** The source has no sample counter, so loss is inferred from time. */
  readonly lossIsEstimated?: boolean;
  /** The name of the file that the signal was played back from. Such a signal is not that of the person who was present. */
  readonly replayOf?: string;
};

export const REPLAY_PREFIX = "Replay of ";

export const replayOrigin = (origin: Origin, fileName: string): Origin => ({
  ...origin,
  name: REPLAY_PREFIX + fileName,
  replayOf: fileName,
});

/** Consecutive samples of one stream. A block never spans a gap. */
export type SampleBlock = {
  readonly kind: "samples";
  readonly streamId: StreamId;
  /** Rises after a reconnection, restart or outage too long for the counter to measure. */
  readonly segment: number;
  /** Counts from 0 and never goes back. Lost samples are counted too, so an index jumps at a gap. */
  readonly firstIndex: number;
  readonly sampleCount: number;
  /** Of the first sample, fitted. */
  readonly timeSec: number;
  /** Fitted time from one sample to the next. */
  readonly periodSec: number;
  /** When the last packet was seen to arrive, where that is known. */
  readonly arrivalTimeSec?: number;
  /** Channel by channel: sample i of channel c is at `c * sampleCount + i`. */
  readonly values: Float32Array;
};

export type GapCause = "packet-loss" | "outage" | "restart" | "sleep" | "damage" | "interpolated";

/** Samples that are missing. It comes just before the block that follows it, or last if the signal never returned. */
export type Gap = {
  readonly kind: "gap";
  readonly streamId: StreamId;
  /** Index and time of the first missing sample. */
  readonly firstIndex: number;
  readonly timeSec: number;
  readonly lostSampleCount: number;
  readonly cause: GapCause;
};

export type Marker = {
  readonly kind: "marker";
  /** Labels that start with `BAD` mark spans to leave out of analysis. */
  readonly label: string;
  readonly timeSec: number;
  readonly durationSec: number;
  readonly uncertaintySec?: number;
  readonly data?: JsonObject;
};

/** A marker as it may leave the lab: without its data, and without the text of a typed note. */
export function publicMarker({ data, ...marker }: Marker): Marker {
  return data?.note === true ? { ...marker, label: marker.label.startsWith("BAD") ? "BAD" : "note" } : marker;
}

/** A change to the live pipeline (reset, model, ICA refit), with what a replay needs to make it at the same sample. */
export type Reconfigure = {
  readonly kind: "reconfigure";
  readonly change: string;
  readonly timeSec: number;
  /** The first EEG sample that it applies to. */
  readonly effectiveIndex: number;
  readonly data?: JsonObject;
};

export type StreamEvent = SampleBlock | Gap | Marker | Reconfigure | Estimate;

export const streamOf = (streams: readonly StreamInfo[], id: StreamId): StreamInfo | undefined =>
  streams.find((stream) => stream.id === id);

export function eegOf(streams: readonly StreamInfo[]): StreamInfo {
  const eeg = streamOf(streams, "eeg");
  if (eeg && eeg.channels.length > 0) return eeg;
  throw new UserError("no-eeg", { problem: "There is no EEG in this signal.", remedy: "Choose a recording with EEG." });
}

/** The id for one more stream of a kind: the kind itself if that id is free, then "ecg-2", "ecg-3" and so on. */
export function nextStreamId(streams: readonly Pick<StreamInfo, "id">[], kind: StreamKind): StreamId {
  let id: StreamId = kind;
  for (let number = 2; streams.some((stream) => stream.id === id); number++) id = `${kind}-${number}`;
  return id;
}

/** The stream whose first sample is time 0 of a recording: the EEG, or the first stream if there is no EEG. */
export const mainStream = (streams: readonly StreamInfo[]): StreamInfo => streamOf(streams, "eeg") ?? streams[0];

export const channelNames = (stream: StreamInfo): string[] => stream.channels.map((channel) => channel.name);

/** Every stream but the headset's EEG, motion and contact. */
export const otherStreams = <Stream extends Pick<StreamInfo, "id">>(streams: readonly Stream[]): Stream[] =>
  streams.filter(({ id }) => id !== "eeg" && id !== "motion" && id !== "contact");

/** How a stream is named to people. */
export const streamLabel = (stream: StreamInfo): string => stream.name ?? channelNames(stream).join(", ");

/** A view of one channel, not a copy. */
export const channelOf = (block: SampleBlock, channelIndex: number): Float32Array =>
  block.values.subarray(channelIndex * block.sampleCount, (channelIndex + 1) * block.sampleCount);

/** The time at which the sample after the block is due. */
export const blockEndSec = (block: SampleBlock): number => block.timeSec + block.sampleCount * block.periodSec;

export const gapEndSec = (gap: Gap, rateHz: number): number => gap.timeSec + gap.lostSampleCount / (rateHz || 1);

/** A copy of the samples from `start` up to, but not including, `end`. */
export function sliceBlock(block: SampleBlock, start: number, end: number): SampleBlock {
  const sampleCount = end - start;
  const channelCount = block.values.length / block.sampleCount;
  const values = new Float32Array(channelCount * sampleCount);
  for (let channel = 0; channel < channelCount; channel++) {
    values.set(channelOf(block, channel).subarray(start, end), channel * sampleCount);
  }
  const timeSec = block.timeSec + start * block.periodSec;
  return { ...block, firstIndex: block.firstIndex + start, sampleCount, timeSec, values };
}
