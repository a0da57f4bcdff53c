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

const needsHostname = (name: string, streams: readonly LiveStream[]): boolean =>
  name.includes("@") || streams.filter((stream) => stream.name === name).length > 1;

export const eegDevices = (streams: readonly LiveStream[]): Device[] =>
  streams
    .filter((stream) => !/mocap|motion/i.test(`${stream.type} ${stream.name}`) && signalsOf([stream]).length > 0)
    .map(({ name, type, channelCount, rateHz, hostname }) => ({
      kind: "lsl",
      source: needsHostname(name, streams) ? `lsl:${name}@${hostname}` : `lsl:${name}`,
      name,
      description: `${type || "No type"}, ${channelCount} channels at ${rateHz} Hz, on ${hostname}`,
    }));
