// `check` shows what was understood of a study, and each doubt about it.
import { counted } from "../../../shared/core/figures.ts";
import { peopleOf, signalsOf, valuesOf } from "../../../shared/evaluation/study-facts.ts";
import { printResult, textTable, warn } from "../output.ts";
import { analyseWithBar, type StudyFlags, studyRequest } from "./study-flags.ts";

export async function checkCommand(
  paths: readonly string[],
  flags: StudyFlags & { readonly target?: readonly string[] },
): Promise<void> {
  const study = await analyseWithBar("describe", { ...studyRequest(paths, flags), targets: flags.target });
  for (const warning of study.warnings) warn(warning);
  const facts = [
    ["Study", `${study.name} (${study.format})${study.simulated ? ", SIMULATED" : ""}`],
    ["People", `${study.subjects.length}: ${peopleOf(study)}`],
    ["Trials", `${study.trials}. ${study.cutting}`],
    ["Signal", signalsOf(study)],
    ["Doubts", study.warnings.length > 0 ? `${counted(study.warnings.length, "warning")}, shown above` : "none"],
  ];
  const labels = study.targets.map((target) => [target.name, valuesOf(target)]);
  const isAssumed = study.targets.some(({ isScaleAssumed }) => isScaleAssumed);
  printResult(flags, study, () =>
    [facts, [["Label", "Values"], ...labels]]
      .map((rows) => textTable(rows.map((row) => row.map((cell) => cell.replace(/\p{Cc}/gu, " ")))))
      .concat(isAssumed ? "To state a scale, add an option such as --scale valence=1-9." : [])
      .join("\n\n"),
  );
}
