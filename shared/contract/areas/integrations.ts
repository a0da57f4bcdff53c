import * as z from "zod";
import type { Problem } from "../../core/errors.ts";
import type { Device } from "../../devices/listing.ts";
import { command, returns, topic } from "../define.ts";

const port = z.int().min(1).max(65535);

export const lslChoiceSchema = z.object({
  eeg: z.boolean(),
  motion: z.boolean(),
  markers: z.boolean(),
  predictions: z.boolean(),
  /** Other programs' streams whose markers are recorded. */
  markerStreams: z.array(z.string().min(1).max(300)).max(32).readonly(),
});
export type LslChoice = z.infer<typeof lslChoiceSchema>;

export const oscChoiceSchema = z.object({ enabled: z.boolean(), host: z.string().trim().min(1).max(253), port });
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

/** Null forgets the file. */
const fileChoice = z.string().nullable().optional();

export const integrationsCommands = {
  "integrations.setLsl": command(lslChoiceSchema.partial().extend({ libraryFileId: fileChoice }), returns()),
  /** Asks the local network, for about a second. */
  "integrations.findStreams": command(z.void(), returns<{ eeg: Device[]; markers: string[] }>()),
  "integrations.setOsc": command(oscChoiceSchema.partial(), returns()),
  /** An empty secret forgets it. */
  "integrations.setCortex": command(
    cortexChoiceSchema.partial().extend({ secret: z.string().trim().max(500).optional(), caFileId: fileChoice }),
    returns(),
  ),
};

export const integrationsTopics = {
  integrations: topic<IntegrationsState>(),
};
