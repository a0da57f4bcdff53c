import { rm, rmdir } from "node:fs/promises";
import { join } from "node:path";
import { PARTIAL_SUFFIX } from "../../platform/files.ts";
import { type Library, namesIn, type Who } from "./library.ts";
import { UNFILED_FOLDER } from "./names.ts";

const isPartialRecording = (name: string): boolean => name.endsWith(PARTIAL_SUFFIX) && /\.xdf\.\w+\.\w+$/.test(name);

/** Clears up after an import whose process was ended while it wrote. */
export async function removePartialImports(library: Library, who?: Who): Promise<void> {
  const folders = who
    ? (await library.visits(who)).map(({ folder }) => folder)
    : [join(library.folder, UNFILED_FOLDER)];
  for (const folder of folders) {
    const partial = (await namesIn(folder)).filter(isPartialRecording);
    for (const name of partial) await rm(join(folder, name), { force: true });
    if (who && partial.length > 0) await rmdir(folder).catch(() => {});
  }
}
