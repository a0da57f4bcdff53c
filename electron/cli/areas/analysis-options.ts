// The options and the action of each analysis command.

import { type Command, Option } from "commander";
import * as z from "zod";
import { commaList } from "../../../shared/core/option-fields.ts";
import {
  learnerOptions,
  learningCurveOption,
  methodOptions,
  oneMethodOptions,
  reportOptions,
  studyOptions,
} from "../../../shared/evaluation/settings.ts";
import { RECORDING_ENDING } from "../../../shared/formats/index.ts";
import { templateForSet } from "../../../shared/methods/index.ts";
import { FEATURE_SET_NAMES } from "../../../shared/pipelines/features/index.ts";
import { STUDY_HELP } from "../help.ts";
import { addSchemaOptions } from "../schema-options.ts";

const withStudyOptions = (command: Command, ...schemas: z.ZodObject[]): Command =>
  addSchemaOptions(command, ...schemas, studyOptions, learnerOptions)
    .addHelpText("after", STUDY_HELP)
    .option("--subjects <names>", "use only these people (A,B,…)", commaList)
    .option("--cache <folder>", "where features are cached");

const withReportOptions = (command: Command): Command =>
  addSchemaOptions(command, reportOptions)
    .option("--no-as-live", "skip the real-time score")
    .requiredOption("--target <column>", "the label to predict (required)")
    .option("--report <file>", "write a self-contained HTML report")
    .option("--tables <folder>", "write the report's tables as CSV");

export const check = (command: Command): Command =>
  command
    .addHelpText("after", STUDY_HELP)
    .option("--target <columns>", "labels to check as targets, beside the usual ratings", commaList)
    .option("--subjects <names>", "use only these people (A,B,…)", commaList)
    .option("--cache <folder>", "where features are cached")
    .action(async (paths, flags) => (await import("../commands/check.ts")).checkCommand(paths, flags));

export const evaluate = (command: Command): Command =>
  withReportOptions(withStudyOptions(command, oneMethodOptions, methodOptions, learningCurveOption))
    .option("--no-learning-curve", "leave the learning curve out of the report")
    .action(async (paths, flags) => (await import("../commands/evaluate.ts")).evaluateCommand(paths, flags));

export const leaderboard = (command: Command): Command =>
  withReportOptions(withStudyOptions(command)).action(async (paths, flags) =>
    (await import("../commands/evaluate.ts")).leaderboardCommand(paths, flags),
  );

const trainingOptions = z.object(
  Object.fromEntries(Object.entries(methodOptions.shape).filter(([, schema]) => !schema.meta()?.evaluateOnly)),
);

export const train = (command: Command): Command =>
  withStudyOptions(command, oneMethodOptions, trainingOptions)
    .option("--target <columns>", "labels to predict (default: valence and arousal, or the only label)", commaList)
    .requiredOption("--out <file>", "the model file to write")
    .option("--name <text>", "the model's name")
    .option("--credit <text>", "whom the data came from")
    .option("--offline", "use zero-phase filters and whole-trial steps; the model cannot run live")
    .option("--no-validate", "skip cross-validation")
    .option("--adapt <model>", "adapt this model to one person's signal and ratings, in place of fitting afresh")
    .action(async (paths, flags) => (await import("../commands/train.ts")).trainCommand(paths, flags));

const windowDefaults = FEATURE_SET_NAMES.map((set) => `${set} ${templateForSet(set).windowSec} s`).join(", ");

const featureOptions = z.object({
  windowSec: z
    .number()
    .min(0.25)
    .max(600)
    .optional()
    .meta({ label: `Window length (default: ${windowDefaults})`, flag: "--window <sec>" }),
  ...studyOptions.pick({ electrodes: true, mainsHz: true }).shape,
  ...oneMethodOptions.pick({ motion: true, reject: true }).shape,
});

export const features = (command: Command): Command =>
  addSchemaOptions(command, featureOptions)
    .addOption(
      new Option("--set <name>", "the features, with their method's cleaning")
        .choices(FEATURE_SET_NAMES)
        .makeOptionMandatory(),
    )
    .addOption(
      new Option("--out <file>", "the CSV file to write, for a recording").conflicts([
        "subjects",
        "electrodes",
        "cache",
      ]),
    )
    .option("--subjects <names>", "of a study: cache only these people (A,B,…)", commaList)
    .option("--cache <folder>", "of a study: where features are cached")
    .addOption(new Option("--raw", "skip the cleaning").conflicts(["causal", "motion", "reject"]))
    .option("--causal", "clean as the live pipeline does")
    .action(async (path, options) => {
      const { features, cacheFeatures } = await import("../commands/features.ts");
      if (options.out) return features(path, options);
      const namesStudy =
        options.subjects || options.cache || !RECORDING_ENDING.test(path) || /trials\.csv$/i.test(path);
      if (!namesStudy || options.raw || options.causal)
        command.error("error: a recording's features need '--out <file>'");
      return cacheFeatures(path, options);
    });
