import { existsSync } from "node:fs";
import { toProblem, UserError } from "../../shared/core/errors.ts";
import type { Device, DeviceKind, DeviceList } from "../../shared/devices/listing.ts";
import { openRecording } from "../storage/open-recording.ts";
import { listReceivers } from "./epoc/receivers.ts";
import { epocSource } from "./epoc/source.ts";
import type { LiveSource, SourceOptions } from "./options.ts";
import { replaySource } from "./replay.ts";
import { simulatorSource } from "./simulator.ts";

export type { LiveSource, SourceOptions };

type Kind = {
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
  epoc: { create: (serial) => epocSource(serial), list: listReceivers },
  simulator: { create: (_, options) => simulatorSource(options), list: async () => [SIMULATOR] },
};

/** `spec` is a kind of source, such as `epoc` or `mindwave:COM3`, or else the path of a recording to replay. */
export function createSource(spec: string, options: SourceOptions = {}): LiveSource {
  const [, name, argument] = spec.match(/^([a-z]+)(?::(.*))?$/s) ?? [];
  if (Object.hasOwn(KINDS, name)) return KINDS[name].create(argument || undefined, options);
  if (existsSync(spec) || /[./\\]/.test(spec))
    return replaySource(() => openRecording(spec, options.read), options.speed ?? 1);
  throw new UserError("unknown-source", {
    problem: `"${spec}" is neither a source nor a file.`,
    remedy: "Give epoc, simulator, mindwave:PORT, cortex, lsl:NAME or the path of a recording.",
  });
}

export async function listDevices(options: SourceOptions = {}): Promise<DeviceList> {
  const searches = Object.entries(KINDS).map(async ([kind, { list }]): Promise<DeviceList> => {
    try {
      return { devices: (await list?.(options)) ?? [], unavailable: [] };
    } catch (error) {
      return { devices: [], unavailable: [{ kind: kind as DeviceKind, ...toProblem(error) }] };
    }
  });
  const found = await Promise.all(searches);
  return { devices: found.flatMap((list) => list.devices), unavailable: found.flatMap((list) => list.unavailable) };
}
