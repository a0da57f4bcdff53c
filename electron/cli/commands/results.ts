import { counted } from "../../../shared/core/figures.ts";
import type { QuestionKind } from "../../../shared/measures/settings.ts";
import { allowBlockingFileCalls } from "../../platform/file-calls.ts";
import type { StudyRequest } from "../../workers/analysis-job.ts";
import { type ResultProgress, writeMeasureTable } from "../../workers/results/answer.ts";
import { type CommonOptions, type ReadFlags, readOptions } from "../options.ts";
import { clearProgress, printResult, showProgress, warn } from "../output.ts";
import { type StudyFactFlags, studyFacts } from "../study-options.ts";
import { finishRun, type OutputFlags, runWithBar } from "./saved-run.ts";

type Flags = CommonOptions &
  ReadFlags &
  StudyFactFlags & { readonly subjects?: readonly string[]; readonly cache?: string };

const studyRequest = (paths: readonly string[], flags: Flags): StudyRequest => ({
  paths,
  read: readOptions(flags),
  stated: studyFacts(flags),
  subjects: flags.subjects,
  threads: flags.threads,
  cacheFolder: flags.cache,
});

const toBar = ({ label, doneShare }: ResultProgress): void => showProgress(label, doneShare);

export async function measureCommand(paths: readonly string[], flags: Flags & { readonly out: string }): Promise<void> {
  allowBlockingFileCalls();
  const request = { ...studyRequest(paths, flags), settings: flags as object, out: flags.out, force: flags.force };
  const written = await writeMeasureTable(request, toBar).finally(clearProgress);
  for (const warning of written.warnings) warn(warning);
  printResult(flags, written, () =>
    [
      `Wrote ${counted(written.rows, "row")} for ${counted(written.trials, "trial")} of ${counted(written.participants, "participant")} to ${written.out}`,
      `Rows marked as excluded: ${written.excludedRows}`,
      `Data dictionary: ${written.dictionary}`,
      `Mixed-effects model for R: ${written.script}`,
    ].join("\n"),
  );
}

export async function questionCommand(
  kind: QuestionKind,
  paths: readonly string[],
  flags: Flags & OutputFlags,
): Promise<void> {
  await finishRun(await runWithBar({ ...studyRequest(paths, flags), kind, settings: flags }, flags), flags);
}
