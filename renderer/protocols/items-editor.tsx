import { Plus } from "lucide-react";
import type { ReactNode } from "react";
import type { StepOf } from "../../shared/protocols/steps/index.ts";
import type { Item } from "../../shared/protocols/steps/questionnaire.ts";
import { call } from "../connection/host.ts";
import { Button } from "../ui/button.tsx";
import { Checkbox, NumberField, TextField } from "../ui/fields.tsx";
import { ItemActions, ListField, usePages } from "./lists.tsx";
import { SheetLoader } from "./sheet-loader.tsx";

type Props = { step: StepOf<"questionnaire">; onChange(step: StepOf<"questionnaire">): void };

/** Labels are parted by semicolons, because they often hold commas. */
const LABEL_SEPARATOR = ";";

/** A questionnaire's points and its table of items. */
export function ItemsEditor({ step, onChange }: Props): ReactNode {
  const { items, points } = step;
  const { shown, pager } = usePages(items, 50);
  const setItems = (changed: Item[]): void => onChange({ ...step, items: changed });
  const rows = shown.map(([index, item]) => {
    const set = (changes: Partial<Item>): void => setItems(items.with(index, { ...item, ...changes }));
    const name = `item ${index + 1}`;
    const orNone = (list: string[]): string[] | undefined => (list.length > 0 ? list : undefined);
    return (
      <tr key={index}>
        <td className="muted number">{index + 1}</td>
        <td data-width="medium">
          <TextField label={`Name of ${name}`} hideLabel value={item.name} onChange={(typed) => set({ name: typed })} />
        </td>
        <td data-width="wide">
          <TextField label={`Text of ${name}`} hideLabel value={item.text} onChange={(text) => set({ text })} />
        </td>
        <td data-width="medium">
          <ListField
            label={`Subscales of ${name}`}
            hideLabel
            value={item.subscales ?? []}
            onChange={(list) => set({ subscales: orNone(list) })}
          />
        </td>
        <td className="protocol-tick">
          <Checkbox
            label={`Reverse ${name}`}
            value={item.reversed === true}
            onChange={(on) => set({ reversed: on || undefined })}
          />
        </td>
        <td data-width="narrow">
          <NumberField
            label={`Expected value of ${name}`}
            hideLabel
            step={1}
            value={item.expected ?? Number.NaN}
            onChange={(value) => set({ expected: Number.isNaN(value) ? undefined : value })}
          />
        </td>
        <td data-width="medium">
          <ListField
            label={`Own labels of ${name}`}
            hideLabel
            separator={LABEL_SEPARATOR}
            value={item.points ?? []}
            onChange={(list) => set({ points: orNone(list) })}
          />
        </td>
        <td>
          <ItemActions {...{ name, items, index }} onChange={setItems} />
        </td>
      </tr>
    );
  });
  return (
    <div className="stack protocol-items">
      <ListField
        label="A label for each point, separated by semicolons"
        separator={LABEL_SEPARATOR}
        value={points}
        onChange={(labels) => onChange({ ...step, points: labels })}
      />
      <table className="table protocol-stimuli">
        <thead>
          <tr>
            <th>No.</th>
            <th>Name</th>
            <th>Text</th>
            <th>Subscales</th>
            <th>Reversed</th>
            <th>Expected answer</th>
            <th colSpan={2}>Own labels</th>
          </tr>
        </thead>
        <tbody>{rows}</tbody>
      </table>
      {pager}
      <SheetLoader
        label="Replace from a CSV"
        help="The CSV has one row for each item, with the columns name, text, subscale, reversed and expected (for an attention check). Columns headed 1, 2, 3 and so on hold the labels of the points."
        read={(fileId) => call("protocols.loadQuestionnaire", { fileId })}
        onLoad={(loaded) => onChange({ ...step, ...loaded })}
      >
        <Button icon={Plus} onPress={() => setItems([...items, { name: `item${items.length + 1}`, text: "" }])}>
          Add an item
        </Button>
      </SheetLoader>
    </div>
  );
}
