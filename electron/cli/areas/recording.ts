import type { Command } from "commander";
import { addCommand, positiveNumber, speed, withReadFlags } from "../options.ts";
import { addSchemaOptions } from "../schema-options.ts";

export const REST_HELP = "a recording of the same person at rest, of 20 s or more, from which activation is measured";

const collect = (value: string, earlier: string[] = []): string[] => [...earlier, value];

async function withSourceOptions(command: Command, args: readonly string[]): Promise<Command> {
  // Loading every driver would slow the start of the other commands, and of the list of commands.
  const sources = args.includes(command.name()) ? await import("../../sources/index.ts") : undefined;
  withReadFlags(command)
    .requiredOption("--source <source>", `${sources?.SOURCE_SYNTAX} or a recording; repeat it for several`, collect)
    .option("--seconds <n>", "stop after this much signal", positiveNumber)
    .option("--speed <n|max>", "of the simulator, a replay or a capture, as a multiple of real time", speed, 1)
    .option("--no-outlets", "leave LSL and OSC off, whatever the app's settings say");
  return addSchemaOptions(command, ...(sources?.SOURCES.flatMap(({ options }) => options ?? []) ?? []));
}

export async function addLiveCommand(program: Command, args: readonly string[]): Promise<void> {
  (await withSourceOptions(addCommand(program, "live", "Run the live pipeline and print a line each second"), args))
    .option("--model <file>", "a trained model (default: the starter model)")
    .option("--rest <file>", REST_HELP)
    .action(async (options) => (await import("../commands/live.ts")).live(options));
}

export async function addRecordingCommands(program: Command, args: readonly string[]): Promise<void> {
  addCommand(program, "devices", "List headsets and streams").action(async (options) =>
    (await import("../commands/devices.ts")).devices(options),
  );

  (
    await withSourceOptions(
      addCommand(program, "record", "Record a source, with its live estimates, until Ctrl-C"),
      args,
    )
  )
    .requiredOption("--out <file>", "the .xdf file to write")
    .option("--model <file>", "the model whose estimates are recorded (default: the starter model)")
    .option("--rest <file>", REST_HELP)
    .option("--spare <folder>", "where to go on at once if the disk fails")
    .action(async (options) => (await import("../commands/record.ts")).record(options));

  addCommand(program, "recover [file]", "Finish the recordings that a crash interrupted, or the one named").action(
    async (file, options) => (await import("../commands/recover.ts")).recover(file, options),
  );
}
