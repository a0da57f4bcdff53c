import { type Command, InvalidArgumentError, Option } from "commander";
import type { z } from "zod";
import { asPhrase, type OptionField, optionFields, valueOfText } from "../../shared/core/option-fields.ts";

/** A flag whose value commander stores under the schema's key, whatever the flag's spelling. */
class SchemaOption extends Option {
  readonly #key: string;

  constructor(field: OptionField) {
    super(field.flag || defaultFlag(field), helpText(field));
    this.#key = field.key;
  }

  override attributeName(): string {
    return this.#key;
  }
}

function defaultFlag({ key, type, isList, choices, default: fallback }: OptionField): string {
  const name = key.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
  if (type === "boolean") return fallback === true ? `--no-${name}` : `--${name}`;
  return `--${name} <${isList ? "list" : choices ? "name" : type === "string" ? "text" : "n"}>`;
}

function helpText({ label, help, unit, type, default: fallback }: OptionField): string {
  const text = asPhrase(help ?? label);
  const showsDefault = fallback !== undefined && type !== "boolean";
  return `${text}${unit ? `, in ${unit}` : ""}${showsDefault ? ` (default: ${fallback})` : ""}`;
}

function complaint({ type, choices }: OptionField, issue: z.core.$ZodIssue): string {
  if (choices && issue.code === "invalid_value") return `Allowed choices are ${choices.join(", ")}.`;
  if (issue.code === "invalid_type") return `It must be a ${type === "integer" ? "whole number" : "number"}.`;
  if (issue.code === "too_small" && issue.origin === "number")
    return `It must be ${issue.inclusive ? "at least" : "above"} ${issue.minimum}.`;
  if (issue.code === "too_big" && issue.origin === "number")
    return `It must be ${issue.inclusive ? "at most" : "below"} ${issue.maximum}.`;
  return issue.message;
}

/**
 * Adds a flag for each labelled option of the schemas. The action finds each value, checked, under the schema's key.
 * An absent flag has no value, so parse the flags with the schema to fill in its defaults and find what is missing.
 * Where several schemas have the same key, they share the first one's flag.
 */
export function addSchemaOptions(command: Command, ...schemas: readonly z.ZodObject[]): Command {
  for (const schema of schemas)
    for (const field of optionFields(schema)) {
      if (field.flag === false || command.options.some((option) => option.attributeName() === field.key)) continue;
      const option = new SchemaOption(field);
      if (field.choices) option.choices(field.choices.map(String));
      if (field.type !== "boolean")
        option.argParser((text) => {
          const value = valueOfText(field, text);
          const { error } = schema.shape[field.key].safeParse(value);
          if (error) throw new InvalidArgumentError(complaint(field, error.issues[0]));
          return value;
        });
      command.addOption(option);
    }
  return command;
}
