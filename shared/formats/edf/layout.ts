import { UserError } from "../../core/errors.ts";
import type { ReadOptions } from "../../core/recording.ts";
import {
  nextStreamId,
  type Origin,
  REPLAY_PREFIX,
  replayOrigin,
  type StreamId,
  type StreamKind,
} from "../../core/stream.ts";
import { chooseChannels, MAX_AMPLITUDE, MAX_RATE_HZ, microvoltsPer, namedPicks, UV_PER_UNIT } from "../channels.ts";
import { overriddenUnits } from "../read-options.ts";
import {
  type ChannelPick,
  indexOfRole,
  isAuxiliary,
  isDeviceState,
  isTriggerRole,
  kindOfId,
  picksOf,
  type Role,
  roleOf,
  signalKindOf,
} from "../roles.ts";
import { quoted } from "../text/table.ts";
import { FILL_LABEL, SIGNAL_FILL_PREFIX } from "./annotations.ts";
import { badEdf, type EdfHeader, type EdfSignal } from "./header.ts";

/** Ends the recording field of a file whose signal is simulated. */
export const SIMULATED_WORD = "SIMULATED";
/** In our own files, the transducer field of each signal that is not EEG has this before its stream's id. */
export const STREAM_TAG = "Circumplex stream ";

/** Signals of one rate that make up a stream. Each `label` is the channel's name. */
export type SignalGroup = { readonly rateHz: number; readonly signals: readonly EdfSignal[] };

export type StreamGroup = SignalGroup & {
  readonly id: StreamId;
  readonly kind: StreamKind;
  /** The annotation that marks the group's filled samples. */
  readonly fillLabel: string;
};

/** What each signal of a file is for. */
export type EdfLayout = {
  readonly format: string;
  readonly origin: Origin;
  readonly roles: readonly Role[];
  readonly emotiv: boolean;
  /** The EEG first, then every other stream but motion and contact. Empty in a file without signals. */
  readonly groups: readonly StreamGroup[];
  readonly motion?: SignalGroup;
  readonly contact?: SignalGroup;
  readonly annotations: readonly EdfSignal[];
  /** Signals of event codes, apart from those of Emotiv's own layout. */
  readonly triggers: readonly EdfSignal[];
  readonly warnings: readonly string[];
};

const isEmotivCounter = ({ label }: EdfSignal): boolean => /^\W*(eeg\W*)?counter\W*$/i.test(label);

const isAnnotation = (signal: EdfSignal): boolean => /^[EB]DF Annotations$/i.test(signal.label);

function groupByRate(name: string, header: EdfHeader, signals: readonly EdfSignal[]): SignalGroup[] {
  const unscaled = signals.find(({ gain, offset }) => !(Math.abs(gain) * 2 ** 23 + Math.abs(offset) < MAX_AMPLITUDE));
  if (unscaled) throw badEdf(name, `signal ${quoted(unscaled.label)} has no usable range of values`);
  return [...new Set(signals.map((signal) => signal.samplesPerRecord))].map((samplesPerRecord) => {
    const rateHz = Number((samplesPerRecord / header.recordSec).toPrecision(12));
    if (!(rateHz <= MAX_RATE_HZ)) throw badEdf(name, `it states a rate of ${rateHz} Hz`);
    return { rateHz, signals: signals.filter((signal) => signal.samplesPerRecord === samplesPerRecord) };
  });
}

/** `blankUnits` is the unit of a signal that states none. */
type EdfOptions = ReadOptions & { readonly blankUnits?: "v" };

function inMicrovolts(signal: EdfSignal, { units, blankUnits }: EdfOptions): EdfSignal {
  const stated = signal.unit === "" ? UV_PER_UNIT[blankUnits ?? "uv"] : microvoltsPer(signal.unit);
  const factor = units ? UV_PER_UNIT[units] : stated;
  return factor === null
    ? signal
    : { ...signal, unit: "uV", gain: signal.gain * factor, offset: signal.offset * factor };
}

function formatName({ fields, bytesPerSample }: EdfHeader, roles: readonly Role[], emotiv: boolean): string {
  const container = /^[EB]DF\+[CD]/.exec(fields.reserved)?.[0] ?? (bytesPerSample === 3 ? "BDF" : "EDF");
  if (!emotiv) return container;
  const isPro = indexOfRole(roles, "markerIndex") >= 0 || indexOfRole(roles, "hardwareMarker") >= 0;
  return `${container} (${isPro ? "EmotivPRO" : "Emotiv TestBench"})`;
}

function originOf({ fields }: EdfHeader, emotiv: boolean): Origin {
  if (emotiv) return { name: "Emotiv headset", manufacturer: "Emotiv", simulated: false };
  const words = fields.recording.split(" ");
  const equipment = words[0] === "Startdate" && words[4] !== "X" ? words[4]?.replaceAll("_", " ") : undefined;
  const origin = { name: equipment ?? "Unknown device", simulated: words.includes(SIMULATED_WORD) };
  return equipment?.startsWith(REPLAY_PREFIX) ? replayOrigin(origin, equipment.slice(REPLAY_PREFIX.length)) : origin;
}

const streamTagOf = ({ transducer }: EdfSignal): string =>
  transducer.startsWith(STREAM_TAG) ? transducer.slice(STREAM_TAG.length) : "";

/**
 * The kind of each signal, or undefined for annotations, motion, contact, triggers and Emotiv's housekeeping.
 * A signal of unknown name is EEG unless its unit or rate sets it apart from the electrodes.
 */
function kindsOf({ signals }: EdfHeader, roles: readonly Role[], emotiv: boolean): (StreamKind | undefined)[] {
  const isData = (signal: EdfSignal, index: number): boolean =>
    !isAnnotation(signal) &&
    (emotiv
      ? ["electrode", "unknown"].includes(roles[index].kind)
      : !["motion", "contact"].includes(roles[index].kind) && !isTriggerRole(roles[index]));
  const data = signals.filter(isData);
  const untagged = data.filter((signal) => !streamTagOf(signal));
  const electrodes = untagged.filter(
    ({ label }) => roleOf(label).kind === "electrode" || (!emotiv && /^eeg/i.test(label)),
  );
  const unnamed = untagged.filter(({ label }) => !signalKindOf(label));
  const resembles = (signal: EdfSignal, others: readonly EdfSignal[]): boolean =>
    (signal.unit === "" || microvoltsPer(signal.unit) !== null) &&
    others.some((other) => other.samplesPerRecord === signal.samplesPerRecord);
  return signals.map((signal) => {
    if (!data.includes(signal)) return undefined;
    if (streamTagOf(signal)) return kindOfId(streamTagOf(signal)) ?? "other";
    if (isAuxiliary(signal.label) || isDeviceState(signal.label)) return "other";
    if (electrodes.includes(signal)) return "eeg";
    const named = signalKindOf(signal.label);
    // If no label names an electrode, a voltage at the same rate as the unnamed channels stays with them.
    if (electrodes.length === 0) return named && !resembles(signal, unnamed) ? named : "eeg";
    return named ?? (!emotiv && resembles(signal, electrodes) ? "eeg" : "other");
  });
}

/** The EEG's signals. `--channels` may choose or rename any data signal, whatever its label suggests. */
function eegPicks(
  name: string,
  { signals }: EdfHeader,
  kinds: readonly (StreamKind | undefined)[],
  wanted?: readonly string[],
): ChannelPick[] {
  const picksAt = (indexes: readonly number[]): ChannelPick[] =>
    namedPicks(
      indexes,
      indexes.map((index) => signals[index].label),
    );
  const data = [...kinds.keys()].filter((index) => kinds[index]);
  const eeg = data.filter((index) => kinds[index] === "eeg" && !streamTagOf(signals[index]));
  const isWanted = (index: number): boolean =>
    wanted?.some((label) => label.toLowerCase() === signals[index].label.toLowerCase()) ?? false;
  const staysInEeg =
    !wanted || (wanted.length === eeg.length && data.every((index) => eeg.includes(index) || !isWanted(index)));
  const found = picksAt(staysInEeg ? eeg : data);
  return found.length > 0 ? chooseChannels(name, found, wanted) : [];
}

function warningsFor(header: EdfHeader, groups: readonly StreamGroup[]): string[] {
  const list = (signals: readonly EdfSignal[]): string => signals.map((signal) => signal.label).join(", ");
  const [eeg, ...others] = groups.filter(({ kind }) => kind === "eeg");
  const limit = 2 ** (8 * header.bytesPerSample - 1);
  const overflowing = eeg?.signals.filter((signal) => signal.digitalMax > 2 * limit) ?? [];
  const warnings = others.map(
    ({ rateHz, signals }) =>
      `Analysis leaves out ${list(signals)}, sampled at ${rateHz} Hz beside EEG at ${eeg.rateHz} Hz. Exports keep them.`,
  );
  if (overflowing.length > 0) {
    const boundUv = Math.round(limit * Math.abs(overflowing[0].gain));
    warnings.push(
      `The header gives ${list(overflowing)} a range that the samples cannot hold, so their offset is lost and values beyond ±${boundUv} µV wrap around.`,
    );
  }
  return warnings;
}

/** `EmotivEvents` follows the first marker signal of each kind. */
const isEmotivsOwn = (roles: readonly Role[], index: number): boolean =>
  roles[index].kind !== "status" && indexOfRole(roles, roles[index].kind) === index;

export function layoutOf(name: string, header: EdfHeader, options: EdfOptions): EdfLayout {
  const { signals } = header;
  const roles = signals.map((signal): Role => (streamTagOf(signal) ? { kind: "unknown" } : roleOf(signal.label)));
  const has = (kind: Role["kind"]): boolean => indexOfRole(roles, kind) >= 0;
  const hasMems = signals.some((signal) => !streamTagOf(signal) && /counter_?mems/i.test(signal.label));
  const emotiv = hasMems || (has("counter") && signals.some(isEmotivCounter) && has("electrode"));
  const named = (picks: readonly ChannelPick[]): EdfSignal[] =>
    picks.map(({ index, name: label }) => ({ ...signals[index], label }));

  const kinds = kindsOf(header, roles, emotiv);
  const picks = eegPicks(name, header, kinds, options.channels);
  const eeg = groupByRate(
    name,
    header,
    named(picks).map((signal) => inMicrovolts(signal, options)),
  );
  const main = eeg.findIndex((group) => group.signals.some((signal) => roleOf(signal.label).kind === "electrode"));
  if (main > 0) eeg.unshift(...eeg.splice(main, 1));
  const [motion] = groupByRate(name, header, named(picksOf(roles, "motion")));
  const [contact] = groupByRate(name, header, named(picksOf(roles, "contact")));

  const groups: StreamGroup[] = [];
  const addGroup = (group: SignalGroup, kind: StreamKind): void => {
    const [first] = group.signals;
    const fillLabel = streamTagOf(first) ? SIGNAL_FILL_PREFIX + first.label : FILL_LABEL;
    // The ids "motion" and "contact" belong to the headset.
    groups.push({
      ...group,
      kind,
      fillLabel,
      id: nextStreamId([...groups, { id: "motion" }, { id: "contact" }], kind),
    });
  };
  for (const group of eeg) addGroup(group, "eeg");
  const streamKeys = signals.map((signal, index) =>
    picks.some((pick) => pick.index === index) ? "" : streamTagOf(signal) || (kinds[index] !== "eeg" && kinds[index]),
  );
  for (const key of new Set(streamKeys.filter(Boolean))) {
    const own = signals.filter((_, index) => streamKeys[index] === key);
    for (const group of groupByRate(name, header, own)) addGroup(group, kinds[streamKeys.indexOf(key)] ?? "other");
  }
  return {
    format: formatName(header, roles, emotiv),
    origin: originOf(header, emotiv),
    roles,
    emotiv,
    groups,
    motion,
    contact,
    annotations: signals.filter(isAnnotation),
    triggers: signals.filter((_, index) => isTriggerRole(roles[index]) && !(emotiv && isEmotivsOwn(roles, index))),
    warnings: [
      ...warningsFor(header, groups),
      ...overriddenUnits(
        named(picks).map(({ unit }) => microvoltsPer(unit)),
        options,
      ),
    ],
  };
}

export const motionOnly = (name: string): UserError =>
  new UserError("no-eeg", {
    problem: `"${name}" holds only head motion.`,
    remedy: `Open "${name.replace(/\.(md|motion)(\.[eb]df)$/i, "$2")}" beside it, which brings this motion with it.`,
  });
