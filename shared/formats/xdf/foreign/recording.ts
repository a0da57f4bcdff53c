// XDF files of LabRecorder and other programs.
import type { ByteSource } from "../../../core/bytes.ts";
import type { ReadOptions } from "../../../core/recording.ts";
import type { Gap, Marker, SampleBlock, StreamEvent } from "../../../core/stream.ts";
import { looksLikeVolts, READ_AS_VOLTS, UV_PER_UNIT } from "../../channels.ts";
import type { RecordingFile } from "../../format.ts";
import { MotionScale } from "../../motion.ts";
import { WHOLE } from "../../range.ts";
import { rateUnknown, unusedUnits } from "../../read-options.ts";
import { forEachSample, readNumber } from "../samples.ts";
import { type Chunk, describeDamage, scanChunks } from "../scan.ts";
import { touches } from "../seek.ts";
import { type ForeignStream, takeInventory } from "./inventory.ts";
import { chooseSignals, holdsMarkers, saysItIsEeg, statedMicrovolts } from "./signals.ts";
import { type ChunkPlace, readStamps, type TimedSignal } from "./stamps.ts";
import type { Piece } from "./timeline.ts";

/** The part of one chunk that lies in one piece of the timeline, and so makes one block. */
type Slice = Omit<SampleBlock, "values"> & {
  readonly signal: TimedSignal;
  readonly place: ChunkPlace;
  readonly firstSample: number;
};

type Entry = Slice | Gap | Marker;
type Loaded = { readonly place: ChunkPlace; readonly chunk: Chunk; readonly valuesAt: Int32Array };

export async function openForeignRecording(source: ByteSource, options: ReadOptions): Promise<RecordingFile> {
  const inventory = await takeInventory(source);
  const rated = new Map([...inventory.streams].map(([number, stream]) => [number, withRate(stream, options)]));
  const found = [...rated.values()];
  if (lacksOnlyRate(found)) throw rateUnknown(source.name);
  const stamped = await readStamps(source, rated, chooseSignals(found, source.name, options));
  const { eeg, warnings } = await inMicrovolts(source, stamped.signals[0], options);
  const signals = stamped.signals.with(0, eeg);
  const motion = signals.find(({ info }) => info.id === "motion");
  const scale = motion && (await motionScaleOf(source, motion));
  const zeroSec = eeg.pieces[0]?.timeSec ?? 0;
  const streams = signals.map(({ info }) =>
    scale && info.id === "motion" ? { ...info, channels: scale.channels } : info,
  );
  const timed = [...stamped.markers, ...eeg.triggers].map((marker) => ({
    ...marker,
    timeSec: marker.timeSec - zeroSec,
  }));
  const entries = inTimeOrder([
    ...signals.map((signal) => entriesOf(signal, zeroSec)),
    timed.sort((a, b) => a.timeSec - b.timeSec),
  ]);
  const { name, manufacturer, model, simulated } = eeg.stream;
  const started = new Date(inventory.datetime);
  return {
    format: "XDF",
    isSeekable: true,
    origin: {
      name: name || "LSL stream",
      simulated,
      manufacturer: manufacturer || undefined,
      model: model || undefined,
      lossIsEstimated: true,
    },
    streams,
    startedAt: Number.isNaN(started.getTime()) ? undefined : started.toISOString(),
    warnings: [
      ...describeDamage(inventory.damage, source.byteCount),
      ...warnings,
      ...eeg.warnings,
      ...signalWarnings(found, signals),
    ],
    async *read(range = WHOLE): AsyncGenerator<StreamEvent> {
      const loaded = new Map<TimedSignal, Loaded>();
      const convert = scale?.converter();
      for (const entry of entries) {
        if (!touches(entry, streams, range)) continue;
        if (entry.kind !== "samples") {
          yield entry;
          continue;
        }
        if (loaded.get(entry.signal)?.place !== entry.place) loaded.set(entry.signal, await load(source, entry));
        const block = blockOf(entry, loaded.get(entry.signal) as Loaded);
        yield convert && entry.signal === motion ? convert(block) : block;
      }
    },
    close: () => source.close(),
  };
}

const isEegWithoutRate = (stream: ForeignStream): boolean =>
  saysItIsEeg(stream) && stream.format !== "string" && stream.rateHz === 0 && stream.sampleCount > 0;

/** Home-made senders leave LSL's rate at its default, "irregular". */
const withRate = (stream: ForeignStream, { rateHz }: ReadOptions): ForeignStream =>
  rateHz && isEegWithoutRate(stream) ? { ...stream, rateHz } : stream;

const lacksOnlyRate = (streams: readonly ForeignStream[]): boolean =>
  streams.some(isEegWithoutRate) && !streams.some((stream) => saysItIsEeg(stream) && stream.rateHz > 0);

/** For each of a signal's columns, the values in its first chunk. */
async function firstValues(source: ByteSource, signal: TimedSignal): Promise<number[][]> {
  const place = signal.places.find(({ sampleCount }) => sampleCount > 0);
  if (!place) return signal.columns.map(() => []);
  const { chunk, valuesAt } = await load(source, { signal, place });
  return signal.columns.map(({ column, scale }) =>
    Array.from(valuesAt, (at) => scale * readNumber(chunk.view, at, column, signal.stream.format)),
  );
}

async function inMicrovolts(
  source: ByteSource,
  eeg: TimedSignal,
  options: ReadOptions,
): Promise<{ eeg: TimedSignal; warnings: string[] }> {
  if (eeg.info.id !== "eeg") return { eeg, warnings: [] };
  const stated = eeg.columns.map(({ column }) => statedMicrovolts(eeg.stream.channels[column]));
  const hasNoUnit = !options.units && stated.every((factor) => factor === null);
  if (!hasNoUnit || !looksLikeVolts((await firstValues(source, eeg)).flat()))
    return { eeg, warnings: unusedUnits(stated, options) };
  const columns = eeg.columns.map((column) => ({ ...column, scale: UV_PER_UNIT.v }));
  return { eeg: { ...eeg, columns }, warnings: [READ_AS_VOLTS] };
}

async function motionScaleOf(source: ByteSource, motion: TimedSignal): Promise<MotionScale> {
  const values = await firstValues(source, motion);
  return new MotionScale(motion.columns.map(({ name, unit }, at) => ({ name, unit, typicalValue: values[at][0] })));
}

/** Merges lists by time, keeping each list's own order even where its times step back. */
function inTimeOrder(lists: readonly (readonly Entry[])[]): Entry[] {
  const keyed = lists.flatMap((list) => {
    let latestSec = Number.NEGATIVE_INFINITY;
    return list.map((entry) => {
      latestSec = Math.max(latestSec, entry.timeSec);
      return { entry, latestSec };
    });
  });
  return keyed.sort((a, b) => a.latestSec - b.latestSec).map(({ entry }) => entry);
}

function entriesOf(signal: TimedSignal, zeroSec: number): Entry[] {
  const entries: Entry[] = [];
  const streamId = signal.info.id;
  let previous: Piece | undefined;
  let placeIndex = 0;
  for (const piece of signal.pieces) {
    if (previous && piece.firstIndex > previous.firstIndex + previous.sampleCount) {
      const firstIndex = previous.firstIndex + previous.sampleCount;
      const timeSec = previous.timeSec + previous.sampleCount * previous.periodSec - zeroSec;
      const lostSampleCount = piece.firstIndex - firstIndex;
      entries.push({ kind: "gap", streamId, firstIndex, timeSec, lostSampleCount, cause: piece.cause });
    }
    previous = piece;
    for (let done = 0; done < piece.sampleCount; ) {
      const place = signal.places[placeIndex];
      const firstSample = piece.firstOrdinal + done - place.firstOrdinal;
      const sampleCount = Math.min(place.sampleCount - firstSample, piece.sampleCount - done);
      if (sampleCount <= 0) {
        placeIndex++;
        continue;
      }
      const { segment, periodSec } = piece;
      const at = { firstIndex: piece.firstIndex + done, timeSec: piece.timeSec - zeroSec + done * periodSec };
      entries.push({ kind: "samples", streamId, segment, periodSec, sampleCount, ...at, signal, place, firstSample });
      done += sampleCount;
    }
  }
  return entries;
}

async function load(
  source: ByteSource,
  { signal: { stream }, place }: Pick<Slice, "signal" | "place">,
): Promise<Loaded> {
  const { offset, endOffset } = place;
  const { value } = await scanChunks(source, { layouts: new Map([[stream.number, stream]]), offset, endOffset }).next();
  const [chunk] = value as Chunk[];
  const valuesAt = new Int32Array(chunk.sampleCount);
  forEachSample(chunk, stream, (sample, _, at) => {
    valuesAt[sample] = at;
  });
  return { place, chunk, valuesAt };
}

function blockOf({ signal, place: _place, firstSample, ...block }: Slice, { chunk, valuesAt }: Loaded): SampleBlock {
  const { sampleCount } = block;
  const values = new Float32Array(signal.columns.length * sampleCount);
  for (const [channel, { column, scale }] of signal.columns.entries()) {
    for (let sample = 0; sample < sampleCount; sample++) {
      const value = readNumber(chunk.view, valuesAt[firstSample + sample], column, signal.stream.format);
      values[channel * sampleCount + sample] = scale * value;
    }
  }
  return { ...block, values };
}

function signalWarnings(found: readonly ForeignStream[], signals: readonly TimedSignal[]): string[] {
  const warnings: string[] = [];
  const [{ stream: eeg, info, pieces }] = signals;
  const unread = found.filter(
    (stream) => stream.sampleCount > 0 && !holdsMarkers(stream) && !signals.some((signal) => signal.stream === stream),
  );
  if (info.id === "eeg" && !saysItIsEeg(eeg))
    warnings.push(`No stream has the type EEG, so "${eeg.name}" was read as the EEG.`);
  if (unread.length > 0) warnings.push(`Streams left unread: ${unread.map(({ name }) => `"${name}"`).join(", ")}.`);
  for (const { info: second } of signals.slice(1).filter(({ info }) => info.kind === "eeg"))
    warnings.push(`"${second.name}" is a further EEG stream. Analysis leaves it out, and exports keep it.`);
  const total = (of: (piece: Piece) => number): number => pieces.reduce((sum, piece) => sum + of(piece), 0);
  const measuredHz = total((piece) => piece.sampleCount) / total((piece) => piece.sampleCount * piece.periodSec);
  if (Math.abs(measuredHz / eeg.rateHz - 1) > 0.02) {
    warnings.push(`"${eeg.name}" claims ${eeg.rateHz} Hz, but its time stamps show ${measuredHz.toFixed(1)} Hz.`);
  }
  return warnings;
}
