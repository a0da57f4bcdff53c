import { type Command, InvalidArgumentError, Option } from "commander";
import { LEARNER_NAMES, METHOD_NAMES, MOTION_RULES, REJECT_RULES, SPLITS } from "../../../shared/evaluation/names.ts";
import { STUDY_HELP } from "../help.ts";
import { addCommand, commaList, positiveNumber, wholeNumber, withReadFlags } from "../options.ts";

const choice = (flags: string, description: string, choices: readonly string[]): Option =>
  new Option(flags, description).choices(choices);

function anyNumber(text: string): number {
  if (text.trim() === "" || !Number.isFinite(Number(text))) throw new InvalidArgumentError("It must be a number.");
  return Number(text);
}

function share(text: string): number {
  if (positiveNumber(text) > 1) throw new InvalidArgumentError("It must be above 0 and at most 1.");
  return Number(text);
}

/** What every command that reads a study takes. */
const studyCommand = (program: Command, name: string, description: string): Command =>
  withReadFlags(addCommand(program, `${name} <study...>`, description))
    .addHelpText("after", STUDY_HELP)
    .addOption(choice("--split <unit>", "what is held out (default: subject, or trial for one subject)", SPLITS))
    .option("--folds <n>", "number of folds (default: one a subject, or 5)", wholeNumber(2))
    .option("--threshold <rating>", "ratings above it are high (default: the middle of the scale)", anyNumber)
    .option("--subjects <names>", "use only these people (A,B,…)", commaList)
    .option("--electrodes <names>", "use only these electrodes (A,B,…)", commaList)
    .addOption(choice("--mains <hz>", "mains frequency (default: 50)", ["50", "60"]))
    .option("--trees <n>", "trees in a forest", wholeNumber(1, 5000))
    .option("--min-leaf <n>", "fewest windows in a tree's leaf", wholeNumber(1))
    .option("--cache <folder>", "where features are cached");

/** What commands that run one method take besides. */
const methodCommand = (program: Command, name: string, description: string): Command =>
  studyCommand(program, name, description)
    .addOption(choice("--method <name>", "the method (required, except for a feature table)", METHOD_NAMES))
    .addOption(choice("--learner <name>", "the learner (default: the method's own)", LEARNER_NAMES))
    .option("--classify", "split ratings into high and low")
    .option("--window <seconds>", "length of a window (default: the method's own)", positiveNumber)
    .addOption(choice("--motion <rule>", "how head motion is removed", MOTION_RULES))
    .addOption(choice("--reject <rule>", "how artefacts are repaired or dropped", REJECT_RULES))
    .option("--feature-set <name>", "garg: all or paper; asiri: hybrid, time, frequency or wavelet")
    .option("--column-share <share>", "share of the columns that a tree tries at each split", share)
    .addOption(choice("--kernel <name>", "kernel of the SVM", ["linear", "rbf"]))
    .option("--blend", "circumplex: blend the linear model with a forest")
    .option("--top-n", "garg: choose the number of features inside each fold, and draw both top-N curves");

const withReportFlags = (command: Command): Command =>
  command
    .requiredOption("--target <column>", "the label to predict (required)")
    .option("--holdout", "score one 80:20 split in place of every fold")
    .option("--as-live", "also score the causal recipe (circumplex does by default)")
    .option("--no-as-live", "score offline only")
    .option("--shuffle-labels", "a leak check: shuffle the labels between trials first")
    .option("--report <file>", "write a self-contained HTML report")
    .option("--tables <folder>", "write the report's tables as CSV");

export function addAnalysisCommands(program: Command): void {
  withReportFlags(methodCommand(program, "evaluate", "Cross-validate a method on a study"))
    .option(
      "--learning-curve",
      "score with fewer people and trials too (a report does, unless the learner is a forest)",
    )
    .option("--no-learning-curve", "leave the learning curve out of the report")
    .option("--compare", "asiri: four feature sets by two learners; almarri: epochs of 2, 5 and 10 s")
    .option("--per-stimulus", "almarri: also fit one model for each stimulus")
    .action(async (paths, flags) => (await import("../commands/evaluate.ts")).evaluateCommand(paths, flags));

  withReportFlags(
    studyCommand(program, "leaderboard", "Score all four methods and the baseline on the same folds"),
  ).action(async (paths, flags) => (await import("../commands/evaluate.ts")).leaderboardCommand(paths, flags));

  methodCommand(program, "train", "Fit a model and save it with its cross-validated scores")
    .option("--target <columns>", "labels to predict (default: valence and arousal, or the only label)", commaList)
    .requiredOption("--out <file>", "the model file to write")
    .option("--name <text>", "the model's name")
    .option("--credit <text>", "whom the data came from")
    .option("--offline", "use zero-phase filters and whole-trial steps; the model cannot run live")
    .option("--no-validate", "skip cross-validation")
    .option("--adapt <model>", "adapt this model to one person's signal and ratings, in place of fitting afresh")
    .action(async (paths, flags) => (await import("../commands/train.ts")).trainCommand(paths, flags));
}
