import type { Command } from "commander";
import { addCommand, positiveNumber, speed, withReadFlags } from "../options.ts";

export function addRecordingCommands(program: Command): void {
  withReadFlags(addCommand(program, "record", "Record a source, with its live estimates, until Ctrl-C"))
    .requiredOption("--source <source>", "epoc, simulator, mindwave:PORT, cortex, lsl:NAME or a recording")
    .requiredOption("--out <file>", "the .xdf file to write")
    .option("--seconds <n>", "stop after this much signal", positiveNumber)
    .option("--model <file>", "the model whose estimates are recorded (default: the starter model)")
    .option("--spare <folder>", "where to go on at once if the disk fails")
    .option("--speed <n|max>", "of the simulator or a replay, as a multiple of real time", speed, 1)
    .action(async (options) => (await import("../commands/record.ts")).record(options));

  addCommand(program, "recover [file]", "Finish the recordings that a crash interrupted, or the one named").action(
    async (file, options) => (await import("../commands/recover.ts")).recover(file, options),
  );
}
