import { UserError } from "../../core/errors.ts";
import type { ReadOptions } from "../../core/recording.ts";
import type { Origin } from "../../core/stream.ts";
import {
  channelNamesFor,
  chooseChannels,
  MAX_AMPLITUDE,
  MAX_RATE_HZ,
  microvoltsPer,
  UV_PER_UNIT,
} from "../channels.ts";
import { unusedUnits } from "../read-options.ts";
import { indexOfRole, type Pick, picksOf, type Role, roleOf } from "../roles.ts";
import { quoted } from "../text/table.ts";
import { badEdf, type EdfHeader, type EdfSignal } from "./header.ts";

/** Ends the recording field of a file whose signal is simulated. */
export const SIMULATED_WORD = "SIMULATED";

/** Signals of one rate that make up a stream. Each `label` is the channel's name. */
export type SignalGroup = { readonly rateHz: number; readonly signals: readonly EdfSignal[] };

/** What each signal of a file is for. */
export type EdfLayout = {
  readonly format: string;
  readonly origin: Origin;
  readonly roles: readonly Role[];
  readonly emotiv: boolean;
  /** The EEG first, then the signals of other rates. Empty in a file without signals. */
  readonly groups: readonly SignalGroup[];
  readonly motion?: SignalGroup;
  readonly contact?: SignalGroup;
  readonly annotations: readonly EdfSignal[];
  readonly warnings: readonly string[];
};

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

function inMicrovolts(signal: EdfSignal, options: ReadOptions): EdfSignal {
  const factor = microvoltsPer(signal.unit) ?? (signal.unit === "" ? UV_PER_UNIT[options.units ?? "uv"] : null);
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
  return { name: equipment ?? "Unknown device", simulated: words.includes(SIMULATED_WORD) };
}

/** Emotiv's files mix electrodes with dozens of other signals. In anyone else's, every ordinary signal is a channel. */
function eegPicks(header: EdfHeader, roles: readonly Role[], emotiv: boolean): Pick[] {
  const isChannel = (index: number): boolean =>
    emotiv
      ? roles[index].kind === "electrode"
      : !isAnnotation(header.signals[index]) && !["motion", "contact", "status"].includes(roles[index].kind);
  const indexes = [...roles.keys()].filter(isChannel);
  const names = channelNamesFor(indexes.map((index) => header.signals[index].label));
  return indexes.map((index, position) => ({ index, name: names[position] }));
}

function warningsFor(header: EdfHeader, groups: readonly SignalGroup[]): string[] {
  const list = (signals: readonly EdfSignal[]): string => signals.map((signal) => signal.label).join(", ");
  const [eeg, ...others] = groups;
  const limit = 2 ** (8 * header.bytesPerSample - 1);
  const overflowing = eeg?.signals.filter((signal) => signal.digitalMax > 2 * limit) ?? [];
  const warnings = others.map(
    ({ rateHz, signals }) =>
      `Analysis and export leave out ${list(signals)}, sampled at ${rateHz} Hz beside EEG at ${eeg.rateHz} Hz.`,
  );
  if (overflowing.length > 0) {
    const boundUv = Math.round(limit * Math.abs(overflowing[0].gain));
    warnings.push(
      `The header gives ${list(overflowing)} a range that the samples cannot hold, so their offset is lost and values beyond ±${boundUv} µV wrap around.`,
    );
  }
  return warnings;
}

export function layoutOf(name: string, header: EdfHeader, options: ReadOptions): EdfLayout {
  const roles = header.signals.map((signal) => roleOf(signal.label));
  const has = (kind: Role["kind"]): boolean => indexOfRole(roles, kind) >= 0;
  const hasMems = header.signals.some((signal) => /counter_?mems/i.test(signal.label));
  const emotiv = hasMems || (has("counter") && has("electrode"));
  const named = (picks: readonly Pick[]): EdfSignal[] =>
    picks.map(({ index, name: label }) => ({ ...header.signals[index], label }));

  const found = eegPicks(header, roles, emotiv);
  const picks = found.length > 0 ? chooseChannels(name, found, options.channels) : [];
  const groups = groupByRate(
    name,
    header,
    named(picks).map((signal) => inMicrovolts(signal, options)),
  );
  const main = groups.findIndex((group) => group.signals.some((signal) => roleOf(signal.label).kind === "electrode"));
  if (main > 0) groups.unshift(...groups.splice(main, 1));
  return {
    format: formatName(header, roles, emotiv),
    origin: originOf(header, emotiv),
    roles,
    emotiv,
    groups,
    motion: groupByRate(name, header, named(picksOf(roles, "motion")))[0],
    contact: groupByRate(name, header, named(picksOf(roles, "contact")))[0],
    annotations: header.signals.filter(isAnnotation),
    warnings: [
      ...warningsFor(header, groups),
      ...unusedUnits(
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
