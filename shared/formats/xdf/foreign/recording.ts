// XDF files of LabRecorder and other programs.
import type { ByteSource } from "../../../core/bytes.ts";
import type { ReadOptions } from "../../../core/recording.ts";
import type { Gap, Marker, SampleBlock, StreamEvent } from "../../../core/stream.ts";
import { looksLikeVolts, READ_AS_VOLTS, UV_PER_UNIT } from "../../channels.ts";
import type { RecordingFile } from "../../format.ts";
import { MotionScale } from "../../motion.ts";
import { WHOLE } from "../../range.ts";
import { overriddenUnits, rateUnknown } from "../../read-options.ts";
import { forEachSample, readNumber } from "../samples.ts";
import { type Chunk, describeDamage, scanChunks } from "../scan.ts";
import { touches } from "../seek.ts";
import { type ForeignStream, partsOf, takeInventory } from "./inventory.ts";
import { chooseSignals, holdsMarkers, saysItIsEeg, statedMicrovolts } from "./signals.ts";
import { type ChunkPlace, readStamps, type TimedSignal } from "./stamps.ts";
import { chooseStream, type StreamChoice } from "./stream-choice.ts";
import type { Piece } from "./timeline.ts";

/** The part of one chunk that lies in one piece of the timeline, and so makes one block. */
type Slice = Omit<SampleBlock, "values"> & {
  readonly signal: TimedSignal;
  readonly place: ChunkPlace;
  readonly firstSample: number;
};

/** Streams start and stop a little apart. */
const OUTSIDE_SEC = 1;

type Entry = Slice | Gap | Marker;
type Loaded = { readonly place: ChunkPlace; readonly chunk: Chunk; readonly valuesAt: Int32Array };

export async function openForeignRecording(source: ByteSource, options: ReadOptions): Promise<RecordingFile> {
  const inventory = await takeInventory(source);
  const rated = new Map([...inventory.streams].map(([number, stream]) => [number, withRate(stream, options)]));
  if (lacksOnlyRate([...rated.values()])) throw rateUnknown(source.name);
  const choice = await chooseStream(source, [...rated.values()], options.stream);
  const stamped = await readStamps(source, rated, chooseSignals(choice.streams, source.name, options, choice.chosen));
  const { eeg, warnings } = await inMicrovolts(source, stamped.signals[0], options);
  const signals = stamped.signals.with(0, eeg);
  const motion = signals.find(({ info }) => info.id === "motion");
  const scale = motion && (await motionScaleOf(source, motion));
  const zeroSec = eeg.pieces[0]?.timeSec ?? 0;
  const streams = signals.map(({ info, stream }) => {
    if (scale && info.id === "motion") return { ...info, channels: scale.channels };
    const isOneOfSeveral = info.kind === "eeg" && signals.some((other) => other.info.id === "eeg-2");
    return isOneOfSeveral ? { ...info, name: choice.nameOf(stream) } : info;
  });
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
    streamChoices: choice.choices,
    startedAt: Number.isNaN(started.getTime()) ? undefined : started.toISOString(),
    warnings: [
      ...describeDamage(inventory.damage, source.byteCount),
      ...warnings,
      ...new Set(signals.flatMap((signal) => signal.warnings)),
      ...signalWarnings(choice, signals),
      ...clockWarnings(signals, stamped.markers),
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
    return { eeg, warnings: overriddenUnits(stated, options) };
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
  const layouts = new Map(partsOf(stream).map((part) => [part.number, part]));
  const { value } = await scanChunks(source, { layouts, offset, endOffset }).next();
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

/** Streams whose times have nothing in common with the EEG's were stamped by another clock. */
function clockWarnings([main, ...others]: readonly TimedSignal[], markers: readonly Marker[]): string[] {
  const spanOf = ({ pieces }: TimedSignal): [number, number] => [
    pieces.reduce((least, { timeSec }) => Math.min(least, timeSec), Number.POSITIVE_INFINITY),
    pieces.reduce(
      (most, piece) => Math.max(most, piece.timeSec + piece.sampleCount * piece.periodSec),
      Number.NEGATIVE_INFINITY,
    ),
  ];
  const [startSec, endSec] = spanOf(main);
  const distanceSec = (from: number, to: number): number => Math.max(startSec - to, from - endSec);
  const outside = markers.map(({ timeSec }) => distanceSec(timeSec, timeSec)).filter((sec) => sec > OUTSIDE_SEC);
  const apart = others.filter((signal) => signal.pieces.length > 0 && distanceSec(...spanOf(signal)) > OUTSIDE_SEC);
  const warnings = [...new Set(apart.map(({ stream }) => stream.name))].map(
    (name) => `"${name}" lies wholly outside the EEG's time, perhaps on another clock. The EEG can be used without it.`,
  );
  if (outside.length === 0) return warnings;
  const which = outside.length === markers.length ? `All ${markers.length}` : `${outside.length} of ${markers.length}`;
  const nearestSec = Math.round(outside.reduce((least, sec) => Math.min(least, sec)));
  const meaning =
    outside.length === markers.length
      ? "They were probably stamped by another clock, and cannot be matched to the signal. The EEG can be used without them."
      : "The others can be used.";
  return [`${which} markers lie outside the EEG, the nearest by ${nearestSec} s. ${meaning}`, ...warnings];
}

function signalWarnings(
  { streams: found, chosen, choices, nameOf }: StreamChoice,
  signals: readonly TimedSignal[],
): string[] {
  const warnings: string[] = [];
  const [{ stream: eeg, info, pieces }] = signals;
  const unread = found.filter(
    (stream) => stream.sampleCount > 0 && !holdsMarkers(stream) && !signals.some((signal) => signal.stream === stream),
  );
  if (info.id === "eeg" && !saysItIsEeg(eeg) && !chosen)
    warnings.push(`No stream has the type EEG, so "${eeg.name}" was read as the EEG.`);
  if (unread.length > 0) warnings.push(`Streams left unread: ${unread.map(({ name }) => `"${name}"`).join(", ")}.`);
  for (const { stream } of signals.slice(1).filter(({ info }) => info.kind === "eeg")) {
    const how = chosen ? "" : ` "${nameOf(eeg)}" was read as the EEG. You can choose the stream (--stream).`;
    warnings.push(`"${nameOf(stream)}" is a further EEG stream. Analysis leaves it out, and exports keep it.${how}`);
  }
  if (eeg.restarts) {
    const parts = partsOf(eeg)
      .map(nameOf)
      .filter((name) => choices.includes(name));
    warnings.push(
      `"${eeg.name}" stopped and started again, and its ${eeg.restarts.length + 1} parts were joined with a gap between them. If they are different people, choose one (--stream): "${parts.join('", "')}".`,
    );
  }
  const total = (of: (piece: Piece) => number): number => pieces.reduce((sum, piece) => sum + of(piece), 0);
  const measuredHz = total((piece) => piece.sampleCount) / total((piece) => piece.sampleCount * piece.periodSec);
  if (Math.abs(measuredHz / eeg.rateHz - 1) > 0.02) {
    warnings.push(`"${eeg.name}" claims ${eeg.rateHz} Hz, but its time stamps show ${measuredHz.toFixed(1)} Hz.`);
  }
  return warnings;
}
