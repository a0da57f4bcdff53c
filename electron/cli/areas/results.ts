import type { Command } from "commander";
import { addCommand, withReadFlags } from "../options.ts";
import { withStudyFactFlags } from "../study-options.ts";

const COMMANDS = [
  ["measure", "Write a table of every trial's measures, for R or pandas"],
  ["compare", "Test a measure between conditions, or against a rating"],
  ["erp", "Average and compare event-related potentials"],
  ["spectrum", "Average and compare power spectra"],
  ["time-frequency", "Average and compare Morlet power around events"],
] as const;

/** The options come from schemas, which load only if one of the commands is named. */
export async function addResultCommands(program: Command, args: readonly string[]): Promise<void> {
  for (const [name, description] of COMMANDS) {
    const command = withStudyFactFlags(withReadFlags(addCommand(program, `${name} <study...>`, description)));
    if (args.includes(name)) (await import("./results-options.ts")).addResultOptions(command, name);
  }
  const withOutputs = (command: Command): Command =>
    command
      .option("--report <file>", "write a self-contained HTML report")
      .option("--tables <folder>", "write the results as CSV tables");
  withOutputs(
    addCommand(program, "analyses [file] [other]", "List the saved analyses, reopen one, or compare two"),
  ).action(async (file, other, flags) => (await import("../commands/analyses.ts")).analysesCommand(file, other, flags));
  withOutputs(addCommand(program, "rerun <file>", "Run a saved analysis again, with its own settings and seed"))
    .option("--study <paths...>", "where the study is, if it has moved")
    .option("--cache <folder>", "where each recording's results are cached")
    .action(async (file, flags) => (await import("../commands/analyses.ts")).rerunCommand(file, flags));
}
