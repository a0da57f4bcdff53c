// The options of `measure` and of the group analyses. The command line's flags and the app's forms come from here.
import * as z from "zod";
import { UserError } from "../core/errors.ts";
import type {} from "../core/option-fields.ts";

const NUMBER = String.raw`-?\d*\.?\d+`;
const names = z.array(z.string().min(1)).min(1);
const seconds = z.number().min(-3600).max(3600);

const bandOption = z
  .array(z.number().min(0).max(10_000))
  .refine(([low, high, extra]) => extra === undefined && (high === undefined ? low > 0 : low < high), {
    error: "Give the lower edge and then the upper edge, such as 1,30. One number is a high-pass, and 0,30 a low-pass.",
  });

const cleaningShape = (defaults: { band: string; rejectUv: number }) => ({
  raw: z.boolean().optional().meta({ label: "No cleaning", help: "Skip filtering, re-referencing and rejection." }),
  bandHz: bandOption.optional().meta({
    label: "Filter",
    unit: "Hz",
    flag: "--band <low,high>",
    help: `Zero-phase filter (by default ${defaults.band})`,
  }),
  reference: names.optional().meta({
    label: "Reference",
    flag: "--reference <names>",
    help: "None, average or electrode names (by default average, or none with fewer than 8 electrodes)",
  }),
  rejectUv: z
    .number()
    .min(0)
    .optional()
    .meta({
      label: "Reject above",
      unit: "µV",
      help: `Largest peak-to-peak amplitude (by default ${defaults.rejectUv}; 0 rejects nothing)`,
    }),
  electrodes: names
    .optional()
    .meta({ label: "Electrodes", flag: "--electrodes <names>", help: "Report only these electrodes" }),
});

/** The high-pass removes the drift of portable electrodes. A higher one would distort slow waves such as the LPP more. */
export const POWER_CLEANING = { bandHz: [0.5], rejectUv: 150 } as const;
export const ERP_CLEANING = { bandHz: [0.5, 30], rejectUv: 100 } as const;

const powerCleaningShape = cleaningShape({ band: "a 0.5 Hz high-pass", rejectUv: POWER_CLEANING.rejectUv });

const measuringShape = {
  ...powerCleaningShape,
  bands: z
    .array(z.string().regex(/^\w+=\d*\.?\d+[-:]\d*\.?\d+$/, "Give each band as NAME=LOW-HIGH, such as alpha=8-12."))
    .optional()
    .meta({
      label: "Bands",
      flag: "--bands <name=low-high>",
      help: "Change or add frequency bands (alpha=8-12,smr=12-15)",
    }),
  baseline: z
    .enum(["none", "trial", "rest"])
    .default("none")
    .meta({
      label: "Baseline",
      help: "Give the change from the span before each trial, or from the visit's rest",
      choiceLabels: { none: "None", trial: "Before each trial", rest: "The visit's rest" },
    }),
  baselineSec: seconds
    .positive()
    .default(2)
    .meta({ label: "Span before a trial", unit: "s", help: "Length of the span before each trial" }),
};

const designShape = {
  by: names.max(4).meta({
    label: "Compare by",
    flag: "--by <columns>",
    help: "The labels that name the conditions, such as condition or group,session (required)",
  }),
  conditions: names
    .optional()
    .meta({ label: "Conditions", flag: "--conditions <names>", help: "Use only these conditions, in this order" }),
  threshold: z.number().optional().meta({
    label: "Threshold",
    flag: "--threshold <rating>",
    help: "Ratings above it are high (by default the middle of the scale)",
  }),
};

const testingShape = {
  test: z
    .enum(["auto", "parametric", "rank", "correlation"])
    .default("auto")
    .meta({
      label: "Test",
      help: "The kind of test",
      choiceLabels: {
        auto: "Follow the design",
        parametric: "t test or ANOVA",
        rank: "Rank test",
        correlation: "Correlation",
      },
    }),
  correction: z
    .enum(["holm", "fdr", "none"])
    .default("holm")
    .meta({
      label: "Correction",
      help: "Correction over electrodes and measures",
      choiceLabels: { holm: "Holm", fdr: "False discovery rate", none: "None" },
    }),
};

const clusterShape = {
  permutations: z
    .int()
    .min(100)
    .max(100_000)
    .default(1000)
    .meta({ label: "Permutations", help: "Permutations of the cluster test" }),
  seed: z.int().min(0).default(1),
};

const epochShape = (fromSec: number, toSec: number, baseline: string) => ({
  fromSec: seconds
    .default(fromSec)
    .meta({ label: "From", unit: "s", flag: "--from <seconds>", help: "Start of an epoch" }),
  toSec: seconds.default(toSec).meta({ label: "To", unit: "s", flag: "--to <seconds>", help: "End of an epoch" }),
  baselineRangeSec: z
    .array(seconds)
    .length(2, "Give the start and the end, such as -0.1,0.")
    .optional()
    .meta({
      label: "Baseline",
      unit: "s",
      flag: "--baseline <from,to>",
      help: `The baseline (by default ${baseline})`,
    }),
  subjectPerFile: z.boolean().optional().meta({
    label: "Each file is a participant",
    help: "Count each plain recording as a participant of its own.",
    form: false,
  }),
  displayDelayMs: z.number().min(-1000).max(1000).optional().meta({
    label: "Display delay",
    unit: "ms",
    help: "Time from a marker to its stimulus (by default the stored delay)",
  }),
});

export const measureSchema = z.object({
  measures: names.optional().meta({
    label: "Measures",
    flag: "--measures <names>",
    help: "The measures (by default all that the recordings allow)",
  }),
  ...measuringShape,
});

export const compareSchema = z.object({
  measures: names.meta({
    label: "Measures",
    flag: "--measure <names>",
    help: "Measures, ratings, scores or response times to compare (required)",
  }),
  ...designShape,
  ...testingShape,
  ...measuringShape,
});

const erpSchema = z.object({
  ...designShape,
  ...epochShape(-0.2, 0.8, "the part before 0"),
  windows: z
    .array(
      z
        .string()
        .regex(
          new RegExp(`^[^=]+(=${NUMBER}:${NUMBER})?$`),
          "Give each window as a name or as NAME=FROM:TO in seconds.",
        ),
    )
    .optional()
    .meta({
      label: "Windows",
      flag: "--windows <names>",
      help: "Windows to test: N170, P300, LPP or your own (early=0.08:0.13)",
    }),
  ...cleaningShape({ band: ERP_CLEANING.bandHz.join(), rejectUv: ERP_CLEANING.rejectUv }),
  ...testingShape,
  test: z
    .enum(["auto", "parametric", "rank"])
    .default("auto")
    .meta({ ...testingShape.test.meta(), help: "The kind of test in each window" }),
  ...clusterShape,
});

const spectrumSchema = z.object({ ...designShape, ...powerCleaningShape, ...clusterShape });

const timeFrequencySchema = z.object({
  ...designShape,
  ...epochShape(-0.5, 1, "from the start to -0.2"),
  frequenciesHz: z.array(z.number().min(0.5).max(1000)).min(1).max(100).optional().meta({
    label: "Frequencies",
    unit: "Hz",
    flag: "--frequencies <list>",
    help: "Frequencies of the wavelets (by default 4, 6, … 40)",
  }),
  cycles: z
    .number()
    .min(1)
    .max(30)
    .optional()
    .meta({ label: "Cycles", help: "Cycles in a wavelet (by default half its frequency)" }),
  ...powerCleaningShape,
  ...clusterShape,
});

/** The questions that a study can be asked. Each is also a command. */
export const QUESTION_SCHEMAS = {
  compare: compareSchema,
  erp: erpSchema,
  spectrum: spectrumSchema,
  "time-frequency": timeFrequencySchema,
} as const;

export type QuestionKind = keyof typeof QUESTION_SCHEMAS;
export type QuestionSettings<Kind extends QuestionKind> = z.output<(typeof QUESTION_SCHEMAS)[Kind]>;
export type MeasureSettings = z.output<typeof measureSchema>;
export type CleaningSettings = z.output<z.ZodObject<typeof powerCleaningShape>>;
export type DesignSettings = z.output<z.ZodObject<typeof designShape>>;
export type TestingSettings = z.output<z.ZodObject<typeof testingShape>>;
export type ClusterSettings = z.output<z.ZodObject<typeof clusterShape>>;
export type EpochSettings = z.output<z.ZodObject<ReturnType<typeof epochShape>>>;

export function parseSettings<Schema extends z.ZodObject>(schema: Schema, given: unknown): z.output<Schema> {
  const parsed = schema.safeParse(given);
  if (parsed.success) return parsed.data;
  const [{ path, message }] = parsed.error.issues;
  throw new UserError("bad-settings", {
    problem: `The setting "${String(path[0])}" is missing or not valid.`,
    remedy: message.endsWith(".") ? message : `${message}.`,
  });
}

/** The settings as a caller gives them, before the defaults are filled in. */
export type SettingsInput<Schema extends z.ZodObject> = z.input<Schema>;
