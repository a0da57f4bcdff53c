import "./fields.css";
import { Check, ChevronDown } from "lucide-react";
import type { ReactNode } from "react";
import * as Aria from "react-aria-components";

type FieldProps<Value> = {
  readonly label: string;
  /** The label is then for screen readers only. */
  readonly hideLabel?: boolean;
  readonly description?: string;
  readonly isDisabled?: boolean;
  readonly value: Value;
  onChange(value: NoInfer<Value>): void;
};

export type Choice<Id> = { readonly id: Id; readonly label: string; readonly isDisabled?: boolean };

function Labelled({
  label,
  hideLabel,
  description,
  children,
}: Omit<FieldProps<unknown>, "value" | "onChange"> & { children: ReactNode }): ReactNode {
  const text = <Aria.Label className="field-label">{label}</Aria.Label>;
  return (
    <>
      {hideLabel ? <Aria.VisuallyHidden>{text}</Aria.VisuallyHidden> : text}
      {children}
      {description && (
        <Aria.Text slot="description" className="field-description">
          {description}
        </Aria.Text>
      )}
    </>
  );
}

type TextProps = FieldProps<string> &
  Pick<Aria.TextFieldProps, "type" | "autoFocus" | "maxLength" | "isRequired" | "onBlur" | "onKeyDown"> & {
    readonly placeholder?: string;
    /** Makes it a text area of this height. */
    readonly rows?: number;
  };

export function TextField({ label, hideLabel, description, placeholder, rows, ...rest }: TextProps): ReactNode {
  return (
    <Aria.TextField className="field" {...rest}>
      <Labelled {...{ label, hideLabel, description }}>
        {rows ? (
          <Aria.TextArea className="input" {...{ placeholder, rows }} />
        ) : (
          <Aria.Input className="input" placeholder={placeholder} />
        )}
      </Labelled>
    </Aria.TextField>
  );
}

type NumberProps = FieldProps<number> & Pick<Aria.NumberFieldProps, "autoFocus" | "minValue" | "maxValue" | "step">;

/** An empty field has the value NaN. */
export function NumberField({ label, hideLabel, description, ...rest }: NumberProps): ReactNode {
  return (
    <Aria.NumberField className="field" formatOptions={{ useGrouping: false }} {...rest}>
      <Labelled {...{ label, hideLabel, description }}>
        <Aria.Input className="input number" />
      </Labelled>
    </Aria.NumberField>
  );
}

type ChoiceProps<Id> = Omit<FieldProps<Id>, "value"> & {
  readonly value: Id | null;
  readonly options: readonly Choice<Id>[];
};

export function Select<Id extends string | number>(
  props: ChoiceProps<Id> & { readonly placeholder?: string },
): ReactNode {
  const { value, onChange, options, isDisabled, placeholder = "Choose…" } = props;
  return (
    <Aria.Select className="field" {...{ value, isDisabled, placeholder }} onChange={(id) => onChange(id as Id)}>
      <Labelled {...props}>
        <Aria.Button className="input select">
          <Aria.SelectValue>{({ selectedText }) => selectedText || placeholder}</Aria.SelectValue>
          <ChevronDown aria-hidden />
        </Aria.Button>
      </Labelled>
      <Aria.Popover className="popover" offset={4}>
        <Aria.ListBox className="options">
          {options.map(({ id, label, isDisabled }) => (
            <Aria.ListBoxItem key={id} className="option" textValue={label} {...{ id, isDisabled }}>
              {label}
            </Aria.ListBoxItem>
          ))}
        </Aria.ListBox>
      </Aria.Popover>
    </Aria.Select>
  );
}

/** A few choices side by side. */
export function Segmented<Id extends string>(props: ChoiceProps<Id>): ReactNode {
  const { value, onChange, options, isDisabled } = props;
  return (
    <Aria.RadioGroup
      className="field"
      orientation="horizontal"
      {...{ value, isDisabled }}
      onChange={(id) => onChange(id as Id)}
    >
      <Labelled {...props}>
        <div className="segments">
          {options.map(({ id, label, isDisabled }) => (
            <Aria.Radio key={id} className="segment" value={id} isDisabled={isDisabled}>
              {label}
            </Aria.Radio>
          ))}
        </div>
      </Labelled>
    </Aria.RadioGroup>
  );
}

export function Checkbox({
  label,
  description,
  value,
  onChange,
  isDisabled,
}: Omit<FieldProps<boolean>, "hideLabel">): ReactNode {
  return (
    <Aria.Checkbox className="checkbox" isSelected={value} {...{ onChange, isDisabled }}>
      <span className="checkbox-box">{value && <Check aria-hidden />}</span>
      <span>
        {label}
        {description && <span className="field-description">{description}</span>}
      </span>
    </Aria.Checkbox>
  );
}

type SliderProps = FieldProps<number> & Pick<Aria.SliderProps, "minValue" | "maxValue" | "step">;

export function Slider({ label, hideLabel, description, ...rest }: SliderProps): ReactNode {
  return (
    <Aria.Slider className="field" {...rest}>
      <Labelled {...{ label, hideLabel, description }}>
        <div className="row">
          <Aria.SliderTrack className="slider-track grow">
            <Aria.SliderThumb className="slider-thumb" />
          </Aria.SliderTrack>
          <Aria.SliderOutput className="slider-value number" />
        </div>
      </Labelled>
    </Aria.Slider>
  );
}
