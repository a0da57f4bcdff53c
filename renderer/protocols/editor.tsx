import { Copy, Eye, FolderOpen, Plus, Save, Trash2, Undo2 } from "lucide-react";
import { type ReactNode, useMemo, useState } from "react";
import { create } from "zustand";
import type { ProtocolMedia } from "../../shared/contract/areas/experiment.ts";
import { MEDIA_EXTENSIONS } from "../../shared/protocols/media.ts";
import { protocolProblems } from "../../shared/protocols/parse.ts";
import type { Protocol } from "../../shared/protocols/schema.ts";
import { instructions } from "../../shared/protocols/steps/instructions.ts";
import { call, useConnection } from "../connection/host.ts";
import { Button } from "../ui/button.tsx";
import { confirm } from "../ui/dialog.tsx";
import { TextField } from "../ui/fields.tsx";
import { chooseFiles } from "../ui/files.tsx";
import { Badge } from "../ui/layout.tsx";
import { Notice } from "../ui/states.tsx";
import { BlockEditor } from "./block-editor.tsx";
import { ItemActions, ListField } from "./lists.tsx";
import { Preview } from "./preview.tsx";
import type { AddFiles } from "./step-editor.tsx";
import { extentOf, StimulusStatus } from "./stimulus-status.tsx";
import { useStimulusCheck } from "./use-stimulus-check.ts";

/** Unsaved work by protocol, kept while another protocol or screen is looked at. */
const useDrafts = create<Record<string, { protocol?: Protocol; added?: ProtocolMedia["media"] } | undefined>>(
  () => ({}),
);

type EditorProps = { id: string; stored: Protocol; builtIn: boolean; onStored(selectedId?: string): void };

function fileAdder(id: string): AddFiles {
  return async (what) => {
    const extensions =
      what === "stimulus" || what === "stimuli" ? Object.values(MEDIA_EXTENSIONS).flat() : [...MEDIA_EXTENSIONS[what]];
    const chosen = await chooseFiles({
      title: `Choose the ${what}`,
      mode: what === "stimuli" ? "files" : "file",
      extensions,
    });
    const added = await call("protocols.addFiles", { id, fileIds: chosen.map((file) => file.id) });
    useDrafts.setState(({ [id]: draft }) => ({ [id]: { ...draft, added: [...(draft?.added ?? []), ...added] } }));
    return added.map(({ file }) => file);
  };
}

function About({ protocol, onChange }: { protocol: Protocol; onChange(protocol: Protocol): void }): ReactNode {
  const { name, description = "", training } = protocol;
  return (
    <div className="panel protocol-about">
      <TextField label="Name" value={name} onChange={(text) => onChange({ ...protocol, name: text })} />
      <ListField
        label="A personal model learns"
        placeholder="valence, arousal"
        value={training?.targets ?? []}
        onChange={(targets) =>
          onChange({ ...protocol, training: targets.length > 0 ? { ...training, targets } : undefined })
        }
      />
      <TextField
        label="Description"
        rows={2}
        value={description}
        onChange={(text) => onChange({ ...protocol, description: text })}
      />
    </div>
  );
}

export function Editor({ id, stored, builtIn, onStored }: EditorProps): ReactNode {
  const draft = useDrafts((drafts) => drafts[id]);
  const isDesktop = useConnection().welcome?.shell === "desktop";
  const [revision, setRevision] = useState(0);
  const [previewing, setPreviewing] = useState(false);
  const check = useStimulusCheck(id, revision);
  const protocol = draft?.protocol ?? stored;
  const problems = useMemo(() => protocolProblems(protocol), [protocol]);
  const media = new Map([...check.media, ...(draft?.added ?? [])].map((one) => [one.file, one]));

  const edit = (changed: Protocol): void =>
    useDrafts.setState((drafts) => ({ [id]: { ...drafts[id], protocol: changed } }));
  const discard = (): void => useDrafts.setState({ [id]: undefined });
  const setBlocks = (blocks: Protocol["blocks"]): void => edit({ ...protocol, blocks });

  async function save(): Promise<void> {
    await call("protocols.save", { id, protocol });
    discard();
    setRevision(revision + 1);
    onStored(id);
  }

  async function remove(): Promise<void> {
    const text =
      "Its copies of the stimuli go with it. Recordings stay, but an unfinished visit that uses it cannot go on.";
    if (!(await confirm({ title: `Delete “${stored.name}”?`, text, action: "Delete", danger: true }))) return;
    await call("protocols.delete", { id });
    discard();
    onStored();
  }

  return (
    <div className="protocol-editor">
      <div className="row">
        <h2>{stored.name}</h2>
        <span className="muted">{problems.length === 0 && extentOf(protocol, check.mediaSec)}</span>
        {draft?.protocol && <Badge tone="warning">Not saved</Badge>}
        <span className="grow" />
        {!builtIn && <Button tone="quiet" icon={Trash2} aria-label="Delete the protocol" onPress={remove} />}
        {!builtIn && isDesktop && (
          <Button
            tone="quiet"
            icon={FolderOpen}
            aria-label="Show its folder"
            onPress={() => call("protocols.reveal", { id })}
          />
        )}
        {draft?.protocol && (
          <Button icon={Undo2} onPress={discard}>
            Discard
          </Button>
        )}
        <Button icon={Eye} isDisabled={problems.length > 0 || check.doneShare < 1} onPress={() => setPreviewing(true)}>
          Preview
        </Button>
        <Button
          tone={builtIn ? "primary" : "plain"}
          icon={Copy}
          onPress={async () => onStored(await call("protocols.copy", { id }))}
        >
          {builtIn ? "Copy to edit" : "Copy"}
        </Button>
        {!builtIn && (
          <Button tone="primary" icon={Save} isDisabled={!draft?.protocol || problems.length > 0} onPress={save}>
            Save
          </Button>
        )}
      </div>
      {problems.length > 0 ? (
        <Notice tone="warning" title="It cannot be saved yet.">
          <ul className="protocol-faults">
            {[...new Set(problems)].map((problem) => (
              <li key={problem}>{problem}</li>
            ))}
          </ul>
        </Notice>
      ) : (
        <StimulusStatus check={check} onRetry={() => setRevision(revision + 1)} />
      )}
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, and a built-in protocol has nothing else to focus */}
      <section className="protocol-scroll" aria-label="Blocks" tabIndex={0}>
        <fieldset className="stack" disabled={builtIn}>
          <About protocol={protocol} onChange={edit} />
          {protocol.blocks.map((block, index) => (
            <BlockEditor
              // biome-ignore lint/suspicious/noArrayIndexKey: a block has no identity but its place
              key={index}
              number={index + 1}
              block={block}
              onChange={(changed) => setBlocks(protocol.blocks.with(index, changed))}
              addFiles={fileAdder(id)}
              mediaOf={(file) => media.get(file)}
              actions={
                <ItemActions name={`block ${index + 1}`} items={protocol.blocks} index={index} onChange={setBlocks} />
              }
            />
          ))}
          <div className="row protocol-adding">
            <Button
              icon={Plus}
              onPress={() => setBlocks([...protocol.blocks, { name: "New block", steps: [instructions.defaults] }])}
            >
              Add a block
            </Button>
          </div>
        </fieldset>
      </section>
      {previewing && (
        <Preview
          protocol={protocol}
          addressOf={(file) => media.get(file)?.address ?? ""}
          onClose={() => setPreviewing(false)}
        />
      )}
    </div>
  );
}
