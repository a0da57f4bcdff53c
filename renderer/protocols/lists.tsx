import { ArrowDown, ArrowUp, Trash2 } from "lucide-react";
import { type ReactNode, useState } from "react";
import { commaList } from "../../shared/core/option-fields.ts";
import { Button } from "../ui/button.tsx";
import { Checkbox, TextField } from "../ui/fields.tsx";

type ItemProps<Item> = { name: string; items: readonly Item[]; index: number; onChange(items: Item[]): void };

/** Move up, move down and remove, for one item of a list. */
export function ItemActions<Item>({ name, items, index, onChange }: ItemProps<Item>): ReactNode {
  const moveTo = (other: number): void => onChange(items.with(index, items[other]).with(other, items[index]));
  return (
    <div className="protocol-item-actions">
      <Button
        tone="quiet"
        icon={ArrowUp}
        aria-label={`Move ${name} up`}
        isDisabled={index === 0}
        onPress={() => moveTo(index - 1)}
      />
      <Button
        tone="quiet"
        icon={ArrowDown}
        aria-label={`Move ${name} down`}
        isDisabled={index === items.length - 1}
        onPress={() => moveTo(index + 1)}
      />
      <Button
        tone="quiet"
        icon={Trash2}
        aria-label={`Remove ${name}`}
        onPress={() => onChange(items.toSpliced(index, 1))}
      />
    </div>
  );
}

type ListFieldProps = {
  label: string;
  hideLabel?: boolean;
  placeholder?: string;
  value: readonly string[];
  onChange(items: string[]): void;
};

/** A list that is typed with commas. The typed text is not tidied until the field loses the focus. */
export function ListField({ value, onChange, ...rest }: ListFieldProps): ReactNode {
  const [typed, setTyped] = useState<string | null>(null);
  function change(text: string): void {
    setTyped(text);
    onChange(commaList(text));
  }
  return <TextField {...rest} value={typed ?? value.join(", ")} onChange={change} onBlur={() => setTyped(null)} />;
}

type TagProps = {
  label: string;
  tags: readonly string[];
  excluded: readonly string[];
  onChange(excluded: string[]): void;
};

/** Tags or themes, of which the ticked ones are left out. */
export function ExclusionList({ label, tags, excluded, onChange }: TagProps): ReactNode {
  const others = (tag: string): string[] => excluded.filter((other) => other.toLowerCase() !== tag.toLowerCase());
  return (
    <fieldset className="protocol-tags">
      <legend className="field-label">{label}</legend>
      <div>
        {tags.map((tag) => (
          <Checkbox
            key={tag}
            label={tag}
            value={others(tag).length < excluded.length}
            onChange={(on) => onChange(on ? [...excluded, tag] : others(tag))}
          />
        ))}
      </div>
    </fieldset>
  );
}
