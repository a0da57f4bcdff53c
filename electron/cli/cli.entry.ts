#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { codeOf, toProblem } from "../../shared/core/errors.ts";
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

const EXIT_FAILED = 1;
const EXIT_WRONG_CALL = 2;

const program = withOwnOptionsFirst(new Command("circumplex"))
  .description("Emotion research with portable EEG. With no command, opens the desktop app.")
  .version(appVersion())
  .showHelpAfterError("Add --help to see how to call it.")
  .addHelpText("after", EXAMPLES)
  .exitOverride();

// An area declares its commands and imports their code only when one runs, which keeps the start quick.
addRecordingCommands(program.commandsGroup("Recording:"));
addHardwareCommand(program);
await addFileCommands(program.commandsGroup("Files:"), process.argv);
await addSignalCommands(program.commandsGroup("Signal:"), process.argv);
await addResultCommands(program.commandsGroup("Results of a study:"), process.argv);
await addAnalysisCommands(program.commandsGroup("Studies and models:"), process.argv);
addLibraryCommands(program.commandsGroup("The library:"));
addExperimentCommands(program.commandsGroup("Protocols:"));
// Last, since commands inherit the settings that the program has when they are added.
addAppCommands(program.commandsGroup("The app:"));

// A reader such as `head` may close the pipe early.
process.stdout.on("error", (error) => process.exit(codeOf(error) === "EPIPE" ? 0 : EXIT_FAILED));

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : EXIT_WRONG_CALL;
  } else {
    const { code, problem, remedy } = toProblem(error);
    console.error(`${problem}\n${remedy}`);
    if (code === "internal") console.error(error);
    process.exitCode = EXIT_FAILED;
  }
}
