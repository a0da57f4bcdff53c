import type { ByteSource } from "../../../core/bytes.ts";
import { UserError } from "../../../core/errors.ts";
import type { Marker } from "../../../core/stream.ts";
import { mendStrayStamps, strayWarning } from "../../stray-stamps.ts";
import { TriggerChannel, triggerMarker } from "../../triggers.ts";
import { TAG } from "../chunks.ts";
import { forEachSample, readNumber, readTextSamples } from "../samples.ts";
import { type Chunk, DAMAGE, scanChunks } from "../scan.ts";
import { fitClock } from "./clock-sync.ts";
import { type ForeignStream, partsOf } from "./inventory.ts";
import { holdsMarkers, isTriggerLine, markerCodeReader, type Signal } from "./signals.ts";
import { fitTimeline, type Piece } from "./timeline.ts";

const MAX_MARKERS = 1_000_000;
const STRAY_SEC = 0.5;
const MAX_GAP_SEC = 7 * 86_400;

/** Where a chunk of a signal lies, and which of the stream's stored samples it holds. */
export type ChunkPlace = Pick<Chunk, "offset" | "endOffset" | "sampleCount"> & { readonly firstOrdinal: number };

export type TimedSignal = Signal & {
  readonly pieces: readonly Piece[];
  readonly places: readonly ChunkPlace[];
  /** From the trigger channels among the EEG. */
  readonly triggers: readonly Marker[];
  readonly warnings: readonly string[];
};

/** Gives each sample of a stream, in file order, its time on the recorder's clock. */
export function clockOf(stream: ForeignStream): (stampSec: number, chunkOffset: number) => number {
  const sync = fitClock(stream.clockReadings);
  const periodSec = stream.rateHz > 0 ? 1 / stream.rateHz : 0;
  let lastSec = 0;
  return (stampSec, chunkOffset) => {
    lastSec = Math.abs(stampSec) < 1e11 ? stampSec : lastSec + periodSec;
    return sync(lastSec, chunkOffset);
  };
}

/** A marker on the sample of each trigger. */
function triggerMarkers({ events }: TriggerChannel, pieces: readonly Piece[]): Marker[] {
  if (pieces.length === 0) return [];
  let at = 0;
  return events.map(({ sampleIndex, code }) => {
    while (at + 1 < pieces.length && pieces[at + 1].firstOrdinal <= sampleIndex) at++;
    const { timeSec, firstOrdinal, periodSec } = pieces[at];
    return triggerMarker(code, timeSec + (sampleIndex - firstOrdinal) * periodSec);
  });
}

/** Mends stray stamps, and closes a leap of the stream's clock that is too long to be a gap. */
function mendStamps(timesSec: Float64Array, { name, rateHz }: ForeignStream): string[] {
  if (rateHz === 0) return [];
  const { strayCount } = mendStrayStamps(timesSec, 1 / rateHz, STRAY_SEC + 3 / rateHz);
  let leapsSec = 0;
  for (let at = 1; at < timesSec.length; at++) {
    const stepSec = timesSec[at] - leapsSec - timesSec[at - 1];
    if (Math.abs(stepSec) > MAX_GAP_SEC) leapsSec += stepSec - 1 / rateHz;
    timesSec[at] -= leapsSec;
  }
  const leap = `The clock of "${name}" leaps by over a week. Its samples were read as unbroken, so markers on one side of the leap cannot be placed.`;
  return [...(strayCount > 0 ? [strayWarning(strayCount, `of "${name}"`)] : []), ...(leapsSec === 0 ? [] : [leap])];
}

class SignalStamps {
  private readonly timesSec: Float64Array;
  /** By the number of the stream and of each of its restarts. */
  private readonly clocks: ReadonlyMap<number, ReturnType<typeof clockOf>>;
  private readonly places: ChunkPlace[] = [];
  private readonly afterDamage = new Set<number>();
  private readonly interpolated: number[] = [];
  private readonly lines: readonly { readonly column: number; readonly channel: TriggerChannel }[];
  private count = 0;

  constructor(readonly signal: Signal) {
    this.timesSec = new Float64Array(signal.stream.sampleCount);
    this.clocks = new Map(partsOf(signal.stream).map((part) => [part.number, clockOf(part)]));
    this.lines = signal.stream.channels.flatMap((channel, column) =>
      signal.info.id === "eeg" && isTriggerLine(channel) ? { column, channel: new TriggerChannel(channel.label) } : [],
    );
  }

  noteDamage(): void {
    this.afterDamage.add(this.count);
  }

  /** Takes the chunks of its own stream, and passes over the others. */
  add(chunk: Chunk): void {
    const clock = this.clocks.get(chunk.streamNumber);
    if (!clock) return;
    const { stream, inventedColumn } = this.signal;
    const { offset, endOffset, sampleCount, view } = chunk;
    forEachSample(chunk, stream, (sample, stampSec, valuesAt) => {
      this.timesSec[this.count + sample] = clock(stampSec, offset);
      const isInterpolated = inventedColumn >= 0 && readNumber(view, valuesAt, inventedColumn, stream.format) > 0;
      if (isInterpolated) this.interpolated.push(this.count + sample);
      for (const line of this.lines) line.channel.push(readNumber(view, valuesAt, line.column, stream.format));
    });
    this.places.push({ offset, endOffset, sampleCount, firstOrdinal: this.count });
    this.count += sampleCount;
  }

  finish(): TimedSignal {
    const { timesSec, afterDamage, interpolated, places, signal } = this;
    const { rateHz, stampsAreExact: areExact } = signal.stream;
    const warnings = [...this.lines.flatMap(({ channel }) => channel.warnings), ...mendStamps(timesSec, signal.stream)];
    const pieces = fitTimeline({ timesSec, rateHz, areExact, afterDamage, interpolated });
    const triggers = this.lines.flatMap(({ channel }) => triggerMarkers(channel, pieces));
    return { ...signal, places, pieces, triggers, warnings };
  }
}

/** The second pass: the times of the chosen signals, and the markers, whose stamps are never smoothed. */
export async function readStamps(
  source: ByteSource,
  streams: ReadonlyMap<number, ForeignStream>,
  signals: readonly Signal[],
): Promise<{ signals: TimedSignal[]; markers: Marker[] }> {
  const markerStreams = [...streams.values()].filter(holdsMarkers);
  const tooMany = new UserError("too-large", {
    problem: `"${source.name}" has more than ${MAX_MARKERS} markers.`,
    remedy: "Save it without the streams that send markers all the time.",
  });
  const markerReaders = new Map(markerStreams.map((stream) => [stream.number, markerReader(stream)]));
  const collectors = signals.map((signal) => new SignalStamps(signal));
  const markers: Marker[] = [];
  // As in the first pass, a stream's chunks count only from its header on.
  const layouts = new Map<number, ForeignStream>();
  for await (const chunks of scanChunks(source, { layouts, allowUnknownTags: true })) {
    for (const chunk of chunks) {
      const stream = streams.get(chunk.streamNumber);
      if (chunk.tag === DAMAGE) for (const collector of collectors) collector.noteDamage();
      if (stream?.headerOffset === chunk.offset) layouts.set(stream.number, stream);
      if (chunk.tag !== TAG.samples || !stream) continue;
      for (const collector of collectors) collector.add(chunk);
      for (const marker of markerReaders.get(stream.number)?.(chunk) ?? []) markers.push(marker);
      if (markers.length > MAX_MARKERS) throw tooMany;
    }
  }
  return { signals: collectors.map((collector) => collector.finish()), markers };
}

/** Gives the markers in each chunk of a stream. */
function markerReader(stream: ForeignStream): (chunk: Chunk) => Marker[] {
  const clock = clockOf(stream);
  const utf8 = new TextDecoder();
  const codesIn = markerCodeReader(stream);
  return (chunk) => {
    if (stream.format === "string") {
      return readTextSamples(chunk, stream.channelCount).map(({ stampSec, values }) => {
        const label = values.map((value) => utf8.decode(value)).join(", ");
        return { kind: "marker", label, timeSec: clock(stampSec, chunk.offset), durationSec: 0 };
      });
    }
    const markers: Marker[] = [];
    forEachSample(chunk, stream, (_, stampSec, valuesAt) => {
      const timeSec = clock(stampSec, chunk.offset);
      for (const code of codesIn((column) => readNumber(chunk.view, valuesAt, column, stream.format)))
        markers.push(triggerMarker(code, timeSec));
    });
    return markers;
  };
}
