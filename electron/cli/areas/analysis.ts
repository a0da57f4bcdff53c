import type { Command } from "commander";
import { addCommand, withReadFlags } from "../options.ts";
import { withStudyFactFlags } from "../study-options.ts";

const COMMANDS = [
  ["check", "<study...>", "Show what was understood of a study, and each doubt about it"],
  ["features", "<path>", "Write a recording's features, one row a window, or cache a study's"],
  ["evaluate", "<study...>", "Cross-validate a method on a study"],
  ["leaderboard", "<study...>", "Score every method and the baseline on the same folds"],
  ["train", "<study...>", "Fit a model and save it with its cross-validated scores"],
] as const;

/** These commands' options come from the methods and learners, which load only if one of the commands is named. */
export async function addAnalysisCommands(program: Command, args: readonly string[]): Promise<void> {
  for (const [name, operands, description] of COMMANDS) {
    const command = withStudyFactFlags(withReadFlags(addCommand(program, `${name} ${operands}`, description)));
    if (args.includes(name)) (await import("./analysis-options.ts"))[name](command);
  }
}
