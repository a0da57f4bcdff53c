// biome-ignore-all lint/suspicious/noArrayIndexKey: stimuli and rules have no identity but their place
import { FolderOpen, Plus, Type } from "lucide-react";
import { type ReactNode, useState } from "react";
import { optionFields } from "../../shared/core/option-fields.ts";
import { type Shown, type Stimulus, stimulusName } from "../../shared/protocols/fields.ts";
import { type OrderRule, orderRuleSchema } from "../../shared/protocols/order.ts";
import { type Block, isDemonstration } from "../../shared/protocols/schema.ts";
import type { Media } from "../../shared/protocols/screen.ts";
import { blockNeeds } from "../../shared/protocols/sheets/trial-sheet.ts";
import { call } from "../connection/host.ts";
import { Button } from "../ui/button.tsx";
import { NumberField, TextField } from "../ui/fields.tsx";
import { OptionsForm } from "../ui/options-form.tsx";
import { ItemActions, ListField, usePages } from "./lists.tsx";
import { SheetLoader } from "./sheet-loader.tsx";
import type { AddFiles } from "./step-editor.tsx";
import { Thumbnail } from "./thumbnail.tsx";

export type BlockProps = {
  protocolId: string;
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

type ShownProps = Pick<BlockProps, "addFiles" | "mediaOf"> & {
  name: string;
  shown?: Shown;
  onChange(shown: Shown): void;
};

/** A file or a text, with a button that turns one into the other. */
function ShownField({
  name,
  shown: { file, text = "", colour } = {},
  addFiles,
  mediaOf,
  onChange,
}: ShownProps): ReactNode {
  async function chooseFile(): Promise<void> {
    const [chosen] = await addFiles("stimulus");
    if (chosen) onChange({ file: chosen, text: undefined, colour: undefined });
  }
  const fileButton = (
    <Button
      tone="quiet"
      icon={FolderOpen}
      aria-label={file ? `Replace ${file}` : `Choose a file as ${name}`}
      onPress={chooseFile}
    />
  );
  if (file) {
    return (
      <div className="protocol-shown">
        <Thumbnail media={mediaOf(file)} blurred={!isDemonstration(file)} />
        <span className="grow">{file}</span>
        <div className="protocol-item-actions">
          {fileButton}
          <Button
            tone="quiet"
            icon={Type}
            aria-label={`Use a text as ${name}`}
            onPress={() => onChange({ file: undefined, text: "" })}
          />
        </div>
      </div>
    );
  }
  return (
    <div className="protocol-shown">
      <TextField
        label={`Text of ${name}`}
        hideLabel
        placeholder="Text"
        value={text}
        onChange={(typed) => onChange({ text: typed, colour })}
      />
      <TextField
        label={`Colour of ${name}`}
        hideLabel
        placeholder="Colour"
        value={colour ?? ""}
        onChange={(typed) => onChange({ text, colour: typed || undefined })}
      />
      <div className="protocol-item-actions">{fileButton}</div>
    </div>
  );
}

const countOf = (typed: number): number | undefined => (typed > 1 ? typed : undefined);

function StimulusTable({ block, onChange, addFiles, mediaOf }: BlockProps): ReactNode {
  const { stimuli = [] } = block;
  const { shown, pager } = usePages(stimuli, 50);
  const needs = blockNeeds(block.steps);
  const otherNames = [...new Set([...needs.otherNames, ...stimuli.flatMap(({ others }) => Object.keys(others ?? {}))])];
  const hasKeys = needs.keys !== undefined || stimuli.some(({ correctKey }) => correctKey);
  const setAll = (changed: Stimulus[]): void => onChange({ ...block, stimuli: changed });
  const rows = shown.map(([index, stimulus]) => {
    const { labels = {}, tags = [], norms = {}, others = {}, correctKey = "", repeatCount = 1 } = stimulus;
    const name = stimulus.file ?? `stimulus ${index + 1}`;
    const set = (changes: Partial<Stimulus>): void => setAll(stimuli.with(index, { ...stimulus, ...changes }));
    function setOther(otherName: string, other: Shown): void {
      const filled = Object.entries({ ...others, [otherName]: other }).filter(
        ([, one]) => stimulusName(one) || one.colour,
      );
      set({ others: filled.length > 0 ? Object.fromEntries(filled) : undefined });
    }
    return (
      <tr key={index}>
        <td className="muted number">{index + 1}</td>
        {otherNames.map((otherName) => (
          <td key={otherName}>
            <ShownField
              {...{ addFiles, mediaOf }}
              name={`${otherName} ${index + 1}`}
              shown={others[otherName]}
              onChange={(other) => setOther(otherName, other)}
            />
          </td>
        ))}
        <td>
          <ShownField
            {...{ addFiles, mediaOf }}
            name={`stimulus ${index + 1}`}
            shown={stimulus}
            // The norms were those of the old file.
            onChange={(changed) => set("file" in changed ? { ...changed, norms: undefined } : changed)}
          />
          <div className="muted">
            {Object.entries(norms)
              .map(([rating, norm]) => `${rating} ${norm.toFixed(1)}`)
              .join(", ")}
          </div>
        </td>
        {hasKeys && (
          <td data-width="narrow">
            <TextField
              label={`Correct key of ${name}`}
              hideLabel
              value={correctKey}
              onChange={(key) => set({ correctKey: key || undefined })}
            />
          </td>
        )}
        <td>
          <ListField
            label={`Labels of ${name}`}
            hideLabel
            value={Object.entries(labels).map((entry) => entry.join("="))}
            onChange={(items) => set({ labels: labelsOf(items) })}
          />
        </td>
        <td data-width="medium">
          <ListField label={`Tags of ${name}`} hideLabel value={tags} onChange={(items) => set({ tags: items })} />
        </td>
        <td data-width="narrow">
          <NumberField
            label={`Times of ${name}`}
            hideLabel
            minValue={1}
            step={1}
            value={repeatCount}
            onChange={(count) => set({ repeatCount: countOf(count) })}
          />
        </td>
        <td>
          <ItemActions name={name} items={stimuli} index={index} onChange={setAll} />
        </td>
      </tr>
    );
  });
  return (
    <>
      <table className="table protocol-stimuli">
        <thead>
          <tr>
            <th>No.</th>
            {otherNames.map((name) => (
              <th key={name}>{name}</th>
            ))}
            <th>Stimulus</th>
            {hasKeys && <th>Correct key</th>}
            <th>Labels, as name=value</th>
            <th>Content tags</th>
            <th colSpan={2}>Times</th>
          </tr>
        </thead>
        <tbody>{rows}</tbody>
      </table>
      {pager}
    </>
  );
}

const RULE_FIELDS = optionFields(orderRuleSchema);

function Order({ block, onChange }: BlockProps): ReactNode {
  const { orderRules = [], repeatCount = 1, stimuli = [] } = block;
  const setRules = (rules: OrderRule[]): void =>
    onChange({ ...block, orderRules: rules.length > 0 ? rules : undefined });
  function addRule(): void {
    const [label = "condition"] = Object.keys(stimuli.at(0)?.labels ?? {});
    onChange({ ...block, order: "shuffled", orderRules: [...orderRules, { label, maxInRow: 1 }] });
  }
  return (
    <ol className="protocol-steps">
      <li>
        <strong>Order</strong>
        <div className="protocol-step-fields">
          <div data-width="narrow">
            <NumberField
              label="Passes through the list"
              minValue={1}
              step={1}
              value={repeatCount}
              onChange={(count) => onChange({ ...block, repeatCount: countOf(count) })}
            />
          </div>
          <div data-width="fit" className="protocol-adding">
            <Button tone="quiet" icon={Plus} onPress={addRule}>
              Order rule
            </Button>
          </div>
        </div>
      </li>
      {orderRules.map((rule, index) => (
        <li key={index}>
          <strong>Order rule</strong>
          <div className="protocol-step-fields">
            {RULE_FIELDS.map((field) => (
              <div key={field.key} data-width={field.type === "string" ? "medium" : "narrow"}>
                <OptionsForm
                  fields={[field]}
                  values={rule}
                  onChange={(changed) => setRules(orderRules.with(index, { ...changed, label: changed.label ?? "" }))}
                />
              </div>
            ))}
          </div>
          <ItemActions name={`order rule ${index + 1}`} items={orderRules} index={index} onChange={setRules} />
        </li>
      ))}
    </ol>
  );
}

const OPEN_UP_TO_COUNT = 12;

/** A block's table of trials, and their order. */
export function StimuliEditor(props: BlockProps): ReactNode {
  const { protocolId, block, onChange, addFiles } = props;
  const { stimuli = [] } = block;
  const [open, setOpen] = useState(stimuli.length <= OPEN_UP_TO_COUNT);
  function add(added: Stimulus[]): void {
    setOpen(true);
    onChange({ ...block, stimuli: [...stimuli, ...added] });
  }
  return (
    <>
      <details open={open} onToggle={(event) => setOpen(event.currentTarget.open)}>
        <summary>
          <strong>Stimuli</strong> <span className="muted">{stimuli.length}; the steps run once for each</span>
        </summary>
        {open && stimuli.length > 0 && <StimulusTable {...props} />}
      </details>
      <SheetLoader
        label={stimuli.length > 0 ? "Replace from a spreadsheet" : "Load from a spreadsheet"}
        help="A spreadsheet saved as CSV has one row for each trial, with a column named file or text, and optionally correct key, repeats and tags. Add a column for each name under Shows. Any other column is a label."
        read={(fileId) => call("protocols.loadTrials", { id: protocolId, fileId, ...blockNeeds(block.steps) })}
        onLoad={(loaded) => onChange({ ...block, stimuli: loaded })}
      >
        <Button icon={Plus} onPress={async () => add((await addFiles("stimuli")).map((file) => ({ file })))}>
          Add pictures, videos or sounds
        </Button>
        <Button icon={Plus} onPress={() => add([{ text: "" }])}>
          Add a text
        </Button>
      </SheetLoader>
      <Order {...props} />
    </>
  );
}
