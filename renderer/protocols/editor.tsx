import { Copy, Eye, FolderOpen, Plus, Save, Trash2, Undo2 } from "lucide-react";
import { type ReactNode, useMemo, useState } from "react";
import { MEDIA_EXTENSIONS } from "../../shared/protocols/media.ts";
import { protocolProblems } from "../../shared/protocols/parse.ts";
import { mediaFilesOf } from "../../shared/protocols/plan.ts";
import { type Protocol, protocolSchema, stimuliOf } from "../../shared/protocols/schema.ts";
import type { Step, StepOf } from "../../shared/protocols/steps/index.ts";
import { instructions } from "../../shared/protocols/steps/instructions.ts";
import { call, useConnection } from "../connection/host.ts";
import { Button } from "../ui/button.tsx";
import { confirm } from "../ui/dialog.tsx";
import { NumberField, TextField } from "../ui/fields.tsx";
import { chooseFiles } from "../ui/files.tsx";
import { Badge } from "../ui/layout.tsx";
import { Notice } from "../ui/states.tsx";
import { BlockEditor } from "./block-editor.tsx";
import { askBeforeLeaving, setDraft, useDrafts } from "./drafts.ts";
import { LanguagesEditor } from "./languages-editor.tsx";
import { FaultList, ItemActions, ListField } from "./lists.tsx";
import { Preview } from "./preview.tsx";
import type { AddFiles } from "./step-editor.tsx";
import { extentOf, StimulusStatus } from "./stimulus-status.tsx";
import { useStimulusCheck } from "./use-stimulus-check.ts";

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
    return added.map(({ file }) => file);
  };
}

function About({ protocol, onChange }: { protocol: Protocol; onChange(protocol: Protocol): void }): ReactNode {
  const { name, description = "", training, normScale } = protocol;
  const hasNorms = stimuliOf(protocol).some(({ norms }) => norms);
  const setNormEnd = (end: number, value: number): void => {
    const [low, high] = (normScale ?? [1, 9]).with(end, value);
    if (!Number.isNaN(value)) onChange({ ...protocol, normScale: [low, high] });
  };
  return (
    <div className="panel protocol-about">
      <TextField label="Name" value={name} onChange={(text) => onChange({ ...protocol, name: text })} />
      <ListField
        label="Labels for a personal model"
        placeholder="valence, arousal"
        value={training?.targets ?? []}
        onChange={(targets) =>
          onChange({ ...protocol, training: targets.length > 0 ? { ...training, targets } : undefined })
        }
      />
      {hasNorms &&
        ["Norms run from", "Norms run to"].map((label, end) => (
          <NumberField
            key={label}
            label={label}
            value={normScale?.[end] ?? Number.NaN}
            onChange={(value) => setNormEnd(end, value)}
          />
        ))}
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
  const protocol = draft ?? stored;
  const check = useStimulusCheck(id, revision, mediaFilesOf(protocol));
  const problems = useMemo(() => protocolProblems(protocol), [protocol]);
  const media = new Map(check.media.map((one) => [one.file, one]));

  /** A number reaches the draft only when its field loses the focus, which may be during the press of a button. */
  const latest = (): Protocol => useDrafts.getState()[id] ?? stored;
  const edit = (changed: Protocol): void => {
    if (!isDesktop) window.addEventListener("beforeunload", askBeforeLeaving);
    setDraft(id, changed);
  };
  const discard = (): void => setDraft(id, undefined);
  const setBlocks = (blocks: Protocol["blocks"]): void => edit({ ...latest(), blocks });

  function askAgain(asked: StepOf<"questionnaire">): void {
    const isAfter = (step: Step): boolean =>
      step.type === asked.type && step.name === asked.name && step.when === "after";
    const [before, after] = [{ ...asked, when: "before" } as const, { ...asked, when: "after" } as const];
    const blocks = protocol.blocks.map((block) => ({
      ...block,
      steps: block.steps.map((step) => (step === asked ? before : isAfter(step) ? after : step)),
    }));
    const isAsked = blocks.some(({ steps }) => steps.includes(after));
    setBlocks(isAsked ? blocks : [...blocks, { name: `${asked.name}, after`, steps: [after] }]);
  }

  async function save(): Promise<void> {
    const saved = latest();
    await call("protocols.save", { id, protocol: saved });
    onStored(id);
    // What was typed while it was being saved stays a draft.
    if (latest() === saved) discard();
  }

  async function remove(): Promise<void> {
    const text = "Its copies of the stimuli go with it. Recordings that were made with it stay.";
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
        {draft && <Badge tone="warning">Not saved</Badge>}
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
        {draft && (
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
          onPress={async () => onStored(await call("protocols.copy", { id, protocol: latest() }))}
        >
          {builtIn ? "Copy to edit" : "Copy"}
        </Button>
        {!builtIn && (
          <Button tone="primary" icon={Save} onPress={save}>
            Save
          </Button>
        )}
      </div>
      {problems.length > 0 ? (
        <Notice tone="warning" title="It cannot be saved yet.">
          <FaultList faults={problems} />
        </Notice>
      ) : (
        <StimulusStatus check={check} onRetry={() => setRevision(revision + 1)} />
      )}
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls, and a built-in protocol has nothing else to focus */}
      <section className="protocol-scroll" aria-label="Blocks" tabIndex={0}>
        <fieldset className="stack" disabled={builtIn}>
          <About protocol={protocol} onChange={edit} />
          <LanguagesEditor protocol={protocol} onChange={edit} />
          {protocol.blocks.map((block, index) => (
            <BlockEditor
              // biome-ignore lint/suspicious/noArrayIndexKey: a block has no identity but its place
              key={index}
              number={index + 1}
              protocolId={id}
              block={block}
              onAskAgain={askAgain}
              onChange={(changed) => setBlocks(latest().blocks.with(index, changed))}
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
              onPress={() =>
                setBlocks([...protocol.blocks, { name: "New block", steps: [{ ...instructions.defaults }] }])
              }
            >
              Add a block
            </Button>
          </div>
        </fieldset>
      </section>
      {previewing && problems.length === 0 && (
        <Preview
          protocol={protocolSchema.parse(protocol)}
          addressOf={(file) => media.get(file)?.address ?? ""}
          onClose={() => setPreviewing(false)}
        />
      )}
    </div>
  );
}
