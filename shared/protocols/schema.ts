import * as z from "zod";
import { labelName, PROTOCOL_LIMITS, repeatCount, type Stimulus, stimulusSchema, text, title } from "./fields.ts";
import { languageCode, translationSchema } from "./languages/language.ts";
import { orderRuleSchema } from "./order.ts";
import { stepSchema } from "./steps/index.ts";

export const PROTOCOL_FORMAT = "circumplex-protocol";
/** Version 2 only adds fields and steps, so a version 1 file is read as it is. */
export const PROTOCOL_VERSION = 2;

const blockSchema = z.strictObject({
  name: title,
  practice: z.boolean().optional(),
  order: z.enum(["fixed", "shuffled"]).optional(),
  /** What the shuffle must keep to. */
  orderRules: z.array(orderRuleSchema).max(8).optional(),
  /** How often the whole list of stimuli is shown. The repeats are shuffled together. */
  repeatCount: repeatCount.optional(),
  /** The steps run once for each stimulus, and each pass is a trial. Without stimuli they run once. */
  steps: z.array(stepSchema).min(1, "must hold a step").max(PROTOCOL_LIMITS.stepsPerBlock),
  stimuli: z.array(stimulusSchema).max(PROTOCOL_LIMITS.trialCount).optional(),
});

export const scaleSchema = z.tuple([z.number(), z.number()]).refine(([low, high]) => high > low, "must rise");

/** What a personal model learns from the trials. */
export const trainingSchema = z.strictObject({
  /** By default every method that suits the data is tried, and the best is offered first. `trainingMethodOf` checks the name. */
  method: title.optional(),
  targets: z.array(labelName).min(1).max(4),
});

/** Checks each field alone. `checkProtocol` adds the rules that involve several fields. */
export const protocolSchema = z.strictObject({
  format: z.literal(PROTOCOL_FORMAT),
  version: z.literal([1, PROTOCOL_VERSION]),
  name: title,
  description: text.optional(),
  /** The language that the protocol's texts are written in. The default is English. */
  language: languageCode.optional(),
  translations: z.record(languageCode, translationSchema).optional(),
  normScale: scaleSchema.optional(),
  training: trainingSchema.optional(),
  blocks: z.array(blockSchema).min(1, "must hold a block").max(PROTOCOL_LIMITS.blockCount),
});

export type Protocol = z.infer<typeof protocolSchema>;
export type Block = z.infer<typeof blockSchema>;

export const stimuliOf = (protocol: Protocol): Stimulus[] => protocol.blocks.flatMap((block) => block.stimuli ?? []);

/** The generated stimuli that come with the app are kept in a folder of this name, wherever they are copied. */
export const isDemonstration = (file: string): boolean => file.startsWith("demonstration/");
