import { type Command, InvalidArgumentError, Option } from "commander";
import { MOTION_RULES, REJECT_RULES } from "../../../shared/pipelines/names.ts";
import { addCommand, commaList, positiveNumber, withReadFlags } from "../options.ts";
import { addLiveCommand, REST_HELP } from "./recording.ts";

const GARG_STEPS = ["reference", "filter", "motion", "reject"];
const STEPS = [...GARG_STEPS, "blinks"];

function stepList(text: string): string[] {
  const steps = commaList(text);
  if (steps.length > 0 && steps.every((step) => STEPS.includes(step))) return steps;
  throw new InvalidArgumentError(`Name one or more of ${STEPS.join(", ")}.`);
}

const STEP_OF_OPTION = {
  motion: "motion",
  reject: "reject",
  band: "filter",
  reference: "reference",
  rejectUv: "reject",
};

function edges(text: string): number[] {
  const edgesHz = commaList(text).map(positiveNumber);
  if (edgesHz.length === 1 || edgesHz.length === 2) return edgesHz;
  throw new InvalidArgumentError("Give the lower edge and then the upper edge, such as 1,30.");
}

const motionOption = (rules: readonly string[]): Option =>
  new Option(
    "--motion <rule>",
    "ICA with |r| ≥ 0.3, ICA with Garg's published rule, non-linear regression, or lagged regression",
  ).choices(rules);

const rejectOption = (rules: readonly string[]): Option =>
  new Option("--reject <rule>", "autoreject by electrode or by epoch, or the live thresholds").choices(rules);

export async function addSignalCommands(program: Command, args: readonly string[]): Promise<void> {
  const endings = args.includes("clean")
    ? ` (${(await import("../../../shared/formats/index.ts")).WRITTEN_ENDINGS})`
    : "";
  await addLiveCommand(program, args);

  withReadFlags(addCommand(program, "predict <file>", "Run the live pipeline over a whole recording"))
    .option("--model <file>", "a trained model (default: the starter model)")
    .option("--rest <file>", REST_HELP)
    .option("--offline", "allow a model that was trained with --offline")
    .action(async (file, options) => (await import("../commands/predict.ts")).predict(file, options));

  withReadFlags(addCommand(program, "clean <in> <out>", `Write a cleaned copy of a recording${endings}`))
    .addOption(
      new Option("--steps <names>", `any of ${STEPS.join(", ")}`)
        .argParser(stepList)
        .default(GARG_STEPS, GARG_STEPS.join(",")),
    )
    .addOption(motionOption(MOTION_RULES).default("lagged"))
    .addOption(rejectOption(REJECT_RULES).default("local"))
    .option("--band <low,high>", "edges of the filter in Hz; one is a high-pass (default: 0.1,40)", edges)
    .option("--reference <names>", "none, average or electrode names (default: average)", commaList)
    .addOption(
      new Option("--reject-uv <n>", "reject each second that exceeds this from peak to peak, in place of a rule")
        .argParser((text) => (text === "0" ? 0 : positiveNumber(text)))
        .conflicts("reject"),
    )
    .action(async (input, output, options, command: Command) => {
      for (const [key, step] of Object.entries(STEP_OF_OPTION)) {
        if (command.getOptionValueSource(key) !== "cli" || options.steps.includes(step)) continue;
        command.error(`error: --${key.replace("Uv", "-uv")} needs the step '${step}' among --steps`);
      }
      await (await import("../commands/clean.ts")).clean(input, output, { ...options, bandHz: options.band });
    });
}
