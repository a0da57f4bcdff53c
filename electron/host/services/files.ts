import { existsSync } from "node:fs";
import { readdir } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import * as z from "zod";
import { type FileChoice, type filesCommands, withEnding } from "../../../shared/contract/areas/files.ts";
import { UserError } from "../../../shared/core/errors.ts";
import { readOptionsSchema } from "../../../shared/formats/read-options-schema.ts";
import { jobsOf } from "../../platform/worker.ts";
import type { PreviewFunctions } from "../../workers/preview.entry.ts";
import type { HostContext, Service } from "../service.ts";

const MAX_LISTED_ENTRIES = 5000;
const layoutsSchema = z.object({ answers: z.record(z.string(), readOptionsSchema).default({}) });
const runPreview = jobsOf<PreviewFunctions>("preview");
const byName = new Intl.Collator("en", { numeric: true }).compare;

const nameTaken = (name: string): UserError =>
  new UserError("exists", { problem: `"${name}" already exists.`, remedy: "Choose another name." });

/** The system's dialog has asked only about replacing the name as it was typed. */
function pathToSave(typed: string, choice: FileChoice): string {
  const path = withEnding(typed, choice);
  if (path !== typed && existsSync(path)) throw nameTaken(basename(path));
  return path;
}

export function createFilesService({ files, shell, settings }: HostContext): Service<typeof filesCommands> {
  const layouts = settings.section("layouts", layoutsSchema);
  let previewing = new AbortController();

  /** On the desktop the system's dialog is the only way to a file, so a window cannot walk the disk. */
  function requireBrowser(): void {
    if (shell.kind === "browser") return;
    throw new UserError("not-permitted", {
      problem: "Folders are listed only for a browser.",
      remedy: "Use the file dialog.",
    });
  }

  return {
    handlers: {
      async "files.inspect"({ fileId }) {
        const { inspectRecording } = await import("../../storage/inspect-recording.ts");
        const found = await inspectRecording(files.pathOf(fileId));
        return { ...found, remembered: layouts.get().answers[found.layoutKey ?? ""] };
      },
      "files.preview"({ fileId, read }) {
        previewing.abort();
        previewing = new AbortController();
        return runPreview("preview", { path: files.pathOf(fileId), read }, { stop: previewing.signal });
      },
      "files.remember"({ layoutKey, read }) {
        const { [layoutKey]: _, ...others } = layouts.get().answers;
        return layouts.update({ answers: read ? { ...others, [layoutKey]: read } : others });
      },
      "files.choose": async (choice) =>
        (await shell.chooseFiles(choice)).map((path) =>
          files.grant(choice.mode === "save" ? pathToSave(path, choice) : path),
        ),
      "files.list": async ({ folderId }) => {
        requireBrowser();
        const path = folderId ? files.pathOf(folderId) : process.cwd();
        const names = (await readdir(path)).sort(byName).slice(0, MAX_LISTED_ENTRIES);
        const entries = names.map((name) => files.grant(join(path, name)));
        return {
          folder: files.grant(path),
          path,
          parent: dirname(path) === path ? null : files.grant(dirname(path)),
          entries: entries.sort((a, b) => Number(b.isFolder) - Number(a.isFolder)),
        };
      },
      "files.name": async ({ folderId, name }) => {
        requireBrowser();
        const folder = files.pathOf(folderId);
        if (basename(name) !== name || /^\.\.?$|[\\\0]/.test(name)) {
          throw new UserError("bad-name", { problem: `"${name}" is not a file name.`, remedy: "Leave out slashes." });
        }
        if ((await readdir(folder)).includes(name)) throw nameTaken(name);
        return files.grant(join(folder, name));
      },
    },
  };
}
