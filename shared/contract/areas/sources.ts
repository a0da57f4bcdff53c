import * as z from "zod";
import type { DeviceList } from "../../devices/listing.ts";
import { SIMULATOR_LINKS, type SimulatorState } from "../../devices/simulator/state.ts";
import { command, returns, topic } from "../define.ts";

/** A device, never a path: files are replayed by their identifiers. */
const deviceSpec = z
  .string()
  .max(300)
  .regex(/^(simulator|cortex|epoc|mindwave|lsl)(:.+)?$/);

const readOptions = z.object({
  rateHz: z.number().positive().optional(),
  channels: z.array(z.string().max(100)).max(1024).optional(),
  units: z.enum(["uv", "v", "neurosky"]).optional(),
});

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
  /** The Emotiv receivers, which is quick enough to ask again and again. */
  "sources.list": command(z.void(), returns<DeviceList>()),
  "sources.listPorts": command(z.void(), returns<DeviceList>()),
  "sources.connect": command(
    z.object({ source: deviceSpec, rateHz: z.literal([128, 256]).optional(), seed: z.int().min(0).optional() }),
    returns(),
  ),
  "sources.replay": command(
    z.object({ fileId: z.string(), read: readOptions.optional(), speed: z.number().min(1).max(8).default(1) }),
    returns(),
  ),
  "sources.steer": command(steering, returns()),
  "sources.blink": command(z.void(), returns()),
};

export const sourcesTopics = {
  /** Null unless the simulator is the source. */
  simulator: topic<SimulatorState | null>(),
};
