import {
  blockEndSec,
  channelNames,
  channelOf,
  type GapCause,
  gapEndSec,
  type Marker,
  mainStream,
  type Origin,
  type SampleBlock,
  type StreamInfo,
} from "../core/stream.ts";
import { INTERPOLATED_LABEL } from "./emotiv/markers.ts";
import type { RecordingFile, Trigger } from "./format.ts";

type StreamSummary = { readonly channels: readonly string[]; readonly rateHz: number; readonly sampleCount: number };

/** What `circumplex info` prints. Statistics are over the samples as stored, unfiltered; the SD divides by N. */
export type RecordingSummary = {
  readonly format: string;
  readonly origin: Origin;
  readonly simulated: boolean;
  readonly startedAt: string | null;
  /** Gaps included. */
  readonly durationSec: number;
  readonly eeg: {
    readonly channels: readonly string[];
    /** Null in a file without EEG. */
    readonly rateHz: number | null;
    readonly sampleCount: number;
    readonly meanUv: readonly number[];
    readonly sdUv: readonly number[];
    /** Present where channels differ in rate. `rateHz` and `sampleCount` are then the first channel's. */
    readonly ratesHz?: readonly number[];
  };
  readonly motion: (StreamSummary & { readonly units: readonly string[]; readonly means: readonly number[] }) | null;
  readonly contact: (StreamSummary & { readonly meanGrades: readonly number[] }) | null;
  /** Every stream, including the three above. A rate of 0 means irregular samples. */
  readonly streams: readonly (StreamSummary &
    Pick<StreamInfo, "id" | "kind" | "name"> & {
      readonly units: readonly string[];
      readonly means: readonly number[];
      readonly sds: readonly number[];
    })[];
  readonly markers: readonly Pick<Marker, "timeSec" | "label" | "durationSec" | "data">[];
  readonly triggers: readonly Trigger[];
  readonly gaps: readonly { readonly timeSec: number; readonly lostSamples: number; readonly cause: GapCause }[];
  /** Stretches that Emotiv's software invented. They are among the stored samples. */
  readonly interpolated: readonly { readonly timeSec: number; readonly sampleCount: number }[];
  readonly warnings: readonly string[];
};

/** Sums are taken around each channel's first value, since Emotiv's offset would swamp the squares. */
class Moments {
  sampleCount = 0;
  private readonly channels: { origin: number; sum: number; squares: number }[];

  constructor(readonly stream: StreamInfo) {
    this.channels = stream.channels.map(() => ({ origin: 0, sum: 0, squares: 0 }));
  }

  add(block: SampleBlock): void {
    for (const [index, channel] of this.channels.entries()) {
      const values = channelOf(block, index);
      if (this.sampleCount === 0) channel.origin = values[0];
      let { sum, squares } = channel;
      for (let at = 0; at < values.length; at++) {
        const deviation = values[at] - channel.origin;
        sum += deviation;
        squares += deviation * deviation;
      }
      Object.assign(channel, { sum, squares });
    }
    this.sampleCount += block.sampleCount;
  }

  get means(): number[] {
    return this.channels.map(({ origin, sum }) => origin + sum / this.sampleCount);
  }

  get sds(): number[] {
    const count = this.sampleCount;
    return this.channels.map(({ sum, squares }) => Math.sqrt(Math.max(0, squares / count - (sum / count) ** 2)));
  }

  get summary(): StreamSummary {
    return { channels: channelNames(this.stream), rateHz: this.stream.rateHz, sampleCount: this.sampleCount };
  }
}

/** Reads a recording to its end and describes it. */
export async function summarise(recording: RecordingFile): Promise<RecordingSummary> {
  const moments = new Map(recording.streams.map((stream) => [stream.id, new Moments(stream)]));
  const mainId = mainStream(recording.streams)?.id;
  const markers: Marker[] = [];
  const gaps: RecordingSummary["gaps"][number][] = [];
  let durationSec = 0;
  for await (const event of recording.read()) {
    if (event.kind === "marker") markers.push(event);
    if (event.kind === "gap" && event.streamId === mainId) {
      gaps.push({ timeSec: event.timeSec, lostSamples: event.lostSampleCount, cause: event.cause });
      durationSec = gapEndSec(event, mainStream(recording.streams).rateHz);
    }
    if (event.kind !== "samples") continue;
    moments.get(event.streamId)?.add(event);
    if (event.streamId === mainId) durationSec = blockEndSec(event);
  }
  markers.sort((a, b) => a.timeSec - b.timeSec);
  const [eeg, motion, contact] = ["eeg", "motion", "contact"].map((id) => moments.get(id));
  // A further EEG stream that has a name is another device. One without a name is the same device at another rate.
  const groups = [...moments.values()].filter(
    ({ stream }) => stream.id === "eeg" || (stream.kind === "eeg" && !stream.name),
  );
  const rateHz = eeg?.stream.rateHz ?? null;
  return {
    format: recording.format,
    origin: recording.origin,
    simulated: recording.origin.simulated,
    startedAt: recording.startedAt ?? null,
    durationSec,
    eeg: {
      channels: groups.flatMap((group) => channelNames(group.stream)),
      rateHz,
      sampleCount: eeg?.sampleCount ?? 0,
      meanUv: groups.flatMap((group) => group.means),
      sdUv: groups.flatMap((group) => group.sds),
      ratesHz: groups.length > 1 ? groups.flatMap(({ stream }) => stream.channels.map(() => stream.rateHz)) : undefined,
    },
    motion: motion
      ? { ...motion.summary, units: motion.stream.channels.map(({ unit }) => unit), means: motion.means }
      : null,
    contact: contact ? { ...contact.summary, meanGrades: contact.means } : null,
    streams: [...moments.values()].map(({ stream: { id, kind, name, channels }, summary, means, sds }) => ({
      id,
      kind,
      name,
      ...summary,
      units: channels.map(({ unit }) => unit),
      means,
      sds,
    })),
    markers: markers
      .filter((marker) => marker.label !== INTERPOLATED_LABEL)
      .map(({ timeSec, label, durationSec, data }) => ({ timeSec, label, durationSec, data })),
    triggers: (await recording.triggers?.()) ?? [],
    gaps,
    interpolated: markers
      .filter((marker) => marker.label === INTERPOLATED_LABEL)
      .map((marker) => ({ timeSec: marker.timeSec, sampleCount: Math.round(marker.durationSec * (rateHz ?? 0)) })),
    warnings: recording.warnings,
  };
}
