import type { Command } from "commander";
import { addCommand, commaList, wholeNumber } from "../options.ts";
import { purposeOption } from "./files.ts";

const commands = () => import("../commands/library.ts");

const STUDY_HELP = "STUDY is a study's folder, or its name in the app's library.";
const LIBRARY_HELP = "the library's folder (default: the app's library)";

export function addLibraryCommands(program: Command): void {
  addCommand(program, "sample-study", "Add a simulated study with a planted effect to the library")
    .option("--library <folder>", LIBRARY_HELP)
    .action(async (options) => (await import("../commands/sample-study.ts")).sampleStudy(options));

  addCommand(program, "overview <study>", "Show a study's participants by its sessions")
    .addHelpText("after", `\n${STUDY_HELP}`)
    .action(async (study, options) => (await commands()).overview(study, options));

  addCommand(program, "tables <study>", "Write a study's participants, sessions, trials and answers as CSV files")
    .requiredOption("--out <folder>", "the folder for the tables")
    .addOption(purposeOption("lab"))
    .addHelpText("after", `\n${STUDY_HELP}`)
    .action(async (study, options) => (await commands()).tables(study, options));

  addCommand(program, "exclude <study> <code>", "Exclude a participant, session, trial or electrode, or undo that")
    .option("--session <name>", "only this session, by its name in the plan")
    .option("--visit <n>", "only this visit", wholeNumber(1))
    .option("--trial <n>", "only this trial of the visit", wholeNumber(1))
    .option("--electrode <name>", "only this electrode")
    .option("--reason <text>", "why; needed unless you undo")
    .option("--undo", "include it again")
    .addHelpText("after", `\n${STUDY_HELP}`)
    .action(async (study, code, options) => (await commands()).exclude(study, code, options));

  addCommand(program, "unblind <study> [code]", "Unblind a participant, or the whole study, for good")
    .requiredOption("--reason <text>", "why; it is stored")
    .addHelpText("after", `\n${STUDY_HELP}`)
    .action(async (study, code, options) => (await commands()).unblind(study, code, options));

  addCommand(program, "merge <from> [into]", "Merge another laptop's library into the app's library, or into INTO")
    .option("--same <codes>", "colliding codes that are one person in both libraries", commaList)
    .option("--rename <pairs>", "new codes for colliding ones that are different people (P001=B001,…)", commaList)
    .option("--skip <codes>", "participants to leave out", commaList)
    .option("--dry-run", "say what would happen, and change nothing")
    .action(async (from, into, options) => (await commands()).merge(from, into, options));

  addCommand(program, "station [prefix]", "Show or set the letters that start this laptop's participant codes")
    .option("--library <folder>", LIBRARY_HELP)
    .action(async (prefix, options) => (await commands()).station(prefix, options));

  addCommand(program, "export-study <study>", "Write a study's plan and protocols as one file for another laptop")
    .requiredOption("--out <file>", "the study file")
    .addHelpText("after", `\n${STUDY_HELP}`)
    .action(async (study, options) => (await commands()).exportStudy(study, options));

  addCommand(program, "import-study <file>", "Take a study's plan and protocols from a study file")
    .option("--library <folder>", LIBRARY_HELP)
    .action(async (file, options) => (await commands()).importStudy(file, options));
}
