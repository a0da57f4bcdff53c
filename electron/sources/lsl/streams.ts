import type { Device } from "../../../shared/devices/listing.ts";
import type { ForeignStream } from "../../../shared/formats/xdf/foreign/inventory.ts";
import { chooseSignals, holdsMarkers, type Signal } from "../../../shared/formats/xdf/foreign/signals.ts";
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

export const eegDevices = (streams: readonly LiveStream[]): Device[] =>
  streams.filter(holdsEeg).map((stream, _, eegStreams) => {
    const { name, type, channelCount, rateHz, hostname, sourceId } = stream;
    const address = addressOf(stream, eegStreams);
    const place = address.endsWith(`#${sourceId}`) ? `${hostname} (${sourceId})` : hostname;
    const description = `${type || "No type"}, ${channelCount} channels at ${rateHz} Hz, on ${place}`;
    return { kind: "lsl", source: `lsl:${address}`, name, description };
  });
