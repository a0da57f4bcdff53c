// Which of another program's streams and channels are the EEG, the motion, the contact quality and other signals.
import { electrodeName } from "../../../core/electrodes.ts";
import { UserError } from "../../../core/errors.ts";
import type { ReadOptions } from "../../../core/recording.ts";
import { type Channel, nextStreamId, type StreamInfo, type StreamKind } from "../../../core/stream.ts";
import { chooseChannels, microvoltsPer, UV_PER_UNIT } from "../../channels.ts";
import { isTriggerRole, motionName, roleOf, signalKindOf } from "../../roles.ts";
import { TriggerReader } from "../../triggers.ts";
import type { ForeignStream } from "./inventory.ts";
import type { ChannelHeader } from "./stream-header.ts";

type Column = Channel & { readonly column: number; readonly scale: number };

export type Signal = {
  readonly stream: ForeignStream;
  readonly info: StreamInfo;
  readonly columns: readonly Column[];
  /** The column in which EmotivPRO flags interpolated samples, or -1 if there is none. */
  readonly inventedColumn: number;
};

const BOOKKEEPING = /^(time ?stamp|time|counter|interpolated?|battery(percent)?|overall|signal)$/i;
const TIME_STAMP = /^(time ?stamp|time)$/i;
const NOT_EEG_TYPES = /^(aux|acc\w*|gyro\w*|[eh]?[ev]?(og|cg|kg|mg)|gsr|ppg|resp\w*)$/i;

export const isSignal = ({ format, rateHz, sampleCount }: ForeignStream): boolean =>
  format !== "string" && rateHz > 0 && sampleCount > 0;

export const saysItIsEeg = ({ type }: ForeignStream): boolean => /^eeg$/i.test(type);

const plainName = (label: string): string => label.replace(/^(EEG|MOT|CQ)[. ]/i, "");

export const isTriggerLine = ({ label, type }: ChannelHeader): boolean =>
  isTriggerRole(roleOf(plainName(label))) || (isTriggerRole(roleOf(type)) && !electrodeName(label));

/**
 * The factor from a channel's unit to µV, or null if it states no unit of voltage. MNE-LSL writes a power of ten: -6
 * for µV.
 */
export const statedMicrovolts = ({ unit }: ChannelHeader): number | null =>
  /^(0|-[369])$/.test(unit) ? 10 ** (6 + Number(unit)) : microvoltsPer(unit);

function signalOf(
  id: string,
  kind: StreamKind,
  stream: ForeignStream,
  columns: readonly Column[],
  name?: string,
): Signal {
  const channels = columns.map(({ name, unit }) => ({ name, unit }));
  const inventedColumn = stream.channels.findIndex(({ label }) => /^interpolated?$/i.test(plainName(label)));
  return {
    stream,
    info: { id, kind, ...(name ? { name } : {}), rateHz: stream.rateHz, channels },
    columns,
    inventedColumn,
  };
}

const UNIT_SYMBOLS: ReadonlyMap<string, string> = new Map([
  ["microvolts", "uV"],
  ["millivolts", "mV"],
  ["volts", "V"],
  ["microsiemens", "uS"],
  ["milliseconds", "ms"],
]);

const channelKind = ({ label, type }: ChannelHeader): StreamKind | undefined =>
  signalKindOf(label) ?? signalKindOf(type);

/** What a stream says that it holds, by its type, else by its name. */
const streamKind = (stream: ForeignStream): StreamKind | undefined =>
  saysItIsEeg(stream) ? undefined : (signalKindOf(stream.type) ?? signalKindOf(stream.name));

/** The channels of a stream that no signal in `taken` holds, as one signal for each kind, in their own units. */
function addRemainingSignals(taken: Signal[], stream: ForeignStream): void {
  const own = taken.filter((signal) => signal.stream === stream);
  const isEegStream = own.some(({ info }) => info.id === "eeg");
  const isSecondEeg = own.length === 0 && saysItIsEeg(stream) && stream.rateHz > 0;
  const electrodes =
    isEegStream || isSecondEeg ? electrodeColumns(stream, "uV", (channel) => statedMicrovolts(channel) ?? 1) : [];
  const byKind = new Map<StreamKind, Column[]>(isSecondEeg && electrodes.length > 0 ? [["eeg", electrodes]] : []);
  const usedColumns = new Set([...electrodes, ...own.flatMap(({ columns }) => columns)].map(({ column }) => column));
  for (const [column, channel] of stream.channels.entries()) {
    const isHousekeeping = (own.length > 0 || isSecondEeg ? BOOKKEEPING : TIME_STAMP).test(plainName(channel.label));
    if (usedColumns.has(column) || isHousekeeping || (isEegStream && isTriggerLine(channel))) continue;
    const kind = channelKind(channel) ?? streamKind(stream) ?? "other";
    const name = channel.label || `${stream.type || stream.name}${stream.channelCount > 1 ? ` #${column + 1}` : ""}`;
    const unit = UNIT_SYMBOLS.get(channel.unit.toLowerCase()) ?? channel.unit;
    byKind.set(kind, [...(byKind.get(kind) ?? []), { name, unit, column, scale: 1 }]);
  }
  for (const [kind, columns] of byKind) {
    const id = nextStreamId(
      taken.map(({ info }) => info),
      kind,
    );
    taken.push(signalOf(id, kind, stream, columns, own.length > 0 && kind !== "eeg" ? undefined : stream.name || id));
  }
}

/** The signals of streams among which there is no EEG. */
export function signalsWithoutEeg(streams: readonly ForeignStream[]): Signal[] {
  const signals: Signal[] = [];
  for (const stream of streams) if (!holdsMarkers(stream)) addRemainingSignals(signals, stream);
  return signals;
}

/** A channel whose label names a body signal counts as an electrode only if it is among the `wanted`. */
function electrodeColumns(
  stream: ForeignStream,
  unit: string,
  scaleOf: (channel: ChannelHeader) => number,
  wanted: readonly string[] = [],
): Column[] {
  const seen = new Set<string>();
  return stream.channels.flatMap((channel, column) => {
    const label = electrodeName(plainName(channel.label)) ?? plainName(channel.label);
    if (BOOKKEEPING.test(label) || isTriggerLine(channel) || NOT_EEG_TYPES.test(channel.type) || motionName(label))
      return [];
    if (channelKind(channel) && !wanted.some((name) => name.toLowerCase() === label.toLowerCase())) return [];
    const name = label === "" || seen.has(label) ? `${label}#${column + 1}` : label;
    seen.add(name);
    return [{ name, unit, column, scale: scaleOf(channel) }];
  });
}

/** Each channel keeps the unit that the stream states, for `MotionScale` to convert. */
function motionColumns(stream: ForeignStream): Column[] {
  return stream.channels.flatMap(({ label, unit }, column) => {
    // muse-lsl labels the axes X, Y and Z, and names the sensor in the stream's type.
    const name = motionName(label) ?? (/^[xyz]$/i.test(label) ? motionName(stream.type + label) : undefined);
    return name ? [{ name, unit, column, scale: 1 }] : [];
  });
}

function eegColumns(stream: ForeignStream, fileName: string, { channels, units }: ReadOptions): Column[] {
  const scaleOf = (channel: ChannelHeader): number => (units ? UV_PER_UNIT[units] : (statedMicrovolts(channel) ?? 1));
  const withBody = electrodeColumns(
    stream,
    "uV",
    scaleOf,
    stream.channels.map(({ label }) => plainName(label)),
  );
  const columns = channels?.length === withBody.length ? withBody : electrodeColumns(stream, "uV", scaleOf, channels);
  const found = columns.map(({ name }, index) => ({ name, index }));
  return chooseChannels(fileName, found, channels).map(({ name, index }) => ({ ...columns[index], name }));
}

/**
 * Every signal in the file, with the EEG first. The EEG is the `chosen` stream, or else the largest that says so, or else the largest stream that
 * does not name another kind of signal.
 */
export function chooseSignals(
  streams: readonly ForeignStream[],
  fileName: string,
  options: ReadOptions,
  chosen?: ForeignStream,
): Signal[] {
  const says = (stream: ForeignStream, pattern: RegExp): boolean => pattern.test(`${stream.type} ${stream.name}`);
  const size = ({ sampleCount, channelCount }: ForeignStream): number => sampleCount * channelCount;
  const candidates = streams
    .filter((stream) => isSignal(stream) && !holdsMarkers(stream))
    .sort((a, b) => size(b) - size(a));
  const voltages = candidates.filter(
    (stream) =>
      !says(stream, /quality|contact|metrics|band-?power/i) &&
      (saysItIsEeg(stream) || !says(stream, /marker/i)) &&
      (options.channels !== undefined || !streamKind(stream)) &&
      electrodeColumns(stream, "uV", () => 1, options.channels).length > 0,
  );
  const eeg = chosen ?? voltages.find(saysItIsEeg) ?? voltages[0];
  const body = candidates.find((stream) => streamKind(stream) ?? stream.channels.some(channelKind));
  if (!eeg && !body) {
    throw new UserError("no-eeg", {
      problem: `"${fileName}" holds no EEG: none of its ${streams.length} streams has a sample rate and samples of a signal.`,
      remedy: "Check that the EEG stream was selected when it was recorded, and that the file is whole.",
    });
  }
  const signals = eeg ? [signalOf("eeg", "eeg", eeg, eegColumns(eeg, fileName, options))] : [];
  if (!eeg && body) addRemainingSignals(signals, body);
  const moving = candidates.filter((stream) => stream !== (eeg ? undefined : body) && motionColumns(stream).length > 0);
  const apart = moving.filter((stream) => !saysItIsEeg(stream) && stream !== eeg);
  const hasAcceleration = (stream: ForeignStream): boolean => motionColumns(stream).some(({ name }) => name === "accX");
  const motion = apart.find(hasAcceleration) ?? apart[0] ?? moving.find((stream) => stream === eeg);
  if (motion) signals.push(signalOf("motion", "motion", motion, motionColumns(motion)));
  const contact = candidates.find((stream) => stream !== motion && says(stream, /contact/i));
  const graded = contact ? electrodeColumns(contact, "grade", () => 1) : [];
  if (contact && graded.length > 0) signals.push(signalOf("contact", "contact", contact, graded));
  // EmotivPRO's own grades of the EEG are left out, as they are from its CSV and EDF files.
  const isKept = (stream: ForeignStream): boolean =>
    stream.sampleCount > 0 && !holdsMarkers(stream) && !says(stream, /EEG-Quality/);
  for (const stream of streams.filter(isKept)) addRemainingSignals(signals, stream);
  return signals;
}

/** Text streams, and numeric ones that call themselves markers or have nothing but trigger channels. */
export function holdsMarkers({ format, type, name, channels }: ForeignStream): boolean {
  if (format === "string" || channels.every(isTriggerLine)) return true;
  if (channels.some(({ label }) => electrodeName(label))) return false;
  return /marker|trigger|event|^stim/i.test(type) || (channels.length === 1 && /marker|trigger/i.test(name));
}

/** Reads a numeric stream of markers. With a rate, the stream is a trigger channel and only its changes are events. */
export function markerCodeReader({
  rateHz,
  channels,
}: ForeignStream): (valueAt: (column: number) => number) => number[] {
  // Markers meant for EmotivPRO have three numbers, of which this one is the code.
  const only = channels.findIndex(({ label }) => label === "MarkerValue");
  if (rateHz === 0) return (valueAt) => [valueAt(Math.max(0, only))];
  const lines = channels.flatMap(({ label }, column) =>
    (only < 0 ? !BOOKKEEPING.test(label) : column === only) ? { column, reader: new TriggerReader(label) } : [],
  );
  return (valueAt) => lines.map(({ column, reader }) => reader.next(valueAt(column))).filter(Boolean);
}
