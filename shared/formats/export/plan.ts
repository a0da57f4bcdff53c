import { UserError } from "../../core/errors.ts";
import { counted } from "../../core/figures.ts";
import { quantile, sum } from "../../core/numbers.ts";
import type { Recording } from "../../core/recording.ts";
import {
  channelOf,
  type Marker,
  mainStream,
  nextStreamId,
  otherStreams,
  type SampleBlock,
  type StreamInfo,
  streamLabel,
  streamOf,
} from "../../core/stream.ts";
import { gridBlocks, Timeline } from "./timeline.ts";

const KEPT_SAMPLE_COUNT = 2048;
/** A gap longer than this starts a new file, in formats that must fill their gaps. */
export const LONGEST_FILLED_GAP_SEC = 600;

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

/** What a writer must know before it writes its first byte. All times are nominal: a sample's index over the rate. */
export type ExportPlan = {
  readonly recording: Recording;
  readonly timeline: Timeline;
  /** The EEG, or the first stream with a sample rate if there is no EEG. */
  readonly main: Track;
  /** Where the recording ends, which is after the last sample if the signal was lost by then. */
  readonly endSec: number;
  /** In order of time. */
  readonly markers: readonly Marker[];
  readonly warnings: readonly string[];
};

/** Gathers spans and each channel's extent, in memory that does not grow with the recording. */
class TrackBuilder {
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
  new UserError("no-samples", {
    problem: "The recording holds no signal with a sample rate.",
    remedy: "Choose another recording.",
  });

/** The marker that ends a recording may follow its last sample by this much. */
const LATE_MARKER_SEC = 1;
/** Spans the time from the last sample to the end of the recording. */
const LOST_AT_END_LABEL = "BAD_signal_lost";

/** Reads a recording once through. */
export async function planExport(recording: Recording): Promise<ExportPlan> {
  const stream = mainStream(recording.streams.filter(({ rateHz }) => rateHz > 0));
  if (!stream) throw noSamples();
  const timeline = new Timeline(stream);
  const builder = new TrackBuilder(stream);
  const found: Marker[] = [];
  let lostAtEndSec = 0;
  for await (const event of recording.read()) {
    if (event.kind === "marker") found.push(event);
    if (event.kind === "gap" && event.streamId === stream.id) lostAtEndSec += event.lostSampleCount / stream.rateHz;
    if (event.kind !== "samples" || event.streamId !== stream.id) continue;
    lostAtEndSec = 0;
    timeline.add(event);
    builder.add(event, event.firstIndex - timeline.firstIndex);
  }
  const main = builder.track(() => gridBlocks(recording, stream, timeline));
  if (main.spans.length === 0) throw noSamples();
  const signalEndSec = main.spans[main.spans.length - 1].end / stream.rateHz;
  const endSec = signalEndSec + (lostAtEndSec <= LONGEST_FILLED_GAP_SEC ? lostAtEndSec : 0);
  const markers = found
    .map((marker) => timeline.nominalMarker(marker))
    .filter(
      ({ timeSec, durationSec }) => timeSec + durationSec > -0.5 / stream.rateHz && timeSec < endSec + LATE_MARKER_SEC,
    )
    .map((marker) =>
      marker.timeSec < 0
        ? { ...marker, timeSec: 0, durationSec: Math.max(0, marker.timeSec + marker.durationSec) }
        : marker,
    );
  const outsideCount = found.length - markers.length;
  const outside = `${counted(outsideCount, "marker lies", "markers lie")} outside the signal, where this format has no place for one. Only XDF keeps such markers.`;
  const warnings = outsideCount > 0 ? [outside] : [];
  if (lostAtEndSec > 0) {
    markers.push({ kind: "marker", label: LOST_AT_END_LABEL, timeSec: signalEndSec, durationSec: lostAtEndSec });
    warnings.push(
      `The last ${lostAtEndSec.toFixed(1)} s hold no signal, and are marked ${LOST_AT_END_LABEL}. The rest can be used.`,
    );
  }
  markers.sort((a, b) => a.timeSec - b.timeSec);
  return { recording, timeline, main, endSec, markers, warnings };
}

/** A stream beside the main one. */
export type SideTrack = Track & {
  /** How many samples the recording holds, of which the track may leave out a few to keep pace with the main stream. */
  readonly storedCount: number;
  /** How long after its place on the timeline the first sample was taken. This is at most half a period. */
  readonly offsetSec: number;
};

/** Reads the recording once more, to place a stream with a sample rate. Null if the stream has no samples. */
export async function sideTrackOf({ recording, timeline }: ExportPlan, stream: StreamInfo): Promise<SideTrack | null> {
  const builder = new TrackBuilder(stream);
  let storedCount = 0;
  let offsetSec: number | undefined;
  for await (const block of gridBlocks(recording, stream, timeline, (stored) => (storedCount += stored.sampleCount))) {
    offsetSec ??= timeline.nominalSec(block.timeSec) - block.firstIndex / stream.rateHz;
    builder.add(block, block.firstIndex);
  }
  if (offsetSec === undefined) return null;
  return { ...builder.track(() => gridBlocks(recording, stream, timeline)), storedCount, offsetSec };
}

export async function motionTrackOf(plan: ExportPlan): Promise<Track | null> {
  const stream = streamOf(plan.recording.streams, "motion");
  return stream && stream !== plan.main.stream ? sideTrackOf(plan, stream) : null;
}

/** The streams other than the main one and the headset's motion and contact, by ids that are safe in a file name. */
export function extraStreams({ recording, main }: ExportPlan): Map<string, StreamInfo> {
  const taken = [main.stream, { id: "motion" }, { id: "contact" }];
  const extra = new Map<string, StreamInfo>();
  for (const stream of otherStreams(recording.streams).filter((stream) => stream !== main.stream)) {
    const id = nextStreamId(taken, stream.kind);
    taken.push({ id });
    extra.set(id, stream);
  }
  return extra;
}

/** A warning if the spans that were written hold fewer samples than the recording does. */
export function leftOutWarning(track: SideTrack, written: readonly Span[]): string[] {
  const overlaps = written.flatMap((span) =>
    track.spans.map(({ start, end }) => Math.max(0, Math.min(end, span.end) - Math.max(start, span.start))),
  );
  const lostCount = track.storedCount - sum(overlaps);
  if (lostCount <= 0) return [];
  return [
    `${counted(lostCount, "sample")} of ${streamLabel(track.stream)} fell outside the exported time or ran ahead of its clock, and did not fit. The rest can be used. XDF and CSV keep every sample.`,
  ];
}

/** A stretch of a recording that goes into one file. Its markers' times count from its own start. */
export type Part = { readonly startSec: number; readonly endSec: number; readonly markers: readonly Marker[] };

/** The whole recording, unless it has gaps too long to fill. A marker in such a gap goes with the part before. */
export function partsOf({ main, markers, endSec: lastSec }: ExportPlan): Part[] {
  const { rateHz } = main.stream;
  const stretches: { startSec: number; endSec: number }[] = [];
  for (const { start, end } of main.spans) {
    const last = stretches.at(-1);
    if (last && start / rateHz - last.endSec <= LONGEST_FILLED_GAP_SEC) last.endSec = end / rateHz;
    else stretches.push({ startSec: start / rateHz, endSec: end / rateHz });
  }
  stretches[stretches.length - 1].endSec = lastSec;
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
