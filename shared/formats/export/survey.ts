import { UserError } from "../../core/errors.ts";
import { quantile } from "../../core/numbers.ts";
import type { Recording } from "../../core/recording.ts";
import { channelOf, type Marker, type SampleBlock, type StreamInfo, streamOf } from "../../core/stream.ts";
import { gridBlocks, Timeline } from "./timeline.ts";

const KEPT_SAMPLE_COUNT = 2048;
/** A gap longer than this starts a new file, in formats that must fill their gaps. */
const LONGEST_FILLED_GAP_SEC = 600;

/** Samples from `start` up to, but not including, `end`. */
export type Span = { readonly start: number; readonly end: number };

export type ChannelExtent = {
  readonly min: number;
  readonly max: number;
  readonly median: number;
  readonly spread: number;
};

/** One stream on the nominal timeline. */
export type Track = {
  readonly stream: StreamInfo;
  /** Where it has samples. */
  readonly spans: readonly Span[];
  readonly extents: readonly ChannelExtent[];
  blocks(): AsyncIterable<SampleBlock>;
};

/** What a writer must know before its first byte. All times are nominal. */
export type Survey = {
  readonly recording: Recording;
  readonly timeline: Timeline;
  readonly eeg: Track;
  /** In order of time. */
  readonly markers: readonly Marker[];
};

/** Gathers spans and each channel's extent, in memory that does not grow with the recording. */
class TrackSurveyor {
  private readonly spans: { start: number; end: number }[] = [];
  private readonly channels: { min: number; max: number; kept: number[] }[];
  private stride = 1;
  private untilKept = 0;

  constructor(private readonly stream: StreamInfo) {
    this.channels = stream.channels.map(() => ({
      min: Number.POSITIVE_INFINITY,
      max: Number.NEGATIVE_INFINITY,
      kept: [],
    }));
  }

  add(block: SampleBlock, start: number): void {
    const last = this.spans.at(-1);
    if (last && last.end >= start) last.end = start + block.sampleCount;
    else this.spans.push({ start, end: start + block.sampleCount });
    for (const [index, channel] of this.channels.entries()) {
      const values = channelOf(block, index);
      for (const value of values) {
        if (value < channel.min && Number.isFinite(value)) channel.min = value;
        if (value > channel.max && Number.isFinite(value)) channel.max = value;
      }
      for (let at = this.untilKept; at < values.length; at += this.stride) channel.kept.push(values[at]);
    }
    this.untilKept = (((this.untilKept - block.sampleCount) % this.stride) + this.stride) % this.stride;
    while (this.channels[0].kept.length > 2 * KEPT_SAMPLE_COUNT) {
      for (const channel of this.channels) channel.kept = channel.kept.filter((_, at) => at % 2 === 0);
      this.stride *= 2;
    }
  }

  track(blocks: Track["blocks"]): Track {
    const extents = this.channels.map(({ min, max, kept }): ChannelExtent => {
      if (min > max) return { min: 0, max: 0, median: 0, spread: 0 };
      const finite = [min, ...kept.filter(Number.isFinite)];
      return { min, max, median: quantile(finite, 0.5), spread: quantile(finite, 0.8) - quantile(finite, 0.2) };
    });
    return { stream: this.stream, spans: this.spans, extents, blocks };
  }
}

const noSamples = (): UserError =>
  new UserError("no-samples", { problem: "The recording holds no EEG samples.", remedy: "Choose another recording." });

/** Reads a recording once through. */
export async function surveyOf(recording: Recording): Promise<Survey> {
  const stream = streamOf(recording.streams, "eeg");
  if (!stream) throw noSamples();
  const timeline = new Timeline(stream.rateHz);
  const surveyor = new TrackSurveyor(stream);
  const found: Marker[] = [];
  for await (const event of recording.read()) {
    if (event.kind === "marker") found.push(event);
    if (event.kind !== "samples" || event.streamId !== "eeg") continue;
    timeline.add(event);
    surveyor.add(event, event.firstIndex - timeline.firstIndex);
  }
  const eeg = surveyor.track(() => gridBlocks(recording, stream, timeline));
  if (eeg.spans.length === 0) throw noSamples();
  const markers = found.map((marker) => timeline.nominalMarker(marker)).sort((a, b) => a.timeSec - b.timeSec);
  return { recording, timeline, eeg, markers };
}

/** Reads the recording once more. Null if it has no motion. */
export async function motionTrackOf({ recording, timeline }: Survey): Promise<Track | null> {
  const stream = streamOf(recording.streams, "motion");
  if (!stream) return null;
  const blocks = (): AsyncIterable<SampleBlock> => gridBlocks(recording, stream, timeline);
  const surveyor = new TrackSurveyor(stream);
  for await (const block of blocks()) surveyor.add(block, block.firstIndex);
  const track = surveyor.track(blocks);
  return track.spans.length > 0 ? track : null;
}

/** A stretch of a recording that goes into one file. Its markers' times count from its own start. */
export type Part = { readonly startSec: number; readonly endSec: number; readonly markers: readonly Marker[] };

/** The whole recording, unless it has gaps too long to fill. A marker in such a gap goes with the part before. */
export function partsOf({ eeg, markers }: Survey): Part[] {
  const { rateHz } = eeg.stream;
  const stretches: { startSec: number; endSec: number }[] = [];
  for (const { start, end } of eeg.spans) {
    const last = stretches.at(-1);
    if (last && start / rateHz - last.endSec <= LONGEST_FILLED_GAP_SEC) last.endSec = end / rateHz;
    else stretches.push({ startSec: start / rateHz, endSec: end / rateHz });
  }
  return stretches.map(({ startSec, endSec }, index) => {
    const nextSec = stretches[index + 1]?.startSec ?? Number.POSITIVE_INFINITY;
    const own = markers.filter(({ timeSec }) => (index === 0 || timeSec >= startSec) && timeSec < nextSec);
    return { startSec, endSec, markers: own.map((marker) => ({ ...marker, timeSec: marker.timeSec - startSec })) };
  });
}

/** The samples of a track that a part covers; at least one. */
export function spanOf({ stream }: Track, { startSec, endSec }: Part): Span {
  const start = Math.round(startSec * stream.rateHz);
  return { start, end: Math.max(start + 1, Math.ceil(endSec * stream.rateHz - 1e-6)) };
}
