import { type Command, Option } from "commander";
import { addCommand, withReadFlags } from "../options.ts";

const STRIP_HELP = "leave out dates, serial numbers and notes";

export const purposeOption = (usual: "lab" | "share"): Option =>
  new Option("--purpose <use>", "what the participants must have consented to: use in the lab, or sharing")
    .choices(["lab", "share"])
    .default(usual);

/** The formats load only if `convert` is named. */
export async function addFileCommands(program: Command, args: readonly string[]): Promise<void> {
  const formats = args.includes("convert") ? await import("../../../shared/formats/index.ts") : undefined;
  withReadFlags(addCommand(program, "info <file>", "Describe a recording")).action(async (file, options) =>
    (await import("../commands/info.ts")).info(file, options),
  );

  withReadFlags(
    addCommand(
      program,
      "convert <paths...>",
      `Write a recording ${formats ? `as ${formats.WRITTEN_ENDINGS}` : "in another format"}, by OUT's ending`,
    ),
  )
    .usage("[options] IN OUT\n       circumplex convert [options] --to FORMAT IN... FOLDER")
    .addOption(
      new Option("--to <format>", "convert many files or folders into FOLDER").choices([
        ...(formats?.WRITERS.keys() ?? []),
      ]),
    )
    .option("--strip", STRIP_HELP)
    .addOption(purposeOption("lab"))
    .action(async (paths: string[], options, command: Command) => {
      if (paths.length < 2 || (paths.length > 2 && !options.to)) {
        command.error("error: give IN and OUT, or --to FORMAT with the inputs and a folder");
      }
      await (await import("../commands/export.ts")).convert(paths.slice(0, -1), paths[paths.length - 1], options);
    });

  withReadFlags(
    addCommand(
      program,
      "export-bids <recordings...>",
      "Write a BIDS data set with EEG, motion, body signals, events and ratings",
    ),
  )
    .requiredOption("--out <folder>", "a new or empty folder")
    .addOption(new Option("--mains <hz>", "mains frequency where the recordings were made").choices(["50", "60"]))
    .option("--task <label>", "name of the task", "emotion")
    .option("--subject <code>", "participant's code, for recordings that are not in a library")
    .option("--strip", STRIP_HELP)
    .addOption(purposeOption("share"))
    .action(async (recordings, options) => (await import("../commands/export.ts")).bids(recordings, options));
}
