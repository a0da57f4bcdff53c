import { existsSync } from "node:fs";
import { toProblem, UserError } from "../../shared/core/errors.ts";
import type { Device, DeviceKind, DeviceList } from "../../shared/devices/listing.ts";
import { openRecording } from "../storage/open-recording.ts";
import { cortexSettingsFromEnvironment } from "./cortex/settings.ts";
import { cortexSource } from "./cortex/source.ts";
import { listReceivers } from "./epoc/receivers.ts";
import { epocSource } from "./epoc/source.ts";
import { lslSource } from "./lsl/source.ts";
import { eegDevices, findStreams } from "./lsl/streams.ts";
import { listSerialPorts } from "./mindwave/serial.ts";
import { mindWaveSource } from "./mindwave/source.ts";
import type { LiveSource, SourceOptions } from "./options.ts";
import { replaySource } from "./replay.ts";
import { simulatorSource } from "./simulator.ts";

export type { LiveSource, SourceOptions };

type Kind = {
  readonly name: string;
  /** `argument` is what follows the colon in `kind:argument`. */
  create(argument: string | undefined, options: SourceOptions): LiveSource;
  list?(options: SourceOptions): Promise<Device[]>;
};

const SIMULATOR: Device = {
  kind: "simulator",
  source: "simulator",
  name: "Simulator",
  description: "A simulated EPOC X and wearer",
};

const KINDS: Readonly<Record<string, Kind>> = {
  epoc: { name: "Emotiv headset", create: (serial) => epocSource(serial), list: listReceivers },
  mindwave: { name: "MindWave", create: mindWaveSource, list: listSerialPorts },
  cortex: {
    name: "Emotiv Cortex",
    create: (id, { cortex = cortexSettingsFromEnvironment }) => cortexSource(id, cortex),
  },
  lsl: {
    name: "LSL stream",
    create: (name, { liblslPath }) => lslSource(name, liblslPath),
    list: async ({ liblslPath }) => eegDevices(await findStreams(liblslPath)),
  },
  simulator: { name: "Simulator", create: (_, options) => simulatorSource(options), list: async () => [SIMULATOR] },
};

function parse(spec: string): { kind?: Kind; argument?: string } {
  const [, name, argument] = spec.match(/^([a-z]+)(?::(.*))?$/s) ?? [];
  return Object.hasOwn(KINDS, name) ? { kind: KINDS[name], argument: argument || undefined } : {};
}

/** `spec` is a kind of source, such as `epoc` or `mindwave:COM3`, or else the path of a recording to replay. */
export function createSource(spec: string, options: SourceOptions = {}): LiveSource {
  const { kind, argument } = parse(spec);
  if (kind) return kind.create(argument, options);
  const isPath = existsSync(spec) || /[./\\]/.test(spec);
  if (isPath) return replaySource(() => openRecording(spec, options.read), options.speed ?? 1);
  throw new UserError("unknown-source", {
    problem: `"${spec}" is neither a source nor a file.`,
    remedy: "Give epoc, simulator, mindwave:PORT, cortex, lsl:NAME or the path of a recording.",
  });
}

/** For people. */
export const sourceName = (spec: string): string => parse(spec).kind?.name ?? spec;

export async function listDevices(
  kinds: readonly DeviceKind[] = ["epoc", "mindwave", "lsl", "simulator"],
  options: SourceOptions = {},
): Promise<DeviceList> {
  const searches = kinds.map(async (kind): Promise<DeviceList> => {
    try {
      return { devices: (await KINDS[kind].list?.(options)) ?? [], unavailable: [] };
    } catch (error) {
      return { devices: [], unavailable: [{ kind, ...toProblem(error) }] };
    }
  });
  const found = await Promise.all(searches);
  return { devices: found.flatMap((list) => list.devices), unavailable: found.flatMap((list) => list.unavailable) };
}
