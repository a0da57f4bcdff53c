import { ArrowUp, File, Folder } from "lucide-react";
import { type ReactNode, useState } from "react";
import { ListBox, ListBoxItem } from "react-aria-components";
import { type FileChoice, type FileHandle, withEnding } from "../../shared/contract/areas/files.ts";
import { call } from "../connection/host.ts";
import { useQuery } from "../connection/use-query.ts";
import { Button } from "./button.tsx";
import { Dialog } from "./dialog.tsx";
import { TextField } from "./fields.tsx";
import { ProblemNotice } from "./states.tsx";

let lastFolderId: string | undefined;

/** Walks the host's folders, where there is no system dialog. */
export function FileBrowser({ choice, answer }: { choice: FileChoice; answer(files: FileHandle[]): void }): ReactNode {
  const { title, mode, extensions, suggestedName = "" } = choice;
  const [folderId, setFolderId] = useState(lastFolderId);
  const [name, setName] = useState(suggestedName);
  const { result: listing, problem } = useQuery("files.list", { folderId });
  const offered = (entry: FileHandle): boolean =>
    entry.isFolder ||
    (mode !== "folder" &&
      (extensions?.some((extension) => entry.name.toLowerCase().endsWith(`.${extension}`)) ?? true));
  const entries = listing?.entries.filter(offered) ?? [];
  const files = entries.filter((entry) => !entry.isFolder);

  function finish(chosen: FileHandle[]): void {
    lastFolderId = folderId;
    answer(chosen);
  }
  function activate(entry: FileHandle): void {
    if (entry.isFolder) setFolderId(entry.id);
    else if (mode === "save") setName(entry.name);
    else finish([entry]);
  }

  const actions = (
    <>
      <Button onPress={() => answer([])}>Cancel</Button>
      {listing && mode === "files" && files.length > 1 && (
        <Button onPress={() => finish(files)}>Choose all {files.length} files</Button>
      )}
      {listing && mode === "folder" && (
        <Button tone="primary" onPress={() => finish([listing.folder])}>
          Choose this folder
        </Button>
      )}
      {listing && mode === "save" && (
        <Button
          tone="primary"
          isDisabled={!name}
          onPress={async () =>
            finish([await call("files.name", { folderId: listing.folder.id, name: withEnding(name, choice) })])
          }
        >
          Save
        </Button>
      )}
    </>
  );
  return (
    <Dialog title={title} actions={actions} onClose={() => answer([])}>
      <div className="row">
        <Button
          icon={ArrowUp}
          aria-label="Parent folder"
          isDisabled={listing?.parent === null}
          onPress={() => setFolderId(listing?.parent?.id)}
        />
        <code className="grow">{listing?.path}</code>
      </div>
      {problem && <ProblemNotice problem={problem} />}
      <ListBox
        className="options file-list"
        aria-label="Files"
        items={entries}
        renderEmptyState={() => <p className="option muted">Nothing here to choose.</p>}
      >
        {(entry) => (
          <ListBoxItem className="option" textValue={entry.name} onAction={() => activate(entry)}>
            {entry.isFolder ? <Folder aria-hidden /> : <File aria-hidden />}
            {entry.name}
          </ListBoxItem>
        )}
      </ListBox>
      {mode === "save" && <TextField label="File name" value={name} onChange={setName} />}
    </Dialog>
  );
}
