import type { FileChoice, FileHandle } from "../../shared/contract/areas/files.ts";
import { fromProblem } from "../../shared/core/errors.ts";
import { call } from "../connection/host.ts";
import { desktop } from "../connection/transports.ts";
import { ask } from "./dialog.tsx";
import { FileBrowser } from "./file-browser.tsx";

/** Lets the operator choose files, a folder or a place to save. Empty if they cancel. */
export const chooseFiles = (choice: FileChoice): Promise<FileHandle[]> =>
  desktop ? call("files.choose", choice) : ask((answer) => <FileBrowser choice={choice} answer={answer} />);

async function upload(file: File, drop: string): Promise<FileHandle> {
  const response = await fetch(`upload?${new URLSearchParams({ drop, name: file.name })}`, {
    method: "POST",
    body: file,
  });
  if (!response.ok) throw fromProblem(await response.json());
  return response.json();
}

/** Hands the files of a drop to the host. */
export async function droppedFiles(files: Iterable<File>): Promise<FileHandle[]> {
  const drop = crypto.randomUUID();
  const handles = await Promise.all([...files].map((file) => (desktop ? desktop.grant(file) : upload(file, drop))));
  return handles.filter((handle) => handle !== null);
}
