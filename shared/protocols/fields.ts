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
export const endLabel = z.string().max(120);
export const seconds = z.number().min(0.01).max(PROTOCOL_LIMITS.durationSec);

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

export const distinct = <List extends z.ZodArray>(list: List): List =>
  list.refine((items) => new Set(items).size === items.length, "must differ from each other");

/** The response of a trial in which no key was pressed. It is the correct key of a trial that must not be answered. */
export const NO_KEY = "none";
const KEY_NAME = /^([a-z0-9]|space|enter|left|right|up|down)$/;
const KEY_RULE = "must be a letter, a digit, space, enter, left, right, up or down";

export const keyName = z.string().toLowerCase().regex(KEY_NAME, KEY_RULE);

export const repeatCount = z.int("must be a whole number").min(1, "must be at least 1").max(PROTOCOL_LIMITS.trialCount);

const shownFields = {
  file: mediaFile.optional(),
  text: text.min(1, "must not be empty").optional(),
  /** Of the text. */
  colour: z
    .string()
    .toLowerCase()
    .regex(
      /^(#[0-9a-f]{6}|red|green|blue|yellow|orange|purple|white|black|gr[ae]y)$/,
      "must be red, green, blue, yellow, orange, purple, white, black, grey or a code such as #ff8800",
    )
    .optional(),
};

/** A picture, video, sound or text. */
export type Shown = { readonly file?: string; readonly text?: string; readonly colour?: string };

const hasOneContent = ({ file, text }: Shown): boolean => (file === undefined) !== (text === undefined);
const ONE_CONTENT = "needs either a file or a text";

/** One row of a block's table of trials. */
export const stimulusSchema = z
  .strictObject({
    ...shownFields,
    /** The trial's other stimuli, such as a prime, by the names that its steps show them under. */
    others: z.record(labelName, z.strictObject(shownFields).refine(hasOneContent, ONE_CONTENT)).optional(),
    correctKey: z
      .string()
      .toLowerCase()
      .refine((key) => key === NO_KEY || KEY_NAME.test(key), `${KEY_RULE}, or ${NO_KEY}`)
      .optional(),
    repeatCount: repeatCount.optional(),
    /** Stored with each trial of this stimulus. An example is the emotion that a clip is meant to raise. */
    labels: z.record(labelName, z.union([z.number(), title])).optional(),
    /** Other people's mean ratings, on the protocol's `normScale`. */
    norms: z.record(labelName, z.number()).optional(),
    /** Content that a participant may ask not to be shown. */
    tags: z.array(title).max(20).optional(),
  })
  .refine(hasOneContent, ONE_CONTENT);

export type Stimulus = z.infer<typeof stimulusSchema>;

/** What markers and tables call a stimulus. */
export const stimulusName = ({ file, text }: Shown): string => file ?? text ?? "";

/** A picture or a text, which has no end of its own. */
export const isStill = ({ file }: Shown): boolean => file === undefined || mediaKindOf(file) === "picture";
