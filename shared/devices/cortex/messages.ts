// What Cortex sends, as far as it is used. Fields that are not named here are ignored.
import * as z from "zod";

const failure = z.object({ code: z.number(), message: z.string().default("") });

export const envelopeSchema = z.looseObject({
  id: z.number().nullish(),
  result: z.unknown().optional(),
  error: failure.optional(),
  warning: z.object({ code: z.number(), message: z.unknown().optional() }).optional(),
  sid: z.string().optional(),
});
export type Envelope = z.infer<typeof envelopeSchema>;

const rateHz = z.number().min(0).max(10_000);

const headset = z.object({
  id: z.string(),
  status: z.string(),
  /** EMOTIV Launcher can make up a headset, whose signal is no person's. */
  isVirtual: z.boolean().nullish(),
  firmware: z.string().optional(),
  sensors: z.array(z.string()).default([]),
  settings: z.object({ eegRate: rateHz.optional(), memsRate: rateHz.optional() }).nullish(),
});
export type Headset = z.infer<typeof headset>;

const columns = z.array(z.union([z.string(), z.array(z.string())]));
export type Columns = z.infer<typeof columns>;

const access = z.object({ accessGranted: z.boolean() });

/** The result of each method. */
export const RESULTS = {
  getUserLogin: z.array(z.unknown()),
  requestAccess: access,
  hasAccessRight: access,
  authorize: z.object({ cortexToken: z.string() }),
  controlDevice: z.unknown(),
  queryHeadsets: z.array(headset),
  createSession: z.object({ id: z.string() }),
  subscribe: z.object({
    success: z.array(z.object({ streamName: z.string(), cols: columns })).default([]),
    failure: z.array(failure.extend({ streamName: z.string() })).default([]),
  }),
  unsubscribe: z.unknown(),
  updateSession: z.unknown(),
};
export type Method = keyof typeof RESULTS;
export type ResultOf<Name extends Method> = z.infer<(typeof RESULTS)[Name]>;
