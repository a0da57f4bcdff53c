import { type Command, InvalidArgumentError, Option } from "commander";
import { METHOD_NAMES, MOTION_RULES, REJECT_RULES } from "../../../shared/evaluation/names.ts";
import { addCommand, commaList, positiveNumber, withReadFlags } from "../options.ts";
import { addLiveCommand } from "./recording.ts";

const GARG_STEPS = ["reference", "filter", "motion", "reject"];
const STEPS = [...GARG_STEPS, "blinks"];

const RECORDING_NAME = /\.(csv|edf|bdf|xdf|gz)$/i;

function stepList(text: string): string[] {
  const steps = commaList(text);
  if (steps.length > 0 && steps.every((step) => STEPS.includes(step))) return steps;
  throw new InvalidArgumentError(`Name one or more of ${STEPS.join(", ")}.`);
}

function windowSec(text: string): number {
  const value = positiveNumber(text);
  if (value < 0.25 || value > 600) throw new InvalidArgumentError("It must be from 0.25 to 600 seconds.");
  return value;
}

const motionOption = (rules: readonly string[]): Option =>
  new Option("--motion <rule>", "ICA with |r| ≥ 0.3, ICA with Garg's published rule, or regression").choices(rules);

const rejectOption = (rules: readonly string[]): Option =>
  new Option("--reject <rule>", "autoreject by electrode or by epoch, or the live thresholds").choices(rules);

/** `clean` leaves a step out through --steps. */
const isRule = (name: string): boolean => name !== "none";

export function addSignalCommands(program: Command): void {
  addLiveCommand(program);

  withReadFlags(addCommand(program, "predict <file>", "Run the live pipeline over a whole recording"))
    .option("--model <file>", "a trained model (default: the starter model)")
    .option("--offline", "allow a model that was trained with --offline")
    .action(async (file, options) => (await import("../commands/predict.ts")).predict(file, options));

  withReadFlags(
    addCommand(program, "clean <in> <out>", "Write a cleaned copy of a recording (.xdf, .edf, .bdf or .csv)"),
  )
    .addOption(
      new Option("--steps <names>", `any of ${STEPS.join(", ")}`)
        .argParser(stepList)
        .default(GARG_STEPS, GARG_STEPS.join(",")),
    )
    .addOption(motionOption(MOTION_RULES.filter(isRule)).default("absolute"))
    .addOption(rejectOption(REJECT_RULES.filter(isRule)).default("local"))
    .action(async (input, output, options, command: Command) => {
      for (const step of ["motion", "reject"]) {
        if (command.getOptionValueSource(step) === "default" || options.steps.includes(step)) continue;
        command.error(`error: --${step} needs the step '${step}' among --steps`);
      }
      await (await import("../commands/clean.ts")).clean(input, output, options);
    });

  withReadFlags(
    addCommand(program, "features <path>", "Write a recording's features, one row a window, or cache a study's"),
  )
    .addOption(
      new Option("--set <name>", "the features, with their method's cleaning")
        .choices(METHOD_NAMES)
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
    .option("--electrodes <names>", "of a study: use only these electrodes (A,B,…)", commaList)
    .option("--cache <folder>", "of a study: where features are cached")
    .option("--window <sec>", "window length (default: 1 s; Asiri 4 s; Almarri 2 s)", windowSec)
    .addOption(new Option("--raw", "skip the cleaning").conflicts(["causal", "motion", "reject"]))
    .option("--causal", "clean as the live pipeline does")
    .addOption(new Option("--mains <hz>", "mains frequency, for the notch (default: 50)").choices(["50", "60"]))
    .addOption(motionOption(MOTION_RULES))
    .addOption(rejectOption(REJECT_RULES))
    .action(async (path, options, command: Command) => {
      if (options.out) return (await import("../commands/features.ts")).features(path, options);
      const namesStudy = options.subjects || options.cache || !RECORDING_NAME.test(path) || /trials\.csv$/i.test(path);
      if (!namesStudy || options.raw || options.causal)
        command.error("error: a recording's features need '--out <file>'");
      return (await import("../commands/fill-features.ts")).fillFeatures(path, options);
    });
}
