import type { Recording, TimeRange } from "../../core/recording.ts";
import type { SampleBlock, StreamEvent, StreamId, StreamInfo } from "../../core/stream.ts";
import { BLOCK_SEC } from "../channels.ts";
import { MotionScale } from "../motion.ts";
import { touches, WHOLE } from "../range.ts";

/** Trials lie this far apart in a joined recording. */
const PAUSE_SEC = 2;

/** A trial's signal within a larger array: sample i of channel c is at `first + c × channelStride + i × sampleStride`. */
export type Slab = {
  readonly values: ArrayLike<number>;
  readonly first: number;
  readonly channelStride: number;
  readonly sampleStride: number;
  readonly sampleCount: number;
};

export type CutTrial = {
  readonly eeg: Slab;
  readonly motion?: Slab;
  /** One for each of the `bodyStreams`, or none where the trial lacks it. */
  readonly body?: readonly (Slab | undefined)[];
};

type JoinedTrials = {
  readonly format: string;
  readonly rateHz: number;
  readonly channels: readonly string[];
  /** At the EEG's rate. */
  readonly motionChannels?: readonly string[];
  /** Heart, skin and the like. Each starts with its trial, at its own rate. */
  readonly bodyStreams?: readonly StreamInfo[];
  readonly trials: readonly CutTrial[];
};

/** Where trials of these lengths lie once joined. Each starts on a whole second. */
export function joinedSpans(sampleCounts: readonly number[], rateHz: number): TimeRange[] {
  let nextSec = 0;
  return sampleCounts.map((sampleCount) => {
    const span = { startSec: nextSec, endSec: nextSec + sampleCount / rateHz };
    nextSec = Math.ceil(span.endSec) + PAUSE_SEC;
    return span;
  });
}

/** Null if any value is missing. */
function cut(
  { values, first, channelStride, sampleStride }: Slab,
  channelCount: number,
  from: number,
  sampleCount: number,
): Float32Array | null {
  const block = new Float32Array(channelCount * sampleCount);
  for (let channel = 0, at = 0; channel < channelCount; channel++) {
    let source = first + channel * channelStride + from * sampleStride;
    for (let sample = 0; sample < sampleCount; sample++, source += sampleStride) {
      block[at] = values[source];
      if (!Number.isFinite(block[at++])) return null;
    }
  }
  return block;
}

/** Trials that a data set holds cut apart, as one recording with a segment for each. */
export function joinTrials({
  format,
  rateHz,
  channels,
  motionChannels,
  bodyStreams = [],
  trials,
}: JoinedTrials): Recording {
  const spans = joinedSpans(
    trials.map((trial) => trial.eeg.sampleCount),
    rateHz,
  );
  const sample = trials[0]?.motion;
  const scale =
    sample &&
    new MotionScale(
      (motionChannels ?? []).map((name, axis) => ({
        name,
        typicalValue: sample.values[sample.first + axis * sample.channelStride],
      })),
    );
  const streams: StreamInfo[] = [
    { id: "eeg", kind: "eeg", rateHz, channels: channels.map((name) => ({ name, unit: "uV" })) },
  ];
  if (scale) streams.push({ id: "motion", kind: "motion", rateHz, channels: scale.channels });
  streams.push(...bodyStreams);

  function* blocksOf(
    { id: streamId, rateHz }: Pick<StreamInfo, "id" | "rateHz">,
    slab: Slab,
    channelCount: number,
    segment: number,
    blockIndex: number,
  ): Iterable<SampleBlock> {
    const { startSec, endSec } = spans[segment];
    const blockLength = Math.round(BLOCK_SEC * rateHz);
    const from = blockIndex * blockLength;
    const trialLength = Math.min(slab.sampleCount, Math.round((endSec - startSec) * rateHz));
    const sampleCount = Math.min(blockLength, trialLength - from);
    if (sampleCount <= 0) return;
    const firstIndex = Math.round(startSec * rateHz) + from;
    const values = cut(slab, channelCount, from, sampleCount);
    if (values)
      yield {
        kind: "samples",
        streamId,
        segment,
        firstIndex,
        sampleCount,
        timeSec: firstIndex / rateHz,
        periodSec: 1 / rateHz,
        values,
      };
  }

  function* events(): Iterable<SampleBlock> {
    const convert = scale?.converter();
    for (const [segment, { eeg, motion, body = [] }] of trials.entries()) {
      for (let at = 0; at * Math.round(BLOCK_SEC * rateHz) < eeg.sampleCount; at++) {
        if (motion && convert)
          for (const block of blocksOf({ id: "motion", rateHz }, motion, motionChannels?.length ?? 0, segment, at))
            yield convert(block);
        yield* blocksOf(streams[0], eeg, channels.length, segment, at);
        for (const [index, slab] of body.entries())
          if (slab) yield* blocksOf(bodyStreams[index], slab, bodyStreams[index].channels.length, segment, at);
      }
    }
  }

  async function* read(range: TimeRange = WHOLE): AsyncIterable<StreamEvent> {
    const nextIndexes = new Map<StreamId, number>();
    for (const block of events()) {
      if (!touches(block, range)) continue;
      const { streamId } = block;
      const firstIndex = nextIndexes.get(streamId) ?? block.firstIndex;
      const lostSampleCount = block.firstIndex - firstIndex;
      if (lostSampleCount > 0)
        yield {
          kind: "gap",
          streamId,
          firstIndex,
          timeSec: firstIndex * block.periodSec,
          lostSampleCount,
          cause: "restart",
        };
      nextIndexes.set(streamId, block.firstIndex + block.sampleCount);
      yield block;
    }
  }

  return { format, origin: { name: format, simulated: false }, streams, warnings: [], read, close: async () => {} };
}
