// A stream held whole in memory, so that it can be filtered with zero phase and cut anywhere.
import type { Recording, TimeRange } from "../core/recording.ts";
import { channelOf, type Marker, type SampleBlock, type StreamInfo, type StreamKind } from "../core/stream.ts";

/** A longer gap starts a new run. */
const LONGEST_GAP_SEC = 1;

type BlockHeader = Omit<SampleBlock, "values">;

/** A stretch on one sample grid. Lost samples are NaN. An irregular stream has a run for each sample. */
export type Run = {
  readonly signals: readonly Float32Array[];
  /** The blocks that the run was joined from, which give its times. */
  readonly blocks: readonly BlockHeader[];
};

export type LoadedStream = { readonly info: StreamInfo; readonly runs: readonly Run[] };

export type LoadedRecording = {
  readonly streams: readonly LoadedStream[];
  readonly markers: readonly Marker[];
};

function joined(blocks: readonly SampleBlock[], channelCount: number): Run {
  const [first, last] = [blocks[0], blocks[blocks.length - 1]];
  const signals = Array.from({ length: channelCount }, (_, channel) => {
    const signal = new Float32Array(last.firstIndex + last.sampleCount - first.firstIndex).fill(Number.NaN);
    for (const block of blocks) signal.set(channelOf(block, channel), block.firstIndex - first.firstIndex);
    return signal;
  });
  return { signals, blocks: blocks.map(({ values: _, ...header }) => header) };
}

/** Reads the markers, and the streams of these kinds. */
export async function loadRecording(recording: Recording, kinds: readonly StreamKind[]): Promise<LoadedRecording> {
  const wanted = recording.streams.filter(({ kind }) => kinds.includes(kind));
  const streams = new Map(wanted.map((info) => [info.id, { info, runs: [] as SampleBlock[][] }]));
  const markers: Marker[] = [];
  for await (const event of recording.read()) {
    if (event.kind === "marker") markers.push(event);
    const stream = event.kind === "samples" && streams.get(event.streamId);
    if (!stream || event.sampleCount === 0) continue;
    const run = stream.runs.at(-1);
    const last = run?.at(-1);
    const lostCount =
      last?.segment === event.segment ? event.firstIndex - last.firstIndex - last.sampleCount : Infinity;
    if (run && lostCount < LONGEST_GAP_SEC * stream.info.rateHz) run.push(event);
    else stream.runs.push([event]);
  }
  return {
    streams: [...streams.values()].map(({ info, runs }) => ({
      info,
      runs: runs.map((blocks) => joined(blocks, info.channels.length)),
    })),
    markers,
  };
}

/** The place of a time among the run's samples. It lies outside the run for a time outside it. */
function sampleAt({ blocks }: Run, timeSec: number): number {
  let [low, high] = [0, blocks.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (blocks[middle].timeSec <= timeSec) low = middle;
    else high = middle - 1;
  }
  const { firstIndex, timeSec: blockSec, periodSec } = blocks[low];
  if (periodSec === 0) return timeSec > blockSec ? 1 : 0;
  return firstIndex - blocks[0].firstIndex + Math.round((timeSec - blockSec) / periodSec);
}

/** Samples on one grid, as views of a run. */
export type Piece = { readonly startSec: number; readonly signals: readonly Float32Array[] };

/** The samples within a span: one piece for each run that the span meets. */
export function piecesWithin({ runs }: LoadedStream, { startSec, endSec }: TimeRange): Piece[] {
  return runs.flatMap((run) => {
    const [start, end] = [Math.max(0, sampleAt(run, startSec)), Math.min(run.signals[0].length, sampleAt(run, endSec))];
    if (start >= end) return [];
    return {
      startSec: Math.max(startSec, run.blocks[0].timeSec),
      signals: run.signals.map((signal) => signal.subarray(start, end)),
    };
  });
}

/** The time after the stream's last sample. */
export function endSecOf({ runs }: LoadedStream): number {
  const last = runs.at(-1)?.blocks.at(-1);
  return last ? last.timeSec + last.sampleCount * last.periodSec : 0;
}

/** The stream as `streamEpochs` reads it, with its present values. */
export const asRecording = ({ info, runs }: LoadedStream): Pick<Recording, "streams" | "read"> => ({
  streams: [info],
  async *read() {
    for (const { signals, blocks } of runs) {
      for (const block of blocks) {
        const start = block.firstIndex - blocks[0].firstIndex;
        const values = new Float32Array(signals.length * block.sampleCount);
        for (const [channel, signal] of signals.entries()) {
          values.set(signal.subarray(start, start + block.sampleCount), channel * block.sampleCount);
        }
        yield { ...block, values };
      }
    }
  },
});

/** Whether any part of the span was marked as bad. */
export const isMarkedBad = (badMarkers: readonly Marker[], startSec: number, endSec: number): boolean =>
  badMarkers.some(
    ({ timeSec, durationSec }) => timeSec < endSec && Math.max(timeSec + durationSec, timeSec + 1e-9) > startSec,
  );

export const isBadMarker = ({ label }: Marker): boolean => label.startsWith("BAD");
