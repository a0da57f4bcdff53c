import * as z from "zod";
import type { FileInspection, FilePreview } from "../../formats/preview.ts";
import { readOptionsSchema } from "../../formats/read-options-schema.ts";
import { command, returns } from "../define.ts";

/** A file or folder that the operator chose. Windows hand the host its `id`, never a path. */
export type FileHandle = { readonly id: string; readonly name: string; readonly isFolder: boolean };

const fileChoiceSchema = z.object({
  title: z.string().max(200),
  mode: z.enum(["file", "files", "folder", "save"]),
  /** Without the dot. */
  extensions: z.array(z.string().max(20)).max(30).optional(),
  suggestedName: z.string().max(255).optional(),
});
export type FileChoice = z.infer<typeof fileChoiceSchema>;

/** The name to save under: with the suggested ending added, unless it has one of the choice's endings. */
export function withEnding(name: string, { extensions = [], suggestedName = "" }: FileChoice): string {
  const endingOf = (text: string): string | undefined =>
    extensions.find((ending) => text.toLowerCase().endsWith(`.${ending}`));
  if (extensions.length === 0 || endingOf(name)) return name;
  return `${name.replace(/\.$/, "")}.${endingOf(suggestedName) ?? extensions[0]}`;
}

type FolderListing = {
  readonly folder: FileHandle;
  readonly path: string;
  readonly parent: FileHandle | null;
  readonly entries: readonly FileHandle[];
};

export const filesCommands = {
  "files.inspect": command(z.object({ fileId: z.string() }), returns<FileInspection>()),
  "files.preview": command(z.object({ fileId: z.string(), read: readOptionsSchema }), returns<FilePreview>()),
  /** Keeps the operator's answer for every table of a layout, or without `read` forgets it. */
  "files.remember": command(
    z.object({ layoutKey: z.string().regex(/^[\da-f]{16}$/), read: readOptionsSchema.optional() }),
    returns<void>(),
  ),
  /** The system's own dialog, on the desktop. Empty if it was cancelled. */
  "files.choose": command(fileChoiceSchema, returns<FileHandle[]>()),
  /** A browser has no such dialog for the host's files, and walks folders with these two. */
  "files.list": command(z.object({ folderId: z.string().optional() }), returns<FolderListing>()),
  "files.name": command(z.object({ folderId: z.string(), name: z.string().min(1).max(255) }), returns<FileHandle>()),
};
