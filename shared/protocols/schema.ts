import * as z from "zod";
import { MEDIA_EXTENSIONS, mediaKindOf, staysInFolder } from "./media.ts";

export const PROTOCOL_FORMAT = "circumplex-protocol";
export const PROTOCOL_VERSION = 1;

export const PROTOCOL_LIMITS = {
  byteCount: 4_000_000,
  depth: 16,
  valueCount: 100_000,
  blockCount: 100,
  stepsPerBlock: 40,
  trialCount: 5000,
  durationSec: 7200,
  textLength: 4000,
  scalePointCount: 11,
  choiceCount: 10,
} as const;

const RESERVED_NAMES = new Set(["file", "subject", "trial", "onset", "duration", "stimulus"]);

const title = z.string().trim().min(1, "must not be empty").max(120);
const text = z.string().max(PROTOCOL_LIMITS.textLength);
const seconds = z.number().min(0.05).max(PROTOCOL_LIMITS.durationSec);

/** Becomes a column in exports and a target in analyses. */
const labelName = z
  .string()
  .regex(/^[A-Za-z][A-Za-z0-9_]{0,39}$/, "must start with a letter and hold up to 40 letters, digits or _")
  .refine((name) => !RESERVED_NAMES.has(name) && !(name in Object.prototype), "is a reserved name");

const mediaFile = z
  .string()
  .max(240)
  .overwrite((path) => path.replaceAll("\\", "/").replace(/^(\.\/)+/, ""))
  .refine(staysInFolder, { error: "must be a path inside the protocol's folder", abort: true })
  .refine(mediaKindOf, `must end in one of ${Object.values(MEDIA_EXTENSIONS).flat().join(", ")}`);

const instructions = z.strictObject({ type: z.literal("instructions"), text: text.min(1, "must not be empty") });

const fixation = z.strictObject({
  type: z.literal("fixation"),
  durationSec: seconds,
  /** Up to this much is added at random. */
  jitterSec: z.number().min(0).max(60).optional(),
});

/** Shows the trial's picture, video or sound. Without a duration, a video or sound plays to its end. */
const stimulusStep = z.strictObject({ type: z.literal("stimulus"), durationSec: seconds.optional() });

const rest = z.strictObject({
  type: z.literal("rest"),
  durationSec: seconds,
  text: text.optional(),
  /** Played in a loop. */
  sound: mediaFile.refine((file) => mediaKindOf(file) === "sound", "must be a sound").optional(),
  breathsPerMinute: z.number().min(3).max(20).optional(),
  /** A tone at the end, for people whose eyes are closed. */
  chime: z.boolean().optional(),
  /** The label of the span in the recording, if not `rest`. */
  marker: title.refine((label) => label !== "trial", "is a reserved name").optional(),
});

const rating = z
  .strictObject({
    type: z.literal("rating"),
    name: labelName,
    prompt: text,
    low: z.int().min(-100).max(100),
    high: z.int().min(-100).max(100),
    lowLabel: z.string().max(120),
    highLabel: z.string().max(120),
    manikin: z.enum(["valence", "arousal"]).optional(),
  })
  .refine(({ low, high }) => high > low && high - low < PROTOCOL_LIMITS.scalePointCount, {
    error: `must be above "low", for a scale of 2 to ${PROTOCOL_LIMITS.scalePointCount} points`,
    path: ["high"],
  });

const question = z.strictObject({
  type: z.literal("question"),
  name: labelName,
  prompt: text,
  choices: z
    .array(title)
    .min(2)
    .max(PROTOCOL_LIMITS.choiceCount)
    .refine((choices) => new Set(choices).size === choices.length, "must differ from each other"),
});

export const stepSchema = z.discriminatedUnion("type", [instructions, fixation, stimulusStep, rest, rating, question]);

export const stimulusSchema = z.strictObject({
  file: mediaFile,
  /** Stored with each of its trials, such as the emotion that a clip is meant to raise. */
  labels: z.record(labelName, z.union([z.number(), title])).optional(),
  /** Other people's mean ratings, on the protocol's `normScale`. */
  norms: z.record(labelName, z.number()).optional(),
  /** Content that a participant may ask not to be shown. */
  tags: z.array(title).max(20).optional(),
});

const blockSchema = z.strictObject({
  name: title,
  practice: z.boolean().optional(),
  order: z.enum(["fixed", "shuffled"]).optional(),
  /** Run once for each stimulus, which makes a trial, or just once if there are none. */
  steps: z.array(stepSchema).min(1, "must hold a step").max(PROTOCOL_LIMITS.stepsPerBlock),
  stimuli: z.array(stimulusSchema).max(PROTOCOL_LIMITS.trialCount).optional(),
});

export const scaleSchema = z.tuple([z.number(), z.number()]).refine(([low, high]) => high > low, "must rise");

/** What a personal model learns from the trials. */
export const trainingSchema = z.strictObject({
  /** By default every method that suits the data is tried, and the best is offered first. */
  method: z.enum(["circumplex", "garg", "asiri", "almarri"]).optional(),
  targets: z.array(labelName).min(1).max(4),
});

/** The shape alone; `checkProtocol` adds the rules that relate its parts. */
export const protocolSchema = z.strictObject({
  format: z.literal(PROTOCOL_FORMAT),
  version: z.literal(PROTOCOL_VERSION),
  name: title,
  description: text.optional(),
  normScale: scaleSchema.optional(),
  training: trainingSchema.optional(),
  blocks: z.array(blockSchema).min(1, "must hold a block").max(PROTOCOL_LIMITS.blockCount),
});

export type Protocol = z.infer<typeof protocolSchema>;
export type Block = z.infer<typeof blockSchema>;
export type Stimulus = z.infer<typeof stimulusSchema>;
export type Step = z.infer<typeof stepSchema>;
export type StepOf<Type extends Step["type"]> = Extract<Step, { type: Type }>;

export const asksAnswer = (step: Step): step is StepOf<"rating" | "question"> =>
  step.type === "rating" || step.type === "question";

export const stimuliOf = (protocol: Protocol): Stimulus[] => protocol.blocks.flatMap((block) => block.stimuli ?? []);

/** The generated stimuli that come with the app are kept in a folder of this name, wherever they are copied. */
export const isDemonstration = (file: string): boolean => file.startsWith("demonstration/");
