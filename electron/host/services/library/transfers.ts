// Recordings into and out of the library.
import { basename } from "node:path";
import type { BatchResult, ExportChoices } from "../../../../shared/contract/areas/library.ts";
import type { ReadOptions } from "../../../../shared/core/recording.ts";
import { runExport } from "../../../storage/export/job.ts";
import { freePath, type Library, type Who } from "../../../storage/library/library.ts";
import { removePartialImports } from "../../../storage/library/partial-imports.ts";
import { findRecording } from "../../../storage/library/recordings.ts";
import { runLibraryTask } from "../../../workers/library-job.ts";
import type { HostContext } from "../../service.ts";

export async function importFiles(
  { files, jobs }: HostContext,
  library: Library,
  { fileIds, who, read }: { fileIds: readonly string[]; who?: Who; read?: ReadOptions },
): Promise<BatchResult> {
  const request = { folder: library.folder, paths: fileIds.map((id) => files.pathOf(id)), who, read };
  const results = await jobs.run("library", "Importing", (control) =>
    runLibraryTask("import", request, control).catch(async (error) => {
      await removePartialImports(library, who).catch(() => {});
      throw error;
    }),
  );
  return {
    doneCount: results.filter(({ problem }) => !problem).length,
    warnings: results.flatMap(({ path, warnings }) => warnings.map((warning) => `${basename(path)}: ${warning}`)),
    failures: results.flatMap(({ path, problem }) =>
      problem ? { name: basename(path), fileId: files.grant(path).id, problem } : [],
    ),
  };
}

export async function exportRecordings(
  { files, jobs }: HostContext,
  library: Library,
  { ids, folderId, ...choices }: ExportChoices & { ids: readonly string[]; folderId: string },
): Promise<BatchResult> {
  const inputs = await Promise.all(ids.map(async (id) => (await findRecording(library, id)).path));
  const chosen = files.pathOf(folderId);
  const request = { ...choices, inputs, folder: choices.format === "bids" ? freePath(chosen, "bids", "") : chosen };
  const { warnings, failures } = await jobs.run("library", "Exporting", (control) => runExport(request, control));
  return {
    folder: request.folder,
    doneCount: inputs.length - failures.length,
    warnings,
    failures: failures.map(({ input, problem }) => ({ name: basename(input), problem })),
  };
}
