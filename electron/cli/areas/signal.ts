import { type Command, InvalidArgumentError, Option } from "commander";
import { WRITTEN_ENDINGS } from "../../../shared/formats/index.ts";
import { MOTION_RULES, REJECT_RULES } from "../../../shared/pipelines/names.ts";
import { addCommand, commaList, withReadFlags } from "../options.ts";
import { addLiveCommand, REST_HELP } from "./recording.ts";

const GARG_STEPS = ["reference", "filter", "motion", "reject"];
const STEPS = [...GARG_STEPS, "blinks"];

function stepList(text: string): string[] {
  const steps = commaList(text);
  if (steps.length > 0 && steps.every((step) => STEPS.includes(step))) return steps;
  throw new InvalidArgumentError(`Name one or more of ${STEPS.join(", ")}.`);
}

const motionOption = (rules: readonly string[]): Option =>
  new Option(
    "--motion <rule>",
    "ICA with |r| ≥ 0.3, ICA with Garg's published rule, non-linear regression, or lagged regression",
  ).choices(rules);

const rejectOption = (rules: readonly string[]): Option =>
  new Option("--reject <rule>", "autoreject by electrode or by epoch, or the live thresholds").choices(rules);

export function addSignalCommands(program: Command): void {
  addLiveCommand(program);

  withReadFlags(addCommand(program, "predict <file>", "Run the live pipeline over a whole recording"))
    .option("--model <file>", "a trained model (default: the starter model)")
    .option("--rest <file>", REST_HELP)
    .option("--offline", "allow a model that was trained with --offline")
    .action(async (file, options) => (await import("../commands/predict.ts")).predict(file, options));

  withReadFlags(addCommand(program, "clean <in> <out>", `Write a cleaned copy of a recording (${WRITTEN_ENDINGS})`))
    .addOption(
      new Option("--steps <names>", `any of ${STEPS.join(", ")}`)
        .argParser(stepList)
        .default(GARG_STEPS, GARG_STEPS.join(",")),
    )
    .addOption(motionOption(MOTION_RULES).default("lagged"))
    .addOption(rejectOption(REJECT_RULES).default("local"))
    .action(async (input, output, options, command: Command) => {
      for (const step of ["motion", "reject"]) {
        if (command.getOptionValueSource(step) === "default" || options.steps.includes(step)) continue;
        command.error(`error: --${step} needs the step '${step}' among --steps`);
      }
      await (await import("../commands/clean.ts")).clean(input, output, options);
    });
}
