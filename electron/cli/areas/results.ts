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
}
