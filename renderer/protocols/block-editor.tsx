// biome-ignore-all lint/suspicious/noArrayIndexKey: steps and stimuli have no identity but their place
import { FolderOpen, Plus } from "lucide-react";
import { type ReactNode, useState } from "react";
import type { Stimulus } from "../../shared/protocols/fields.ts";
import { type Block, isDemonstration } from "../../shared/protocols/schema.ts";
import type { Media } from "../../shared/protocols/screen.ts";
import { STEP_TYPES, showsStimulus, stepTypeOf } from "../../shared/protocols/steps/index.ts";
import { Button } from "../ui/button.tsx";
import { Checkbox, TextField } from "../ui/fields.tsx";
import { ItemActions, ListField } from "./lists.tsx";
import { type AddFiles, StepFields } from "./step-editor.tsx";
import { Thumbnail } from "./thumbnail.tsx";

type BlockProps = {
  block: Block;
  onChange(block: Block): void;
  addFiles: AddFiles;
  mediaOf(file: string): Media | undefined;
};

/** Reads labels such as `emotion=anger`. A value without a name gets the name `class`. */
function labelsOf(items: readonly string[]): Stimulus["labels"] {
  const entries = items.map((item) => {
    const [, name = "class", value = ""] = /^(?:([^=]*)=)?(.*)$/s.exec(item) ?? [];
    return [name.trim(), value.trim() !== "" && Number.isFinite(Number(value)) ? Number(value) : value.trim()];
  });
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

function StimulusTable({ block, onChange, addFiles, mediaOf }: BlockProps): ReactNode {
  const { stimuli = [] } = block;
  const setAll = (changed: Stimulus[]): void => onChange({ ...block, stimuli: changed });
  const rows = stimuli.map((stimulus, index) => {
    const { file = "", labels = {}, tags = [], norms = {} } = stimulus;
    const set = (changes: Partial<Stimulus>): void => setAll(stimuli.with(index, { ...stimulus, ...changes }));
    const replace = async (): Promise<void> => {
      const [chosen] = await addFiles("stimulus");
      // The norms were those of the old file.
      if (chosen) set({ file: chosen, norms: undefined });
    };
    return (
      <tr key={index}>
        <td>
          <Thumbnail media={mediaOf(file)} blurred={!isDemonstration(file)} />
        </td>
        <td>
          {file}
          <div className="muted">
            {Object.entries(norms)
              .map(([name, norm]) => `${name} ${norm.toFixed(1)}`)
              .join(", ")}
          </div>
        </td>
        <td>
          <ListField
            label={`Labels of ${file}`}
            hideLabel
            value={Object.entries(labels).map((entry) => entry.join("="))}
            onChange={(items) => set({ labels: labelsOf(items) })}
          />
        </td>
        <td>
          <ListField label={`Tags of ${file}`} hideLabel value={tags} onChange={(items) => set({ tags: items })} />
        </td>
        <td>
          <div className="protocol-item-actions">
            <Button tone="quiet" icon={FolderOpen} aria-label={`Replace ${file}`} onPress={replace} />
            <ItemActions name={file} items={stimuli} index={index} onChange={setAll} />
          </div>
        </td>
      </tr>
    );
  });
  return (
    <table className="table protocol-stimuli">
      <thead>
        <tr>
          <th colSpan={2}>File</th>
          <th>Labels, as name=value</th>
          <th colSpan={2}>Content tags</th>
        </tr>
      </thead>
      <tbody>{rows}</tbody>
    </table>
  );
}

const OPEN_UP_TO_COUNT = 12;

function Stimuli(props: BlockProps): ReactNode {
  const { block, onChange, addFiles } = props;
  const { stimuli = [] } = block;
  const [open, setOpen] = useState(stimuli.length <= OPEN_UP_TO_COUNT);
  const add = async (): Promise<void> =>
    onChange({ ...block, stimuli: [...stimuli, ...(await addFiles("stimuli")).map((file) => ({ file }))] });
  return (
    <>
      <details open={open} onToggle={(event) => setOpen(event.currentTarget.open)}>
        <summary>
          <strong>Stimuli</strong> <span className="muted">{stimuli.length}; the steps run once for each</span>
        </summary>
        {open && stimuli.length > 0 && <StimulusTable {...props} />}
      </details>
      <div className="row protocol-adding">
        <Button icon={Plus} onPress={add}>
          Add pictures, videos or sounds
        </Button>
      </div>
    </>
  );
}

export function BlockEditor({
  actions,
  number,
  ...props
}: BlockProps & { actions: ReactNode; number: number }): ReactNode {
  const { block, onChange, addFiles } = props;
  const { steps } = block;
  const hasStimuli = steps.some(showsStimulus) || Boolean(block.stimuli?.length);
  return (
    <section className="panel protocol-block" aria-label={`Block ${number}`}>
      <div className="row">
        <span className="protocol-number">{number}</span>
        <TextField
          label="Name of the block"
          hideLabel
          value={block.name}
          onChange={(name) => onChange({ ...block, name })}
        />
        {hasStimuli && (
          <>
            <Checkbox
              label="Shuffled"
              value={block.order === "shuffled"}
              onChange={(on) => onChange({ ...block, order: on ? "shuffled" : "fixed" })}
            />
            <Checkbox
              label="Practice"
              value={block.practice ?? false}
              onChange={(practice) => onChange({ ...block, practice })}
            />
          </>
        )}
        <span className="grow" />
        {actions}
      </div>
      <ol className="protocol-steps">
        {steps.map((step, index) => (
          <li key={index}>
            <strong>{stepTypeOf(step).label}</strong>
            <div className="protocol-step-fields">
              <StepFields
                step={step}
                addFiles={addFiles}
                onChange={(changed) => onChange({ ...block, steps: steps.with(index, changed) })}
              />
            </div>
            <ItemActions
              name={`step ${index + 1}`}
              items={steps}
              index={index}
              onChange={(changed) => onChange({ ...block, steps: changed })}
            />
          </li>
        ))}
      </ol>
      <div className="row protocol-adding">
        {STEP_TYPES.map(({ label, defaults }) => (
          <Button
            key={label}
            tone="quiet"
            icon={Plus}
            onPress={() => onChange({ ...block, steps: [...steps, { ...defaults }] })}
          >
            {label}
          </Button>
        ))}
      </div>
      {hasStimuli && <Stimuli {...props} />}
    </section>
  );
}
