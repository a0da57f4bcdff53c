// This is apart from `read-options.ts` so that reading a file does not have to load zod.
import * as z from "zod";
import { READ_UNITS } from "../core/recording.ts";

/** What the operator supplies when a file does not say. */
export const readOptionsSchema = z.object({
  rateHz: z.number().positive().optional(),
  channels: z.array(z.string().max(100)).max(4096).optional(),
  stream: z.string().max(500).optional(),
  units: z.enum(READ_UNITS).optional(),
});
