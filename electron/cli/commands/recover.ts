import { resolve } from "node:path";
import { fromProblem } from "../../../shared/core/errors.ts";
import { homeFolder } from "../../platform/paths.ts";
import { recoverFile, recoverUnfinished } from "../../storage/recovery/recover.ts";
import type { CommonOptions } from "../options.ts";
import { printResult } from "../output.ts";

export async function recover(file: string | undefined, options: CommonOptions): Promise<void> {
  const outcomes = await (file === undefined
    ? recoverUnfinished(homeFolder())
    : recoverFile(homeFolder(), resolve(file)));
  const recovered = outcomes.flatMap((outcome) =>
    "problem" in outcome ? [] : { file: outcome.path, durationSec: outcome.durationSec },
  );
  const lines = recovered.map(({ file, durationSec }) => `Recovered ${durationSec.toFixed(1)} s in ${file}`);
  printResult(options, { recovered }, () => lines.join("\n") || "Nothing needed recovering.");
  for (const outcome of outcomes) if ("problem" in outcome) throw fromProblem(outcome.problem);
}
