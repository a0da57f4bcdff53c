// What BrainVision and EEGLAB files have in common: channels of one rate in a matrix, with a list of events beside it.
import type { ByteSource } from "../core/bytes.ts";
import { UserError } from "../core/errors.ts";
import { counted } from "../core/figures.ts";
import { clamp, indices } from "../core/numbers.ts";
import type { ReadOptions, TimeRange } from "../core/recording.ts";
import {
  type Marker,
  nextStreamId,
  type SampleBlock,
  type StreamEvent,
  type StreamInfo,
  type StreamKind,
  sliceBlock,
} from "../core/stream.ts";
import { byteCountOf, type NumberType, toNumbers } from "./arrays/numeric.ts";
import {
  BLOCK_SEC,
  chooseChannels,
  looksLikeVolts,
  MAX_AMPLITUDE,
  MAX_CHANNEL_COUNT,
  MAX_RATE_HZ,
  microvoltsPer,
  namedPicks,
  READ_AS_VOLTS,
  UV_PER_UNIT,
} from "./channels.ts";
import { type InputFile, type RecordingFile, warnOnce } from "./format.ts";
import { MotionScale } from "./motion.ts";
import { touches, WHOLE } from "./range.ts";
import { overriddenUnits } from "./read-options.ts";
import { type ChannelPick, isDeviceState, isTriggerRole, motionName, roleOf, signalKindOf } from "./roles.ts";
import { TriggerChannel, triggerMarker } from "./triggers.ts";

const MAX_BLOCK_VALUE_COUNT = 1 << 20;

export type MatrixChannel = {
  readonly label: string;
  /** "" where the file states none. */
  readonly unit: string;
  /** From a stored value to the unit. */
  readonly factor: number;
  /** What the file says that the channel holds, such as "EOG". */
  readonly type?: string;
};

/** Some samples as they are stored. */
type Excerpt = {
  readonly values: ArrayLike<number>;
  readonly offset: number;
  readonly channelStride: number;
  readonly sampleStride: number;
};

export type Samples = { readonly sampleCount: number; read(start: number, count: number): Promise<Excerpt> };

export type SampleMatrix = Pick<RecordingFile, "format" | "startedAt" | "warnings" | "close"> & {
  readonly name: string;
  readonly rateHz: number;
  readonly channels: readonly MatrixChannel[];
  readonly samples: Samples;
  readonly markers: readonly Marker[];
};

export function checkShape(name: string, channelCount: number, rateHz: number): void {
  const isCountSound = Number.isInteger(channelCount) && channelCount >= 1 && channelCount <= MAX_CHANNEL_COUNT;
  if (isCountSound && rateHz >= 0.01 && rateHz <= MAX_RATE_HZ) return;
  throw new UserError("damaged-file", {
    problem: `"${name}" states ${channelCount} channels at ${rateHz} Hz. Up to ${MAX_CHANNEL_COUNT} channels at 0.01 to ${MAX_RATE_HZ} Hz can be read.`,
    remedy: "Copy or export it again.",
  });
}

/** Samples in memory. `byChannel` means that each channel's samples lie together. */
export function heldSamples(values: ArrayLike<number>, channelCount: number, byChannel: boolean): Samples {
  const sampleCount = Math.floor(values.length / channelCount);
  const [channelStride, sampleStride] = byChannel ? [sampleCount, 1] : [1, channelCount];
  return {
    sampleCount,
    read: async (start) => ({ values, offset: start * sampleStride, channelStride, sampleStride }),
  };
}

/** Samples in a binary file, which are read as they are needed. */
export function storedSamples(source: ByteSource, type: NumberType, channelCount: number, byChannel: boolean): Samples {
  const size = byteCountOf([1], type);
  const sampleCount = Math.floor(source.byteCount / size / channelCount);
  async function read(start: number, count: number): Promise<Excerpt> {
    const starts = byChannel ? indices(channelCount).map((at) => at * sampleCount + start) : [start * channelCount];
    const partByteCount = (count * channelCount * size) / starts.length;
    const bytes = new Uint8Array(count * channelCount * size);
    for (const [at, first] of starts.entries())
      bytes.set(await source.read(first * size, partByteCount), at * partByteCount);
    const [channelStride, sampleStride] = byChannel ? [count, 1] : [1, channelCount];
    return { values: toNumbers(bytes, type), offset: 0, channelStride, sampleStride };
  }
  return { sampleCount, read };
}

/**
 * The file beside a header that the header names. People rename the files and not the names within, so the header's own
 * name with the usual ending comes first.
 */
export async function namedSibling(header: InputFile, named: string, ending: string): Promise<ByteSource | null> {
  const stated = named.split(/[\\/]/).at(-1) ?? "";
  const stem = header.source.name.replace(/\.[^.]*$/, "");
  const statedEnding = /\.\w+$/.exec(stated)?.[0] ?? ending;
  for (const name of [stem + statedEnding, stem + statedEnding.toUpperCase(), stated].filter(Boolean)) {
    const source = await header.sibling(name);
    if (source) return source;
  }
  return null;
}

/** Where two stretches were joined, no window or epoch may reach across. */
export const boundaryMarker = (timeSec: number, rateHz: number): Marker => ({
  kind: "marker",
  label: "BAD_boundary",
  timeSec: timeSec - 1 / rateHz,
  durationSec: 2 / rateHz,
});

type Track = { readonly stream: StreamInfo; readonly columns: readonly { index: number; factor: number }[] };

function valuesOf(
  { values, offset, channelStride, sampleStride }: Excerpt,
  count: number,
  columns: Track["columns"],
): Float32Array {
  const scaled = new Float32Array(columns.length * count);
  for (const [channel, { index, factor }] of columns.entries()) {
    let from = offset + index * channelStride;
    for (let at = channel * count; at < (channel + 1) * count; at++, from += sampleStride)
      scaled[at] = values[from] * factor;
  }
  return scaled;
}

function kindOf({ label, unit, type = "" }: MatrixChannel): StreamKind | "trigger" {
  if (isTriggerRole(roleOf(label)) || isTriggerRole(roleOf(type))) return "trigger";
  if (motionName(label)) return "motion";
  const named = signalKindOf(label) ?? signalKindOf(type);
  const isVoltage = unit === "" || microvoltsPer(unit) !== null;
  return named ?? (isVoltage && !isDeviceState(label) && !/^misc/i.test(type) ? "eeg" : "other");
}

/** `--channels` renames the EEG's channels, or chooses among all signals. */
function eegPicks(
  { name, channels }: SampleMatrix,
  kinds: readonly string[],
  wanted?: readonly string[],
): ChannelPick[] {
  const labels = (indexes: readonly number[]): string[] => indexes.map((index) => channels[index].label);
  const signals = indices(kinds.length).filter((index) => !["trigger", "motion", "empty"].includes(kinds[index]));
  const eeg = signals.filter((index) => kinds[index] === "eeg");
  const asked = signals.filter((index) =>
    wanted?.some((label) => label.toLowerCase() === channels[index].label.toLowerCase()),
  );
  const pool = asked.every((index) => eeg.includes(index)) ? eeg : signals;
  return chooseChannels(name, namedPicks(pool, labels(pool)), wanted);
}

/** A block's stretches in which every channel has a number. */
function finiteParts(block: SampleBlock): SampleBlock[] {
  const { values, sampleCount } = block;
  const isMissing = new Uint8Array(sampleCount);
  for (let at = 0; at < values.length; at++)
    if (!(Math.abs(values[at]) < MAX_AMPLITUDE)) isMissing[at % sampleCount] = 1;
  if (!isMissing.includes(1)) return [block];
  const parts: SampleBlock[] = [];
  for (let start = isMissing.indexOf(0); start >= 0; ) {
    const end = isMissing.indexOf(1, start);
    parts.push(sliceBlock(block, start, end < 0 ? sampleCount : end));
    start = end < 0 ? -1 : isMissing.indexOf(0, end);
  }
  return parts;
}

const blockLengthOf = ({ rateHz, channels }: SampleMatrix): number =>
  clamp(Math.ceil(BLOCK_SEC * rateHz), 1, Math.floor(MAX_BLOCK_VALUE_COUNT / channels.length));

async function* excerptsOf(
  matrix: SampleMatrix,
  { startSec, endSec }: TimeRange,
): AsyncIterable<{ excerpt: Excerpt; start: number; count: number }> {
  const { samples, rateHz } = matrix;
  const length = blockLengthOf(matrix);
  const end = Math.min(samples.sampleCount, Math.ceil(endSec * rateHz));
  for (let start = Math.max(0, Math.floor(startSec * rateHz)); start < end; start += length) {
    const count = Math.min(length, end - start);
    yield { excerpt: await samples.read(start, count), start, count };
  }
}

/** The listed markers and those of the trigger channels, in order of time. */
async function allMarkers(
  matrix: SampleMatrix,
  triggers: readonly number[],
  warn: (text: string) => void,
): Promise<Marker[]> {
  const lines = triggers.map((index) => ({ index, channel: new TriggerChannel(matrix.channels[index].label) }));
  for await (const { excerpt, count } of lines.length > 0 ? excerptsOf(matrix, WHOLE) : []) {
    for (const { index, channel } of lines) {
      for (const value of valuesOf(excerpt, count, [{ index, factor: matrix.channels[index].factor }]))
        channel.push(Math.abs(value - Math.round(value)) < 1e-3 ? Math.round(value) : value);
    }
  }
  lines.flatMap(({ channel }) => channel.warnings).forEach(warn);
  // An event may be both in the list and on a channel, as "Stimulus/S  7" and as 7.
  const listed = new Set(
    matrix.markers.map(
      ({ label, timeSec }) => `${Number(/\d*$/.exec(label.slice(-12)))} ${Math.round(timeSec * matrix.rateHz)}`,
    ),
  );
  const found = lines
    .flatMap(({ channel }) => channel.events)
    .filter(({ code, sampleIndex }) => !listed.has(`${code} ${sampleIndex}`))
    .map(({ code, sampleIndex }) => triggerMarker(code, sampleIndex / matrix.rateHz));
  return [...matrix.markers, ...found].sort((a, b) => a.timeSec - b.timeSec);
}

export async function openSampleMatrix(matrix: SampleMatrix, options: ReadOptions): Promise<RecordingFile> {
  const { name, rateHz, channels, samples } = matrix;
  if (samples.sampleCount === 0)
    throw new UserError("no-samples", { problem: `"${name}" holds no samples.`, remedy: "Copy or export it again." });
  const warnings = [...matrix.warnings];
  const warn = warnOnce(warnings);
  const startCount = Math.min(samples.sampleCount, blockLengthOf(matrix));
  const start = await samples.read(0, startCount);
  const startOf = (index: number): Float32Array =>
    valuesOf(start, startCount, [{ index, factor: channels[index].factor }]);
  const isEmpty = channels.map((_, index) => !startOf(index).some(Number.isFinite));
  const kinds = channels.map((channel, index) =>
    isEmpty[index] && isEmpty.includes(false) ? "empty" : kindOf(channel),
  );
  const ofKind = (kind: string): number[] => indices(kinds.length).filter((index) => kinds[index] === kind);
  if (kinds.includes("empty"))
    warn(
      `${ofKind("empty")
        .map((index) => channels[index].label)
        .join(", ")}: no values at the start, so left out.`,
    );

  const picks = eegPicks(matrix, kinds, options.channels);
  const stated = picks.map(({ index }) => microvoltsPer(channels[index].unit));
  const unstated = picks.filter((_, at) => stated[at] === null);
  const isInVolts = !options.units && looksLikeVolts(unstated.flatMap(({ index }) => [...startOf(index)]));
  warnings.push(...overriddenUnits(stated, options), ...(isInVolts ? [READ_AS_VOLTS] : []));
  const tracks: Track[] = [];
  const addTrack = (
    kind: StreamKind,
    indexes: readonly number[],
    described: StreamInfo["channels"],
    factors?: readonly number[],
  ): void => {
    if (indexes.length === 0) return;
    const id = nextStreamId(
      tracks.map(({ stream }) => stream),
      kind,
    );
    const columns = indexes.map((index, at) => ({ index, factor: channels[index].factor * (factors?.[at] ?? 1) }));
    tracks.push({ stream: { id, kind, rateHz, channels: described }, columns });
  };
  addTrack(
    "eeg",
    picks.map(({ index }) => index),
    picks.map(({ name }) => ({ name, unit: "uV" })),
    stated.map((factor) =>
      options.units ? UV_PER_UNIT[options.units] : (factor ?? UV_PER_UNIT[isInVolts ? "v" : "uv"]),
    ),
  );
  const scale = new MotionScale(
    ofKind("motion").map((index) => {
      const { label, unit } = channels[index];
      return { name: motionName(label) ?? label, unit, typicalValue: startOf(index)[0] };
    }),
  );
  addTrack("motion", ofKind("motion"), scale.channels);
  for (const kind of new Set(kinds)) {
    if (kind === "eeg" || kind === "motion" || kind === "trigger" || kind === "empty") continue;
    const own = ofKind(kind).filter((index) => !picks.some((pick) => pick.index === index));
    addTrack(
      kind,
      own,
      own.map((index) => ({ name: channels[index].label, unit: channels[index].unit.replace(/^[µμ]/, "u") })),
    );
  }

  let listed: Promise<Marker[]> | undefined;
  async function* read(range: TimeRange = WHOLE): AsyncIterable<StreamEvent> {
    listed ??= allMarkers(matrix, ofKind("trigger"), warn);
    const markers = (await listed).filter((marker) => touches(marker, range));
    const convert = scale.converter();
    const nextIndexes = new Map<string, number>();
    let [markerCount, missingCount] = [0, 0];
    for await (const { excerpt, start, count } of excerptsOf(matrix, range)) {
      // The other streams go first, so that a pipeline already has them when the EEG arrives.
      for (const { stream, columns } of tracks.toReversed()) {
        const place = { streamId: stream.id, firstIndex: start, timeSec: start / rateHz, periodSec: 1 / rateHz };
        const values = valuesOf(excerpt, count, columns);
        if (stream.id === "eeg") missingCount += count;
        for (const block of finiteParts({ kind: "samples", segment: 0, sampleCount: count, values, ...place })) {
          const firstIndex = nextIndexes.get(stream.id) ?? block.firstIndex;
          const lostSampleCount = block.firstIndex - firstIndex;
          if (lostSampleCount > 0)
            yield {
              kind: "gap",
              streamId: stream.id,
              firstIndex,
              timeSec: firstIndex / rateHz,
              lostSampleCount,
              cause: "outage",
            };
          nextIndexes.set(stream.id, block.firstIndex + block.sampleCount);
          if (stream.id === "eeg") missingCount -= block.sampleCount;
          yield stream.id === "motion" ? convert(block) : block;
        }
      }
      while (markers[markerCount]?.timeSec < (start + count) / rateHz) yield markers[markerCount++];
    }
    yield* markers.slice(markerCount);
    if (missingCount > 0 && range === WHOLE)
      warn(
        `${counted(missingCount, "sample lacks", "samples lack")} a value on some EEG channel, and became gaps. The rest can be used.`,
      );
  }
  const { format, startedAt, close } = matrix;
  const origin = { name: "Unknown device", simulated: false };
  return {
    format,
    startedAt,
    close,
    origin,
    warnings,
    streams: tracks.map(({ stream }) => stream),
    isSeekable: true,
    read,
  };
}
