import { ArrowDown, ArrowUp, ChevronLeft, ChevronRight, Trash2 } from "lucide-react";
import { type ReactNode, useState } from "react";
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
  separator?: string;
  value: readonly string[];
  onChange(items: string[]): void;
};

/** A list that is typed with commas, or another separator. The typed text is not tidied until the field loses the focus. */
export function ListField({ value, onChange, separator = ",", ...rest }: ListFieldProps): ReactNode {
  const [typed, setTyped] = useState<string | null>(null);
  function change(text: string): void {
    setTyped(text);
    onChange(
      text
        .split(separator)
        .map((item) => item.trim())
        .filter(Boolean),
    );
  }
  return (
    <TextField {...rest} value={typed ?? value.join(`${separator} `)} onChange={change} onBlur={() => setTyped(null)} />
  );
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

export const FaultList = ({ faults }: { faults: readonly string[] }): ReactNode =>
  faults.length > 0 && (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: it scrolls
    <ul className="protocol-faults" tabIndex={0}>
      {[...new Set(faults)].map((fault) => (
        <li key={fault}>{fault}</li>
      ))}
    </ul>
  );

/** One page of a long list, each item with its index, and the buttons that turn the pages. A list that grows shows its end. */
export function usePages<Item>(
  items: readonly Item[],
  pageSize: number,
): { shown: [number, Item][]; pager: ReactNode } {
  const lastPage = Math.max(0, Math.ceil(items.length / pageSize) - 1);
  const [state, setState] = useState({ page: 0, count: items.length });
  if (items.length !== state.count)
    setState({ page: items.length === state.count + 1 ? lastPage : state.page, count: items.length });
  const page = Math.min(state.page, lastPage);
  const shown = [...items.entries()].slice(page * pageSize, (page + 1) * pageSize);
  const turn = (by: number): void => setState({ ...state, page: page + by });
  const pager = lastPage > 0 && (
    <div className="row">
      <Button
        tone="quiet"
        icon={ChevronLeft}
        aria-label="Earlier rows"
        isDisabled={page === 0}
        onPress={() => turn(-1)}
      />
      <span className="muted number">
        {page * pageSize + 1} to {page * pageSize + shown.length} of {items.length}
      </span>
      <Button
        tone="quiet"
        icon={ChevronRight}
        aria-label="Later rows"
        isDisabled={page === lastPage}
        onPress={() => turn(1)}
      />
    </div>
  );
  return { shown, pager };
}
