import { electrodeName } from "../core/electrodes.ts";
import { type Channel, MOTION_CHANNELS, STREAM_KINDS, type StreamKind } from "../core/stream.ts";
import { columnKey } from "./text/table.ts";

const SIMPLE_ROLES = {
  time: /^((unix|epoch|lsl|system|local|device|sample|elapsed|date)?(times?|timestamps?)|t|seconds|elapsed|time\d+hz|millis|micros)([mnuµμ]?(s|secs?)|(milli|micro|nano)(s|seconds)?|seconds)?$/,
  counter: /^((eeg|packet|sample)?counter|cnt|sample(index|count|number)|pack(age|et)(num|number|id))$/,
  valid: /^valid(ationindicator)?$/,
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

const ROLE_PATTERNS = Object.entries(SIMPLE_ROLES);

/** What a column of a table, or a signal of an EDF file, holds. */
export type Role =
  | { readonly kind: "electrode" | "contact" | "motion"; readonly name: string }
  | { readonly kind: keyof typeof SIMPLE_ROLES | "housekeeping" | "unknown" };

const HOUSEKEEPING_PREFIX = /^(cq|eq|pm|pow|mc|fe|mot)[._]/i;
const HOUSEKEEPING =
  /^$|^unnamed|^unknown|quality|battery|timestamp|mems$|rawcq|^(sync|epoch|index|date|ref\d*|cms|drl|class|label|tick|zvalue|other\d*|notused\d*|headbandon|bat|dt|deltatime|(delta|theta|alpha|beta|gamma|hsi)(tp|af)\d+)$/;

const MOTION_NAMES: ReadonlyMap<string, string> = new Map([
  ...Object.values(MOTION_CHANNELS).flatMap((names) => names.map((name) => [name.toLowerCase(), name] as const)),
  // emokit's two gyroscope axes.
  ["xvalue", "gyroX"],
  ["yvalue", "gyroY"],
]);

const SENSOR =
  /^(?:(acc)(?:el(?:erometer|eration)?)?|(gyr)(?:o(?:scope)?)?|(mag)(?:netometer)?)(?:([xyz])|channel([012]))$/;

/** The motion channel that a label such as `MOT.AccX`, `Accelerometer_X (g)` or `Accel Channel 0` stands for. */
export function motionName(label: string): string | undefined {
  if (!/acc|gyr|mag|q\d|dir|value/i.test(label)) return undefined;
  const key = columnKey(channelOfColumn(label).name).replace(/^mot/, "");
  // Brain Products calls its accelerometer's axes x_dir, y_dir and z_dir.
  const [, acc, gyr, mag, axis, number] = SENSOR.exec(key.replace(/^([xyz])dir$/, "acc$1")) ?? [];
  const sensor = acc ?? mag ?? (gyr && "gyro");
  return MOTION_NAMES.get(sensor ? sensor + (axis ?? "xyz"[Number(number)]) : key);
}

/** Decides by the label alone, in any letter case, because Emotiv's files give every signal the unit µV. */
export function roleOf(label: string): Role {
  const electrode = electrodeName(label);
  if (electrode) return { kind: "electrode", name: electrode };
  const graded = /^cq[._ -]/i.test(label) ? electrodeName(label.slice(3)) : null;
  if (graded) return { kind: "contact", name: graded };
  const key = columnKey(label);
  const motion = motionName(label);
  if (motion) return { kind: "motion", name: motion };
  const simple = ROLE_PATTERNS.find(([, pattern]) => pattern.test(key));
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

/** Whether a label names a spare input, or has the signal type EOG or EMG as a word of its own. None of these is EEG. */
export const isAuxiliary = (label: string): boolean =>
  /(^|[^a-z])(aux(iliary|[lr])?|eog|emg|analog|digital)([^a-z]|$)/i.test(label);

/** Whether a label names a counter, a clock or a battery level. */
export const isDeviceState = (label: string): boolean =>
  /battery/i.test(label) || ["time", "counter", "valid"].includes(roleOf(label).kind);

/** The kind of body signal that a channel's label or a stream's type names, if it names one. */
export function signalKindOf(label: string): StreamKind | undefined {
  const words = label.toLowerCase().replace(/[^a-z]+/g, " ");
  return SIGNAL_KINDS.find(([, pattern]) => pattern.test(words))?.[0] ?? (isAuxiliary(label) ? "other" : undefined);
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
