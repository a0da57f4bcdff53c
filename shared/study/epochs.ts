// Epochs: stretches of equal length, cut around events. Times, rounding and baseline follow MNE's `Epochs`.
import { UserError } from "../core/errors.ts";
import type { Recording } from "../core/recording.ts";
import { channelNames, channelOf, type SampleBlock } from "../core/stream.ts";
import type { Trial } from "./study.ts";

/** A marker, or anything else with a time in the recording. For trials, see `trialEvents`. */
export type EpochEvent = { readonly timeSec: number };

export type EpochOptions = {
  /** The first and last time of an epoch, from the event. Each is rounded to a sample, and both are included. */
  readonly fromSec: number;
  readonly toSec: number;
  /**
   * Each channel's mean over these times, both included, is subtracted from it. Null subtracts nothing. By default the
   * baseline runs from the start to the event, and an epoch that does not start before its event has none.
   */
  readonly baselineSec?: readonly [from: number, to: number] | null;
  /** By default, the EEG. */
  readonly streamId?: string;
};

/** An epoch is never padded, and never joins samples from both sides of a gap. */
export type DroppedEpoch<Event> = { readonly event: Event; readonly reason: "outside-recording" | "gap" };

/** Sample t of channel c is at `c * timeCount + t`. */
export type Epoch<Event> = { readonly event: Event; readonly values: Float32Array };

export type EpochAxes = {
  readonly channels: readonly string[];
  readonly rateHz: number;
  /** From the event, so negative before it. */
  readonly timesSec: Float64Array;
};

/** Epochs × channels × time, in the stream's units. */
export type Epochs<Event = EpochEvent> = EpochAxes & {
  /** The event of each epoch, in order of time. */
  readonly events: readonly Event[];
  /** Sample t of channel c in epoch e is at `(e * channels.length + c) * timesSec.length + t`. */
  readonly values: Float32Array;
  readonly dropped: readonly DroppedEpoch<Event>[];
};

type Signal = Pick<Recording, "streams" | "read">;

/** The trials as events, each at its onset. */
export const trialEvents = (trials: readonly Trial[]): (Trial & EpochEvent)[] =>
  trials.map((trial) => ({ ...trial, timeSec: trial.span?.startSec ?? 0 }));

/** A view of one channel of one epoch, not a copy. */
export function epochChannel(epochs: Epochs<unknown>, epochIndex: number, channelIndex: number): Float32Array {
  const start = (epochIndex * epochs.channels.length + channelIndex) * epochs.timesSec.length;
  return epochs.values.subarray(start, start + epochs.timesSec.length);
}

/** Rounds a half to the even neighbour, as Python does, so that MNE chooses the same samples. */
const nearestSample = (position: number): number =>
  Math.abs(position % 1) === 0.5 ? 2 * Math.round(position / 2) : Math.round(position);

const badEpochs = (problem: string, remedy: string): UserError => new UserError("bad-epochs", { problem, remedy });

/** An epoch of more values than this (400 MB) is a slip, such as milliseconds given for seconds. */
const MAX_EPOCH_VALUE_COUNT = 1e8;

export function epochAxes({ streams }: Signal, { fromSec, toSec, streamId = "eeg" }: EpochOptions): EpochAxes {
  const regular = streams.filter(({ rateHz }) => rateHz > 0);
  const stream = regular.find(({ id }) => id === streamId);
  if (!stream) {
    const ids = regular.map(({ id }) => id).join(", ");
    throw badEpochs(`The recording has no stream "${streamId}" with a fixed rate.`, `Choose among: ${ids}.`);
  }
  const { rateHz } = stream;
  const first = nearestSample(fromSec * rateHz);
  const length = nearestSample(toSec * rateHz) - first + 1;
  if (!(fromSec <= toSec && length * stream.channels.length <= MAX_EPOCH_VALUE_COUNT)) {
    const remedy = "Give the start and then the end, in seconds from the event, such as -0.2 and 0.8.";
    throw badEpochs(`An epoch cannot run from ${fromSec} to ${toSec} s.`, remedy);
  }
  const timesSec = Float64Array.from({ length }, (_, index) => (first + index) / rateHz);
  return { channels: channelNames(stream), rateHz, timesSec };
}

/** The indices of the baseline's first sample and of the one after its last. */
function baselineRange({ timesSec, rateHz }: EpochAxes, { baselineSec }: EpochOptions): [number, number] | null {
  if (baselineSec === null || (!baselineSec && timesSec[0] >= 0)) return null;
  const [firstSec, lastSec] = [timesSec[0], timesSec[timesSec.length - 1]];
  const [fromSec, toSec] = baselineSec ?? [firstSec, Math.min(0, lastSec)];
  const start = timesSec.findIndex((timeSec) => timeSec >= fromSec);
  const end = timesSec.findLastIndex((timeSec) => timeSec <= toSec) + 1;
  if (start >= 0 && start < end && fromSec >= firstSec - 1 / rateHz && toSec <= lastSec + 1 / rateHz)
    return [start, end];
  throw badEpochs(
    `The baseline from ${fromSec} to ${toSec} s is empty, or reaches outside the epoch.`,
    `Choose a baseline of at least one sample between ${firstSec} and ${lastSec} s.`,
  );
}

function subtractBaseline(values: Float32Array, timeCount: number, [start, end]: [number, number]): void {
  for (let first = 0; first < values.length; first += timeCount) {
    let total = 0;
    for (let index = first + start; index < first + end; index++) total += values[index];
    const mean = total / (end - start);
    for (let index = first; index < first + timeCount; index++) values[index] -= mean;
  }
}

/**
 * Reads the recording once, and yields an epoch or the reason for dropping it for every event, in order of time.
 * Only the epochs that overlap the current block are held in memory.
 */
export async function* streamEpochs<Event extends EpochEvent>(
  recording: Signal,
  events: readonly Event[],
  options: EpochOptions,
): AsyncGenerator<Epoch<Event> | DroppedEpoch<Event>> {
  const axes = epochAxes(recording, options);
  const baseline = baselineRange(axes, options);
  const [channelCount, timeCount] = [axes.channels.length, axes.timesSec.length];
  const firstOffset = Math.round(axes.timesSec[0] * axes.rateHz);
  if (!events.every(({ timeSec }) => Number.isFinite(timeSec)))
    throw badEpochs("An event has no time.", "Give every event a time in seconds from the start of the recording.");
  const sorted = events.toSorted((a, b) => a.timeSec - b.timeSec);
  const filling: (Epoch<Event> & { readonly firstIndex: number })[] = [];
  let next = 0;
  let previous: SampleBlock | undefined;

  for await (const block of recording.read()) {
    if (block.kind !== "samples" || block.streamId !== (options.streamId ?? "eeg")) continue;
    const endIndex = block.firstIndex + block.sampleCount;
    const continues =
      previous?.segment === block.segment && previous.firstIndex + previous.sampleCount === block.firstIndex;
    if (!continues) for (const { event } of filling.splice(0)) yield { event, reason: "gap" };

    for (; next < sorted.length; next++) {
      const event = sorted[next];
      const position = block.firstIndex + (event.timeSec - block.timeSec) / block.periodSec;
      const firstIndex = nearestSample(position) + firstOffset;
      if (firstIndex >= endIndex) break;
      if (firstIndex < block.firstIndex && !continues) yield { event, reason: previous ? "gap" : "outside-recording" };
      else {
        // Each block has its own fitted time, so a start can fall between two blocks that follow each other.
        const values = new Float32Array(channelCount * timeCount);
        filling.push({ event, values, firstIndex: Math.max(firstIndex, block.firstIndex) });
      }
    }

    for (const { values, firstIndex } of filling) {
      const [from, to] = [Math.max(firstIndex, block.firstIndex), Math.min(firstIndex + timeCount, endIndex)];
      for (let channel = 0; channel < channelCount; channel++) {
        const samples = channelOf(block, channel).subarray(from - block.firstIndex, to - block.firstIndex);
        values.set(samples, channel * timeCount + from - firstIndex);
      }
    }

    const completeCount = filling.findLastIndex(({ firstIndex }) => firstIndex + timeCount <= endIndex) + 1;
    for (const { event, values } of filling.splice(0, completeCount)) {
      if (baseline) subtractBaseline(values, timeCount, baseline);
      yield { event, values };
    }
    previous = block;
  }
  for (const event of [...filling.map((epoch) => epoch.event), ...sorted.slice(next)])
    yield { event, reason: "outside-recording" };
}

/** All epochs in one array. To average or measure many epochs in little memory, use `streamEpochs`. */
export async function cutEpochs<Event extends EpochEvent>(
  recording: Signal,
  events: readonly Event[],
  options: EpochOptions,
): Promise<Epochs<Event>> {
  const axes = epochAxes(recording, options);
  const valueCount = axes.channels.length * axes.timesSec.length;
  const values = new Float32Array(events.length * valueCount);
  const kept: Event[] = [];
  const dropped: DroppedEpoch<Event>[] = [];
  for await (const epoch of streamEpochs(recording, events, options)) {
    if ("reason" in epoch) dropped.push(epoch);
    else {
      values.set(epoch.values, kept.length * valueCount);
      kept.push(epoch.event);
    }
  }
  return { ...axes, events: kept, values: values.subarray(0, kept.length * valueCount), dropped };
}
