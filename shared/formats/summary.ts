import type { Recording } from "../core/recording.ts";
import {
  channelNames,
  channelOf,
  type GapCause,
  type Marker,
  type Origin,
  type SampleBlock,
  type StreamInfo,
  streamOf,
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
    /** Null in a file of annotations alone. */
    readonly rateHz: number | null;
    readonly sampleCount: number;
    readonly meanUv: readonly number[];
    readonly sdUv: readonly number[];
    /** Present where channels differ in rate. `rateHz` and `sampleCount` are then the first channel's. */
    readonly ratesHz?: readonly number[];
  };
  readonly motion: (StreamSummary & { readonly units: readonly string[]; readonly means: readonly number[] }) | null;
  readonly contact: (StreamSummary & { readonly meanGrades: readonly number[] }) | null;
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

type Pass = {
  readonly moments: Record<string, Moments>;
  readonly markers: Marker[];
  readonly gaps: RecordingSummary["gaps"][number][];
  durationSec: number;
};

async function readThrough(recording: Recording): Promise<Pass> {
  const moments = Object.fromEntries(recording.streams.map((stream) => [stream.id, new Moments(stream)]));
  const pass: Pass = { moments, markers: [], gaps: [], durationSec: 0 };
  for await (const event of recording.read()) {
    if (event.kind === "marker") pass.markers.push(event);
    if (event.kind === "gap" && event.streamId === "eeg") {
      pass.gaps.push({ timeSec: event.timeSec, lostSamples: event.lostSampleCount, cause: event.cause });
    }
    if (event.kind !== "samples") continue;
    moments[event.streamId].add(event);
    if (event.streamId === "eeg") pass.durationSec = event.timeSec + event.sampleCount * event.periodSec;
  }
  pass.markers.sort((a, b) => a.timeSec - b.timeSec);
  return pass;
}

/** Reads a recording to its end and describes it. */
export async function summarise(recording: RecordingFile): Promise<RecordingSummary> {
  const { moments, markers, gaps, durationSec } = await readThrough(recording);
  const { eeg, motion, contact } = moments;
  const groups = eeg ? [eeg] : [];
  for (const other of recording.otherRates ?? []) groups.push(...Object.values((await readThrough(other)).moments));
  const rateHz = streamOf(recording.streams, "eeg")?.rateHz ?? null;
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
