// A part (a source, method, learner or protocol step) states its options once, as a zod object. The command line's
// flags (electron/cli/schema-options.ts) and the app's forms (renderer/ui/options-form.tsx) are generated from it.

// Every command loads this module, so it must not load zod.
import type * as z from "zod";

/** What `.meta()` says about an option. An option without a label gets neither a flag nor a form field. */
type OptionMeta = {
  label?: string;
  /** Shown under the form field and in `--help`. It must therefore not name a flag or a control. */
  help?: string;
  /** Such as "s" or "Hz". */
  unit?: string;
  /** Such as "--window <seconds>". The default is the key in kebab case. With false, the option has no flag. */
  flag?: string | false;
  /** With false, the option has no form field. */
  form?: false;
  /** Text that may have several lines. */
  multiline?: boolean;
  /** What the form calls the choice that leaves the option unset. The default is "Not set". */
  unsetLabel?: string;
  /** What the form calls each choice. The default is the choice itself. */
  choiceLabels?: Readonly<Record<string, string>>;
};

declare module "zod" {
  interface GlobalMeta extends OptionMeta {}
}

/** One option, as plain data that can cross the contract. */
export type OptionField = Readonly<OptionMeta> & {
  readonly key: string;
  readonly label: string;
  /** The type of the value or, in a list, of each item. */
  readonly type: "number" | "integer" | "string" | "boolean";
  readonly isList: boolean;
  readonly isRequired: boolean;
  readonly choices?: readonly (string | number)[];
  readonly default?: unknown;
  readonly min?: number;
  readonly max?: number;
  readonly maxLength?: number;
};

type JsonSchema = z.core.JSONSchema.JSONSchema & OptionMeta;

const FIELD_TYPES = ["number", "integer", "string", "boolean"] as const;

/** The labelled options of a schema, in their order. */
export function optionFields(schema: z.ZodObject): OptionField[] {
  const { properties = {}, required = [] } = schema.toJSONSchema({ io: "input", unrepresentable: "any" });
  return Object.entries(properties as Record<string, JsonSchema>).flatMap(([key, property]) => {
    const { label, help, unit, flag, form, multiline, unsetLabel, choiceLabels } = property;
    if (label === undefined) return [];
    const isList = property.type === "array";
    const item = isList ? (property.items as JsonSchema) : property;
    const type = FIELD_TYPES.find((known) => known === item.type);
    if (!type) throw new Error(`The option "${key}" must be a number, choice, boolean or text, or a list of these.`);
    return {
      ...{ key, label, help, unit, flag, form, multiline, unsetLabel, choiceLabels, type, isList },
      isRequired: required.includes(key),
      choices: item.enum as OptionField["choices"],
      default: property.default,
      min: item.minimum,
      max: item.maximum,
      maxLength: item.maxLength,
    };
  });
}

/** The items of a list that is typed as "A, B, C". */
export const commaList = (text: string): string[] =>
  text
    .split(",")
    .map((item) => item.trim())
    .filter((item) => item !== "");

/** The value that typed text stands for. The schema has yet to check it. */
export function valueOfText({ type, isList }: OptionField, text: string): unknown {
  const itemOf = (item: string): unknown => (type === "string" ? item : item.trim() === "" ? Number.NaN : Number(item));
  return isList ? commaList(text).map(itemOf) : itemOf(text);
}

type KeysOf<Union> = Union extends unknown ? keyof Union : never;
type ValueOf<Union, Key> = Union extends unknown ? (Key extends keyof Union ? Union[Key] : never) : never;

/** One object type with every field of the union's members, each optional. */
export type Merged<Union> = { readonly [Key in KeysOf<Union>]?: ValueOf<Union, Key> };

/** A label or a sentence of help as `--help` prints it: without its capital and full stop. */
export const asPhrase = (text: string): string =>
  text.replace(/^[A-Z](?=[a-z ])/, (capital) => capital.toLowerCase()).replace(/\.$/, "");
