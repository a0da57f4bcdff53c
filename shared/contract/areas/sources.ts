import * as z from "zod";
import type { OptionField } from "../../core/option-fields.ts";
import type { DeviceList, SourceDescription } from "../../devices/listing.ts";
import { SIMULATOR_LINKS, type SimulatorState } from "../../devices/simulator/state.ts";
import { readOptionsSchema } from "../../formats/read-options-schema.ts";
import { command, returns, topic } from "../define.ts";

/** A kind of source, as the chooser shows it. */
export type SourceChoice = SourceDescription & { readonly fields: readonly OptionField[]; readonly canList: boolean };

const steering = z
  .object({
    valence: z.number().min(-1).max(1),
    arousal: z.number().min(-1).max(1),
    wandering: z.boolean(),
    eyesClosed: z.boolean(),
    movement: z.number().min(0).max(1),
    badContacts: z.array(z.string().max(10)).max(32).readonly(),
    lossShare: z.number().min(0).max(1),
    link: z.enum(SIMULATOR_LINKS),
  })
  .partial();

export const sourcesCommands = {
  /** Searches for one source's devices. The default, the Emotiv receivers, is quick enough to poll. */
  "sources.list": command(z.object({ kind: z.string() }).default({ kind: "epoc" }), returns<DeviceList>()),
  "sources.listPorts": command(z.void(), returns<DeviceList>()),
  /** Any further key is an option of the source, and is checked by the source's own schema. With `add`, it joins those that are connected. */
  "sources.connect": command(
    z.looseObject({ source: z.string().max(300), seed: z.int().min(0).optional(), add: z.boolean().optional() }),
    returns(),
  ),
  /** Takes one of several sources out, by its name in the status. */
  "sources.remove": command(z.object({ name: z.string() }), returns()),
  "sources.replay": command(
    z.object({ fileId: z.string(), read: readOptionsSchema.optional(), speed: z.number().min(1).max(8).default(1) }),
    returns(),
  ),
  "sources.steer": command(steering, returns()),
  "sources.blink": command(z.void(), returns()),
};

export const sourcesTopics = {
  sources: topic<readonly SourceChoice[]>(),
  /** The Bluetooth devices that were last connected, the latest first. */
  rememberedDevices: topic<readonly string[]>(),
  /** Null unless the simulator is the source. */
  simulator: topic<SimulatorState | null>(),
};
