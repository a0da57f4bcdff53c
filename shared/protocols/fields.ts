// The limits and the field schemas that a protocol, its stimuli and its steps share.
import * as z from "zod";
import { MEDIA_EXTENSIONS, mediaKindOf, staysInFolder } from "./media.ts";

export const PROTOCOL_LIMITS = {
  byteCount: 4_000_000,
  depth: 16,
  valueCount: 100_000,
  blockCount: 100,
  stepsPerBlock: 40,
  trialCount: 5000,
  durationSec: 7200,
  textLength: 4000,
} as const;

const RESERVED_NAMES = new Set(["file", "subject", "trial", "onset", "duration", "stimulus"]);

export const title = z.string().trim().min(1, "must not be empty").max(120);
export const text = z.string().max(PROTOCOL_LIMITS.textLength);
export const seconds = z.number().min(0.05).max(PROTOCOL_LIMITS.durationSec);

/** The name of an answer or a label. It becomes a column in exports and a target in analyses. */
export const labelName = z
  .string()
  .regex(/^[A-Za-z][A-Za-z0-9_]{0,39}$/, "must start with a letter and hold up to 40 letters, digits or _")
  .refine((name) => !RESERVED_NAMES.has(name) && !(name in Object.prototype), "is a reserved name");

export const mediaFile = z
  .string()
  .max(240)
  .overwrite((path) => path.replaceAll("\\", "/").replace(/^(\.\/)+/, ""))
  .refine(staysInFolder, { error: "must be a path inside the protocol's folder", abort: true })
  .refine(mediaKindOf, `must end in one of ${Object.values(MEDIA_EXTENSIONS).flat().join(", ")}`);

export const stimulusSchema = z.strictObject({
  file: mediaFile,
  /** Stored with each trial of this stimulus. An example is the emotion that a clip is meant to raise. */
  labels: z.record(labelName, z.union([z.number(), title])).optional(),
  /** Other people's mean ratings, on the protocol's `normScale`. */
  norms: z.record(labelName, z.number()).optional(),
  /** Content that a participant may ask not to be shown. */
  tags: z.array(title).max(20).optional(),
});

export type Stimulus = z.infer<typeof stimulusSchema>;
