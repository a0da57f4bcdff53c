import { electrodeName } from "../core/electrodes.ts";
import { type Channel, MOTION_CHANNELS, STREAM_KINDS, type StreamKind } from "../core/stream.ts";
import { columnKey } from "./text/table.ts";

const SIMPLE_ROLES = {
  time: /^(time|times|timestamp|timestamps|t|seconds|elapsed|time\d+hz)(s|sec|secs|seconds|ms)?$/,
  counter: /^(eeg)?counter$/,
  interpolated: /^(eeg)?interpolated?$/,
  marker:
    /^(eeg)?((markers?|mrk|events?|trig(gers?)?|trg|stim(ulus)?|ttl)(channel|ch|codes?|id|value|in(put)?)?\d*|sti\d*|annotations?|elements)$/,
  markerDuration: /^(markerdurationsec|eventduration)$/,
  markerTime: /^eventdate$/,
  markerIndex: /^markerindex$/,
  markerType: /^markertype$/,
  markerValue: /^markervalueint$/,
  hardwareMarker: /^(eeg)?(markerhardware|hardwaremarker)$/,
  status: /^status(channel)?$/,
  neuroskyRaw: /^(eeg)?raw(eeg|data|value|wave|signal)?$/,
  poorSignal: /^(poorsignal(level|quality)?|signallevel)$/,
  simulated: /^simulated$/,
} as const;

/** What a column of a table, or a signal of an EDF file, holds. */
export type Role =
  | { readonly kind: "electrode" | "contact" | "motion"; readonly name: string }
  | { readonly kind: keyof typeof SIMPLE_ROLES | "housekeeping" | "unknown" };

const HOUSEKEEPING_PREFIX = /^(cq|eq|pm|pow|mc|fe|mot)[._]/i;
const HOUSEKEEPING =
  /^$|^unnamed|^unknown|quality|battery|timestamp|mems$|rawcq|^(sync|epoch|index|date|ref\d*|cms|drl|class|label|tick|zvalue)$/;

const MOTION_NAMES: ReadonlyMap<string, string> = new Map([
  ...Object.values(MOTION_CHANNELS).flatMap((names) => names.map((name) => [name.toLowerCase(), name] as const)),
  // emokit's two gyroscope axes.
  ["xvalue", "gyroX"],
  ["yvalue", "gyroY"],
]);

/** Decides by the label alone, in any letter case, because Emotiv's files give every signal the unit µV. */
export function roleOf(label: string): Role {
  const electrode = electrodeName(label);
  if (electrode) return { kind: "electrode", name: electrode };
  const graded = /^cq[._ -]/i.test(label) ? electrodeName(label.slice(3)) : null;
  if (graded) return { kind: "contact", name: graded };
  const key = columnKey(label);
  const motion = MOTION_NAMES.get(key.replace(/^mot/, ""));
  if (motion) return { kind: "motion", name: motion };
  const simple = Object.entries(SIMPLE_ROLES).find(([, pattern]) => pattern.test(key));
  if (simple) return { kind: simple[0] as keyof typeof SIMPLE_ROLES };
  return { kind: HOUSEKEEPING_PREFIX.test(label) || HOUSEKEEPING.test(key) ? "housekeeping" : "unknown" };
}

/** A column or signal that goes into a stream. */
export type ChannelPick = { readonly index: number; readonly name: string };

export const picksOf = (roles: readonly Role[], kind: "electrode" | "contact" | "motion"): ChannelPick[] =>
  roles.flatMap((role, index) => (role.kind === kind ? [{ index, name: role.name }] : []));

/** The index of the first column with a role, or −1. */
export const indexOfRole = (roles: readonly Role[], kind: Role["kind"]): number =>
  roles.findIndex((role) => role.kind === kind);

export const isTriggerRole = ({ kind }: Role): boolean =>
  kind === "marker" || kind === "status" || kind === "hardwareMarker";

const SIGNAL_KINDS: readonly (readonly [StreamKind, RegExp])[] = [
  ["ecg", /\b(ecg|ekg)/],
  ["ppg", /\b(ppg|bvp|pleth?\b|plethysmo|pulse ?(wave|ox))/],
  ["eda", /\b(eda\b|gsr|scl\b|skin ?conduct|electrodermal)/],
  ["heartbeats", /\b(rr|ibi|ppi|heartbeats?)\b/],
  ["other", /\b(resp(iration|iratory)?|temp(erature)?|spo|sao|hr|heart ?rate)\b/],
];

/** The kind of body signal that a channel's label or a stream's type names, if it names one. */
export function signalKindOf(label: string): StreamKind | undefined {
  const words = label.toLowerCase().replace(/[^a-z]+/g, " ");
  return SIGNAL_KINDS.find(([, pattern]) => pattern.test(words))?.[0];
}

/** Splits a column's name such as `EDA (uS)` into the channel's name and unit. */
export function channelOfColumn(column: string): Channel {
  const [, name = column, unit = ""] = /^(.+?)\s*[([]([^()[\]]*)[)\]]$/.exec(column) ?? [];
  return { name, unit };
}

/** The reverse of `channelOfColumn`. */
export const columnOfChannel = ({ name, unit }: Channel): string =>
  unit || /[)\]]$/.test(name) ? `${name} (${unit})` : name;

/** The kind in a stream id such as "ecg-2". */
export const kindOfId = (id: string): StreamKind | undefined =>
  STREAM_KINDS.find((kind) => kind === id.replace(/-?\d+$/, ""));
