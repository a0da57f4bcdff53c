import { UserError } from "../../../shared/core/errors.ts";
import type { ReportProgress } from "../../../shared/core/progress.ts";
import { exportBids } from "../../storage/export/bids.ts";
import { convertAll, convertFile } from "../../storage/export/convert.ts";
import type { InputOptions } from "../../storage/export/inputs.ts";
import type { ExportResult } from "../../storage/export/job.ts";
import { type CommonOptions, type ReadFlags, readOptions } from "../options.ts";
import { clearProgress, printResult, showProgress, warn } from "../output.ts";

type ExportFlags = CommonOptions & ReadFlags & Pick<InputOptions, "strip" | "purpose">;

const report: ReportProgress = ({ label, doneShare }) => showProgress(label, doneShare);

function print(result: ExportResult, options: CommonOptions): void {
  const { outputs, exported, warnings, failures } = result;
  clearProgress();
  warnings.forEach(warn);
  printResult(options, result, () => outputs.map((path) => `Wrote ${path}`).join("\n") || "Wrote nothing.");
  if (failures.length === 0) return;
  const reasons = failures.map(({ input, problem }) => `${input}: ${problem.problem} ${problem.remedy}`);
  throw new UserError("export-incomplete", {
    problem: `${failures.length} of ${failures.length + exported.length} recordings were left out.`,
    remedy: reasons.join("\n"),
  });
}

export async function convert(
  inputs: readonly string[],
  output: string,
  options: ExportFlags & { readonly to?: string },
): Promise<void> {
  const { to: format, force, strip, purpose } = options;
  const settings = { force, strip, purpose, read: readOptions(options) };
  if (format) return print(await convertAll({ ...settings, format, inputs, folder: output }, format, report), options);
  const { paths, warnings } = await convertFile(inputs[0], output, settings);
  print({ outputs: paths, exported: [{ input: inputs[0], output }], warnings, failures: [] }, options);
}

type BidsFlags = ExportFlags & {
  readonly out: string;
  readonly mains?: string;
  readonly task: string;
  readonly subject?: string;
};

export async function bids(inputs: readonly string[], options: BidsFlags): Promise<void> {
  const { out: folder, mains, task, subject, force, strip, purpose } = options;
  const mainsHz = mains ? Number(mains) : undefined;
  const read = readOptions(options);
  print(
    await exportBids({ format: "bids", inputs, folder, mainsHz, task, subject, force, strip, purpose, read }, report),
    options,
  );
}
