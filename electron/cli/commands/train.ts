import type { ModelCard } from "../../../shared/evaluation/card.ts";
import { unusedMethodOptions } from "../../../shared/methods/index.ts";
import { checkOutput, writeAtomically } from "../../platform/files.ts";
import { printResult, textTable, warn } from "../output.ts";
import { analyseWithBar, type StudyFlags, scoreCells, scoreHeadings, studyRequest } from "./study-flags.ts";

type TrainFlags = StudyFlags & {
  readonly out: string;
  readonly target?: readonly string[];
  readonly name?: string;
  readonly credit?: string;
  readonly offline?: boolean;
  readonly validate: boolean;
  readonly adapt?: string;
};

export async function trainCommand(paths: readonly string[], flags: TrainFlags): Promise<void> {
  const { out, target, name, credit, offline, validate, adapt } = flags;
  checkOutput(out, flags);
  const targets = target?.length ? target : undefined;
  const request = { ...studyRequest(paths, flags), targets, name, credit, offline, validate, adaptPath: adapt };
  if (flags.method) unusedMethodOptions(flags.method, request.settings).forEach(warn);
  const { card, text } = await analyseWithBar("train", request);
  await writeAtomically(out, text, flags);
  for (const warning of card.warnings) warn(warning);
  printResult(flags, { out, ...card }, () => describe(card, out));
}

function describe(card: ModelCard, out: string): string {
  const marks = [
    card.live ? "can run live" : "cannot run live",
    card.simulated && "simulated",
    card.uncalibrated && "not validated",
  ];
  const targets = card.targets.map(({ name, validation }) => {
    if (!validation) return `${name}: not validated.`;
    const table = textTable([
      [`${name}, split by ${validation.split}`, ...scoreHeadings(validation.score)],
      ["per trial", ...scoreCells(validation.score)],
      ["baseline", ...scoreCells(validation.baseline)],
    ]);
    return `${table}\n${validation.summary}`;
  });
  return [`Saved "${card.name}" to ${out} (${marks.filter(Boolean).join(", ")}).`, ...targets].join("\n\n");
}
