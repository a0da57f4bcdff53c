// What a user may choose for an analysis. Whatever is left out takes the method's default.

import * as z from "zod";
import { UserError } from "../core/errors.ts";
import { asPhrase, optionFields } from "../core/option-fields.ts";
import type { LearnerName, LearnerOptions } from "../learning/index.ts";
import { LEARNER_NAMES, LEARNERS } from "../learning/index.ts";
import { SPLITS } from "../methods/fitting/splits.ts";
import type { MethodOptions } from "../methods/index.ts";
import { METHOD_NAMES, METHODS, methodNamed } from "../methods/index.ts";
import { MOTION_RULES, REJECT_RULES } from "../pipelines/names.ts";

/** Settings of every analysis. */
export const studyOptions = z.object({
  split: z.enum(SPLITS).optional().meta({
    label: "Split",
    help: "What is held out (default: subject, or trial for one subject).",
    flag: "--split <unit>",
  }),
  foldCount: z
    .int()
    .min(2)
    .optional()
    .meta({ label: "Folds", help: "Number of folds (default: one for each subject, or 5).", flag: "--folds <n>" }),
  threshold: z.number().optional().meta({
    label: "High is above",
    help: "Ratings above it are high (default: the middle of the scale).",
    flag: "--threshold <rating>",
  }),
  seed: z.int().min(0).default(1).meta({ label: "Seed" }),
  electrodes: z
    .array(z.string())
    .min(1)
    .optional()
    .meta({ label: "Electrodes", help: "Use only these electrodes (A,B,…).", flag: "--electrodes <names>" }),
  mainsHz: z
    .literal([50, 60])
    .optional()
    .meta({
      label: "Mains",
      help: "Mains frequency (default: 50).",
      flag: "--mains <hz>",
      choiceLabels: { 50: "50 Hz", 60: "60 Hz" },
    }),
});

/** Settings of an analysis that runs one method. */
export const oneMethodOptions = z.object({
  method: z
    .enum(METHOD_NAMES)
    .optional()
    .meta({ label: "Method", help: "The method (required, except for a feature table)." }),
  learner: z
    .enum(LEARNER_NAMES)
    .optional()
    .meta({
      label: "Learner",
      help: "The learner (default: the method's own).",
      choiceLabels: Object.fromEntries(LEARNERS.map(({ name, label }) => [name, label])),
    }),
  classify: z.boolean().optional().meta({ label: "Classify as high or low", help: "Split ratings into high and low." }),
  windowSec: z
    .number()
    .min(0.5)
    .max(60)
    .optional()
    .meta({ label: "Window (s)", help: "Length of a window (default: the method's own).", flag: "--window <seconds>" }),
  motion: z
    .enum([...MOTION_RULES, "none"])
    .optional()
    .meta({
      label: "Motion removal",
      help: "How head motion is removed.",
      flag: "--motion <rule>",
      choiceLabels: {
        lagged: "Lagged regression",
        regression: "Non-linear regression",
        absolute: "ICA",
        paper: "ICA, Garg's published rule",
        none: "None",
      },
    }),
  reject: z
    .enum([...REJECT_RULES, "none"])
    .optional()
    .meta({
      label: "Artefacts",
      help: "How artefacts are repaired or rejected.",
      flag: "--reject <rule>",
      choiceLabels: { local: "Autoreject, local", global: "Autoreject, global", adaptive: "Adaptive", none: "None" },
    }),
});

/** Settings of an analysis that gives a report. */
export const reportOptions = z.object({
  asLive: z.boolean().optional().meta({
    label: "Also score in real time",
    help: "Also score each window from earlier signal only, as in live use (the default for a method that adapts).",
  }),
  centre: z
    .enum(["person"])
    .optional()
    .meta({
      label: "Centre features",
      help: "Subtract each person's own mean features, without labels.",
      flag: "--centre <unit>",
      unsetLabel: "No",
      choiceLabels: { person: "On each person's mean" },
    }),
  holdout: z
    .boolean()
    .optional()
    .meta({ label: "One 80:20 split only", help: "Score one 80:20 split in place of every fold." }),
  shuffleLabels: z.boolean().optional().meta({ label: "Shuffle the labels (leak check)" }),
});

export const learningCurveOption = z.object({
  learningCurve: z.boolean().optional().meta({
    label: "Learning curve",
    help: "Score with fewer people and trials too (a report does, unless the learner is slow).",
  }),
});

type ShapeOf<Options> = { -readonly [Key in keyof Options]-?: z.ZodOptional<z.ZodType<Options[Key], Options[Key]>> };

type Part = { readonly name: string; readonly options?: z.ZodObject };

/**
 * The options of several parts as one schema without defaults, whose help names the part that takes each option.
 * Where parts offer different choices under one key, any text passes here and `withMethodOptions` checks it.
 */
function mergedOptions<Options>(parts: readonly Part[]): z.ZodObject<ShapeOf<Options>> {
  const all = parts.flatMap(({ name, options }) =>
    options ? optionFields(options).map((field) => ({ ...field, part: name, schema: options.shape[field.key] })) : [],
  );
  const entries = all.map(({ key, label, flag, unit, choices, schema }) => {
    const owners = all.filter((other) => other.key === key);
    const isOpen = choices !== undefined && owners.length > 1;
    const help = owners
      .map((own) => `${own.part}: ${isOpen ? own.choices?.join(", ") : asPhrase(own.help ?? own.label)}`)
      .join("; ");
    const type = isOpen ? z.string() : schema instanceof z.ZodDefault ? schema.unwrap() : schema;
    return [key, z.optional(type).meta({ label, flag, unit, help, evaluateOnly: schema.meta()?.evaluateOnly })];
  });
  return z.object(Object.fromEntries(entries) as ShapeOf<Options>);
}

export const learnerOptions = mergedOptions<LearnerOptions>(LEARNERS);
export const methodOptions = mergedOptions<MethodOptions>(METHODS);

export const settingsSchema = z.object({
  ...oneMethodOptions.shape,
  ...studyOptions.shape,
  ...learnerOptions.shape,
  ...methodOptions.shape,
  ...reportOptions.shape,
  ...learningCurveOption.shape,
});

export type Settings = z.output<typeof settingsSchema>;
export type SettingsInput = z.input<typeof settingsSchema>;

/** The learner that the settings choose, or else their method's. */
export const learnerOf = ({ method, learner }: SettingsInput): LearnerName => learner ?? methodNamed(method).learner;

/** Refuses a choice that the method does not offer, and fills in the defaults of the method's own options. */
export function withMethodOptions(settings: Settings): Settings {
  const { options = z.object({}) } = methodNamed(settings.method);
  for (const { key, label, type } of optionFields(methodOptions)) {
    const value = settings[key as keyof Settings];
    const offered = optionFields(options).find((field) => field.key === key);
    if (type !== "string" || value === undefined || (offered && (offered.choices?.includes(String(value)) ?? true)))
      continue;
    throw new UserError(`no-such-${label.toLowerCase().replaceAll(" ", "-")}`, {
      problem: `The method ${settings.method ?? "for feature tables"} has no ${label.toLowerCase()} "${value}".`,
      remedy: offered ? `Choose one of: ${offered.choices?.join(", ")}.` : "Leave the option out.",
    });
  }
  return { ...settings, ...options.parse(settings) };
}
