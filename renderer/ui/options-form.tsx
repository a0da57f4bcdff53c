import { type ReactNode, useState } from "react";
import { type OptionField, valueOfText } from "../../shared/core/option-fields.ts";
import { Checkbox, NumberField, Select, TextField } from "./fields.tsx";

type Values = Readonly<Record<string, unknown>>;

type FormProps<Options> = {
  /** From `optionFields(schema)`. */
  readonly fields: readonly OptionField[];
  readonly values: Options;
  readonly isDisabled?: boolean;
  onChange(values: Options): void;
};

/** A control for each option, without a container. An emptied control gives `undefined`, which means the default. */
export function OptionsForm<Options extends Values>(props: FormProps<Options>): ReactNode {
  const { fields, values, isDisabled, onChange } = props;
  return fields
    .filter((field) => field.form !== false)
    .map((field) => (
      <OptionControl
        key={field.key}
        {...{ field, isDisabled }}
        value={values[field.key]}
        onChange={(value) => onChange({ ...values, [field.key]: value })}
      />
    ));
}

type ControlProps = {
  readonly field: OptionField;
  readonly value: unknown;
  readonly isDisabled?: boolean;
  onChange(value: unknown): void;
};

/** The id of the choice that leaves an option unset. */
const UNSET = -1;

function OptionControl({ field, value, isDisabled, onChange }: ControlProps): ReactNode {
  const { type, choices, unit } = field;
  const common = { label: unit ? `${field.label} (${unit})` : field.label, description: field.help, isDisabled };
  const shown = value ?? field.default;
  if (type === "boolean") return <Checkbox {...common} value={shown === true} onChange={onChange} />;
  if (choices && !field.isList) {
    const options = choices.map((choice, id) => ({ id, label: field.choiceLabels?.[choice] ?? String(choice) }));
    if (!field.isRequired && field.default === undefined)
      options.unshift({ id: UNSET, label: field.unsetLabel ?? "Not set" });
    const chosen = choices.indexOf(shown as string);
    return <Select {...common} options={options} value={chosen} onChange={(id) => onChange(choices[id])} />;
  }
  if (type === "string" || field.isList) return <TextControl {...{ field, value, onChange }} {...common} />;
  return (
    <NumberField
      {...common}
      minValue={field.min}
      maxValue={field.max}
      step={type === "integer" ? 1 : undefined}
      value={typeof shown === "number" ? shown : Number.NaN}
      onChange={(number) => onChange(Number.isNaN(number) ? undefined : number)}
    />
  );
}

/** Text, or a list typed with commas. The typed text is kept while it has the focus, so that a last comma stays. */
function TextControl({ field, value, onChange, ...common }: ControlProps & { readonly label: string }): ReactNode {
  const [typed, setTyped] = useState<string>();
  const textOf = (shown: unknown): string => [shown ?? []].flat().join(", ");
  return (
    <TextField
      {...common}
      rows={field.multiline ? Math.max(2, textOf(value).split("\n").length) : undefined}
      placeholder={textOf(field.default)}
      value={typed ?? textOf(value)}
      onBlur={() => setTyped(undefined)}
      onChange={(text) => {
        setTyped(text);
        onChange(text === "" ? undefined : valueOfText(field, text));
      }}
    />
  );
}
