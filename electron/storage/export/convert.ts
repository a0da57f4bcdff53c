import { mkdir, realpath } from "node:fs/promises";
import { basename, join } from "node:path";
import { toProblem } from "../../../shared/core/errors.ts";
import type { ReportProgress } from "../../../shared/core/progress.ts";
import { RECORDING_ENDING } from "../../../shared/formats/index.ts";
import { checkOutput } from "../../platform/files.ts";
import { type Owner, ownerOf } from "../library/consent.ts";
import { badElectrodesOf } from "../library/exclusions.ts";
import { noteExport } from "../library/owners.ts";
import { refuseSameFile, replacesRecording } from "../same-file.ts";
import { type InputOptions, listInputs, withExportable } from "./inputs.ts";
import type { ExportRequest, ExportResult } from "./job.ts";
import { formatOfPath, type Written, writeRecording } from "./write.ts";

/** Converts one recording to the format of `output`'s ending. */
export async function convertFile(
  input: string,
  output: string,
  options: InputOptions & { readonly force?: boolean },
): Promise<Written> {
  formatOfPath(output);
  await refuseSameFile(input, output);
  checkOutput(output, options);
  const subject = (await ownerOf(input))?.code;
  const written = await withExportable(input, options, (recording) =>
    writeRecording(recording, output, { force: options.force, subject, input }),
  );
  await noteExport(input, written.paths);
  const bad = [...(await badElectrodesOf(input)).keys()];
  const marked =
    bad.length > 0 ? [`The file holds ${bad.join(", ")} as recorded. Only a BIDS export marks bad electrodes.`] : [];
  return { ...written, warnings: [...written.warnings, ...marked] };
}

/** A file's own name may hold a date or a person's name, so a stripped export is named by its owner's code alone. */
function stemFor(input: string, owner: Owner | undefined, strip: boolean | undefined): string {
  if (!strip) return basename(input).replace(RECORDING_ENDING, "");
  return owner ? [owner.code, owner.visit && `visit-${owner.visit}`].filter(Boolean).join("_") : "recording";
}

/** Converts many recordings into a folder. One that fails does not stop the rest. */
export async function convertAll(
  request: ExportRequest,
  format: string,
  report: ReportProgress,
): Promise<ExportResult> {
  const inputs = await listInputs(request.inputs);
  await mkdir(request.folder, { recursive: true });
  const outputs: string[] = [];
  const warnings: string[] = [];
  const failures: ExportResult["failures"][number][] = [];
  const exported: ExportResult["exported"][number][] = [];
  const inputPaths = new Set(await Promise.all(inputs.map((input) => realpath(input))));
  const taken = new Set<string>();
  for (const [index, input] of inputs.entries()) {
    report({ label: basename(input), doneShare: index / inputs.length });
    try {
      const stem = stemFor(input, await ownerOf(input), request.strip);
      let name = stem;
      for (let number = 2; taken.has(name.toLowerCase()); number++) name = `${stem}_${number}`;
      taken.add(name.toLowerCase());
      const output = join(request.folder, `${name}.${format}`);
      if (inputPaths.has(await realpath(output).catch(() => output))) throw replacesRecording(output);
      const written = await convertFile(input, output, request);
      outputs.push(...written.paths);
      exported.push({ input, output: written.paths[0] });
      warnings.push(...written.warnings.map((warning) => `${basename(input)}: ${warning}`));
    } catch (error) {
      failures.push({ input, problem: toProblem(error) });
    }
  }
  return { outputs, exported, warnings, failures };
}
