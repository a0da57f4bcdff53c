import { type Command, Option } from "commander";
import { addCommand, commaList, speed, wholeNumber } from "../options.ts";

export function addExperimentCommands(program: Command): void {
  addCommand(
    program,
    "rehearse <protocol>",
    "Run a protocol (a file, pictures, videos or oddball) with the simulator and made-up answers",
  )
    .requiredOption("--out <file.xdf>", "the recording to write")
    .addOption(new Option("--speed <n|max>", "multiple of real time").argParser(speed).default(speed("max"), "max"))
    .action(async (protocol, options) => (await import("../commands/rehearse.ts")).rehearseCommand(protocol, options));

  addCommand(program, "pick-pictures <folder>", "Make a pictures protocol from OASIS or any other folder of pictures")
    .option("--norms <file>", "table of norms, if it is not in the folder")
    .option("--count <n>", "number of pictures", wholeNumber(1, 5000), 40)
    .option("--exclude <themes>", "themes to leave out (A,B,…), in place of the graphic themes of OASIS", commaList)
    .option("--name <name>", "name of the protocol", "My pictures")
    .action(async (folder, options) => (await import("../commands/pick-pictures.ts")).pickPictures(folder, options));
}
