// The options and the action of `measure` and of each group analysis.
import type { Command } from "commander";
import { measureSchema, QUESTION_SCHEMAS, type QuestionKind } from "../../../shared/measures/settings.ts";
import { STUDY_HELP } from "../help.ts";
import { commaList } from "../options.ts";
import { addSchemaOptions } from "../schema-options.ts";

export function addResultOptions(command: Command, name: QuestionKind | "measure"): void {
  addSchemaOptions(command, name === "measure" ? measureSchema : QUESTION_SCHEMAS[name])
    .addHelpText("after", STUDY_HELP)
    .option("--subjects <names>", "use only these participants (A,B,…)", commaList)
    .option("--cache <folder>", "where each recording's results are cached");
  for (const option of command.options)
    if (["--by", "--measure"].includes(option.long ?? "")) option.makeOptionMandatory();
  if (name === "measure") {
    command
      .requiredOption("--out <file>", "the CSV file to write (required)")
      .action(async (paths, flags) => (await import("../commands/results.ts")).measureCommand(paths, flags));
  } else {
    command
      .option("--report <file>", "write an HTML report with figures")
      .option("--tables <folder>", "write the results as CSV tables")
      .action(async (paths, flags) => (await import("../commands/results.ts")).questionCommand(name, paths, flags));
  }
}
