import { rm } from "node:fs/promises";
import { fromProblem } from "../../../shared/core/errors.ts";
import type { XdfWriter } from "../../../shared/formats/xdf/writer.ts";
import { noteFinished, noteUnfinished } from "../recovery/unfinished.ts";
import type { CreateFile } from "./disk.ts";
import { diskProblem } from "./problems.ts";
import { RecordingFile } from "./recording-file.ts";

/** A new file that the next start knows to recover. Leaves nothing behind if it cannot be begun. */
export async function createRecordingFile(
  path: string,
  { createFile, homeFolder }: { readonly createFile: CreateFile; readonly homeFolder: string },
  writer: XdfWriter,
  begin: (file: RecordingFile) => Promise<void>,
): Promise<RecordingFile> {
  const file = new RecordingFile(path, await createFile(path), writer);
  try {
    await noteUnfinished(homeFolder, path);
    await begin(file);
    return file;
  } catch (error) {
    await file.close();
    await rm(path, { force: true }).catch(() => {});
    await noteFinished(homeFolder, path);
    throw fromProblem(diskProblem(error, path));
  }
}
