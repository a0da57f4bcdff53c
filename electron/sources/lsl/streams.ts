import type { Device } from "../../../shared/devices/listing.ts";
import type { ForeignStream } from "../../../shared/formats/xdf/foreign/inventory.ts";
import {
  chooseSignals,
  holdsMarkers,
  type Signal,
  signalsWithoutEeg,
} from "../../../shared/formats/xdf/foreign/signals.ts";
import { parseStreamHeader } from "../../../shared/formats/xdf/foreign/stream-header.ts";
import type { FoundStream } from "./messages.ts";
import { askLsl } from "./process.ts";

export type LiveStream = ForeignStream & { readonly hostname: string };

/** A live stream has the header that it would have in an XDF file, so the same rules pick its channels. */
export const liveStreams = (found: readonly FoundStream[]): LiveStream[] =>
  found.flatMap(({ xml, hostname }, number) => {
    const header = parseStreamHeader(xml);
    return header ? [{ ...header, hostname, number, headerOffset: 0, clockReadings: [], sampleCount: 1 }] : [];
  });

/** The EEG, then the other signals; empty if the streams hold no EEG. */
export function signalsOf(streams: readonly LiveStream[]): Signal[] {
  try {
    const signals = chooseSignals(streams, "", {});
    return signals[0].info.kind === "eeg" ? signals : [];
  } catch {
    return [];
  }
}

export const findStreams = (libraryPath: string | undefined): Promise<LiveStream[]> =>
  askLsl(libraryPath, { kind: "list" }, (reply) => (reply.kind === "listed" ? liveStreams(reply.streams) : undefined));

export const markerStreamNames = (streams: readonly LiveStream[]): string[] => [
  ...new Set(streams.filter(holdsMarkers).map(({ name }) => name)),
];

export const holdsEeg = (stream: LiveStream): boolean =>
  !/mocap|motion|^acc|^gyro/i.test(`${stream.type} ${stream.name}`) && signalsOf([stream]).length > 0;

/** The shortest of `NAME`, `NAME@COMPUTER` and `NAME@COMPUTER#SOURCE-ID` that tells the stream from the others. */
function addressOf({ name, hostname, sourceId }: LiveStream, streams: readonly LiveStream[]): string {
  const alike = streams.filter((stream) => stream.name === name);
  if (sourceId && alike.filter((stream) => stream.hostname === hostname).length > 1)
    return `${name}@${hostname}#${sourceId}`;
  return alike.length > 1 || name.includes("@") ? `${name}@${hostname}` : name;
}

/** Beside `X-EEG`, EmotivPRO and Circumplex send a headset's other signals as `X-Motion`, `X-Contact-Quality` and so on. */
export const companionPrefix = (name: string): string | undefined => name.match(/^(.*-)EEG$/s)?.[1];

export const eegDevices = (streams: readonly LiveStream[]): Device[] => devicesOf(streams.filter(holdsEeg));

/** The EEG streams, and then every other stream of numbers that does not come with one of them. */
export function signalDevices(streams: readonly LiveStream[]): Device[] {
  const headsets = streams.filter(holdsEeg);
  const comesWithEeg = ({ name }: LiveStream): boolean =>
    headsets.some((eeg) => name === eeg.name || name.startsWith(companionPrefix(eeg.name) ?? "\0"));
  const others = streams.filter((stream) => !comesWithEeg(stream) && signalsWithoutEeg([stream]).length > 0);
  return [...devicesOf(headsets), ...devicesOf(others)];
}

const devicesOf = (streams: readonly LiveStream[]): Device[] =>
  streams.map((stream) => {
    const { name, type, channelCount, rateHz, hostname, sourceId } = stream;
    const address = addressOf(stream, streams);
    const place = address.endsWith(`#${sourceId}`) ? `${hostname} (${sourceId})` : hostname;
    const rate = rateHz > 0 ? `${rateHz} Hz` : "no fixed rate";
    const description = `${type || "No type"}, ${channelCount} channels at ${rate}, on ${place}`;
    return { kind: "lsl", source: `lsl:${address}`, name, description };
  });
