import { Command } from "commander";
import { appVersion } from "../platform/paths.ts";
import { addAnalysisCommands } from "./areas/analysis.ts";
import { addAppCommands } from "./areas/app.ts";
import { addExperimentCommands } from "./areas/experiment.ts";
import { addFileCommands } from "./areas/files.ts";
import { addHardwareCommand } from "./areas/hardware.ts";
import { addLibraryCommands } from "./areas/library.ts";
import { addRecordingCommands } from "./areas/recording.ts";
import { addResultCommands } from "./areas/results.ts";
import { addSignalCommands } from "./areas/signal.ts";
import { EXAMPLES, withOwnOptionsFirst } from "./help.ts";

/** Every command. Options that are slow to load are added only to the commands that `args` names. */
export async function createProgram(args: readonly string[]): Promise<Command> {
  const program = withOwnOptionsFirst(new Command("circumplex"))
    .description("Emotion research with portable EEG. With no command, opens the desktop app.")
    .version(appVersion())
    .showHelpAfterError("Add --help to see how to call it.")
    .addHelpText("after", EXAMPLES)
    .exitOverride();

  // An area declares its commands and imports their code only when one runs, which keeps the start quick.
  await addRecordingCommands(program.commandsGroup("Recording:"), args);
  addHardwareCommand(program);
  await addFileCommands(program.commandsGroup("Files:"), args);
  await addSignalCommands(program.commandsGroup("Signal:"), args);
  await addResultCommands(program.commandsGroup("Results of a study:"), args);
  await addAnalysisCommands(program.commandsGroup("Studies and models:"), args);
  addLibraryCommands(program.commandsGroup("The library:"));
  addExperimentCommands(program.commandsGroup("Protocols:"));
  // Last, since commands inherit the settings that the program has when they are added.
  addAppCommands(program.commandsGroup("The app:"));
  return program;
}
