import * as z from "zod";
import type { Problem } from "../../core/errors.ts";
import type { Device } from "../../devices/listing.ts";
import { command, returns, topic } from "../define.ts";

const port = z.int().min(1).max(65535);

export const lslChoiceSchema = z.object({
  eeg: z.boolean().default(false),
  motion: z.boolean().default(false),
  /** Streams of every kind other than EEG, contact and motion. */
  otherStreams: z.boolean().default(false),
  markers: z.boolean().default(false),
  /** The markers as numbers, for programs that take no text. */
  markerCodes: z.boolean().default(false),
  predictions: z.boolean().default(false),
  indices: z.boolean().default(false),
  /** Other programs' streams whose markers are recorded. */
  markerStreams: z.array(z.string().min(1).max(300)).max(32).readonly().default([]),
});
export type LslChoice = z.infer<typeof lslChoiceSchema>;

export const oscChoiceSchema = z.object({
  enabled: z.boolean().default(false),
  host: z.string().trim().min(1).max(253).default("127.0.0.1"),
  port: port.default(9000),
});
export type OscChoice = z.infer<typeof oscChoiceSchema>;

export const cortexChoiceSchema = z.object({
  clientId: z.string().trim().max(200),
  port,
  /** Of a certificate that the operator confirmed; empty for none. */
  fingerprint: z.string().regex(/^(([0-9A-F]{2}:){31}[0-9A-F]{2})?$/),
});
export type CortexChoice = z.infer<typeof cortexChoiceSchema>;

export type IntegrationsState = {
  readonly lsl: LslChoice & {
    readonly libraryName?: string;
    readonly sending: readonly string[];
    readonly receiving: readonly string[];
    readonly problem?: Problem;
  };
  readonly osc: OscChoice & { readonly problem?: Problem };
  /** The secret itself never leaves the host. */
  readonly cortex: CortexChoice & {
    readonly hasSecret: boolean;
    readonly secretIsKept: boolean;
    readonly caName?: string;
  };
};

/** For a change of some settings. `partial` alone would reset each of the others to its default. */
const changeOf = <Shape extends Record<string, z.ZodDefault>>({ shape }: z.ZodObject<Shape>) =>
  z
    .object(
      Object.fromEntries(Object.entries(shape).map(([key, field]) => [key, field.unwrap()])) as {
        [Key in keyof Shape]: ReturnType<Shape[Key]["unwrap"]>;
      },
    )
    .partial();

/** Null forgets the file. */
const fileChoice = z.string().nullable().optional();

export const integrationsCommands = {
  "integrations.setLsl": command(changeOf(lslChoiceSchema).extend({ libraryFileId: fileChoice }), returns()),
  /** Asks the local network, for about a second. */
  "integrations.findStreams": command(z.void(), returns<{ eeg: Device[]; markers: string[] }>()),
  "integrations.setOsc": command(changeOf(oscChoiceSchema), returns()),
  /** An empty secret forgets it. */
  "integrations.setCortex": command(
    cortexChoiceSchema.partial().extend({ secret: z.string().trim().max(500).optional(), caFileId: fileChoice }),
    returns(),
  ),
};

export const integrationsTopics = {
  integrations: topic<IntegrationsState>(),
};
