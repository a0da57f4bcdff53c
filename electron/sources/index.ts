import { existsSync } from "node:fs";
import { basename } from "node:path";
import * as z from "zod";
import { toProblem, UserError } from "../../shared/core/errors.ts";
import type { DeviceList } from "../../shared/devices/listing.ts";
import { openAnyRecording } from "../storage/open-recording.ts";
import { bluetooth } from "./bluetooth/source.ts";
import { capture } from "./capture.ts";
import { cortex } from "./cortex/source.ts";
import { epoc } from "./epoc/source.ts";
import { lsl } from "./lsl/source.ts";
import { mindWave } from "./mindwave/source.ts";
import { replaySource } from "./replay.ts";
import { simulator } from "./simulator.ts";
import type { LiveSource, SourceSettings, SourceType } from "./source-type.ts";

export const SOURCES: readonly SourceType[] = [
  // One line for each source.
  epoc,
  bluetooth,
  mindWave,
  cortex,
  lsl,
  simulator,
  capture,
];

/** Such as "epoc, mindwave:PORT, cortex". */
export const SOURCE_SYNTAX: string = SOURCES.map(({ name, argument }) =>
  argument?.isRequired ? `${name}:${argument.name}` : name,
).join(", ");

/** Splits `name` or `name:argument`. The type is undefined if no source has that name. */
export function parseSource(spec: string): { type?: SourceType; argument?: string } {
  const [, name, argument] = spec.match(/^([^:]+)(?::(.*))?$/s) ?? [];
  return { type: SOURCES.find((type) => type.name === name), argument: argument || undefined };
}

export const unknownSource = (spec: string): UserError =>
  new UserError("unknown-source", {
    problem: `"${spec}" is neither a source nor a file.`,
    remedy: `Give ${SOURCE_SYNTAX} or the path of a recording.`,
  });

/** The values that are options of this source, checked, with the defaults filled in. */
export function sourceOptions({ options, label }: SourceType, values: object): Record<string, unknown> {
  const { data = {}, error } = options?.safeParse(values) ?? {};
  if (!error) return data;
  throw new UserError("bad-input", {
    problem: `${label}: ${z.prettifyError(error)}`,
    remedy: "Correct it and try again.",
  });
}

/** `spec` names a source, such as `epoc` or `mindwave:COM3`, or else is the path of a recording to replay. */
export function createSource(spec: string, options: SourceSettings & Record<string, unknown> = {}): LiveSource {
  const { type, argument } = parseSource(spec);
  if (type) return type.create(argument, { ...options, ...sourceOptions(type, options) });
  if (!existsSync(spec) && !/[./\\]/.test(spec)) throw unknownSource(spec);
  return replaySource(() => openAnyRecording(spec, options.read), options.speed ?? 1, basename(spec));
}

/** Searches for the devices of the named sources, or of all. */
export async function listDevices(names?: readonly string[], settings: SourceSettings = {}): Promise<DeviceList> {
  const types = SOURCES.filter(({ name }) => names?.includes(name) ?? true);
  const searches = types.map(async (type): Promise<DeviceList> => {
    const kind = type.name;
    try {
      const devices = (await type.list?.(settings)) ?? [];
      return { devices: devices.map((device) => ({ kind, ...device })), unavailable: [] };
    } catch (error) {
      return { devices: [], unavailable: [{ kind, ...toProblem(error) }] };
    }
  });
  const found = await Promise.all(searches);
  return { devices: found.flatMap((list) => list.devices), unavailable: found.flatMap((list) => list.unavailable) };
}
