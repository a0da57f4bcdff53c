import { Paperclip, X } from "lucide-react";
import { type ReactNode, useMemo } from "react";
import { type OptionField, optionFields } from "../../shared/core/option-fields.ts";
import type { MediaKind } from "../../shared/protocols/media.ts";
import { type Step, stepTypeOf } from "../../shared/protocols/steps/index.ts";
import { Button } from "../ui/button.tsx";
import { OptionsForm } from "../ui/options-form.tsx";

/** Lets the operator choose files, copies them into the protocol's folder, and returns their names there. */
export type AddFiles = (what: MediaKind | "stimulus" | "stimuli") => Promise<string[]>;

type FileProps = { kind: MediaKind; file?: string; addFiles: AddFiles; onChange(file?: string): void };

function FileField({ kind, file, addFiles, onChange }: FileProps): ReactNode {
  return (
    <>
      <Button icon={Paperclip} onPress={async () => onChange((await addFiles(kind))[0] ?? file)}>
        {file ?? `Add a ${kind}`}
      </Button>
      {file && <Button tone="quiet" icon={X} aria-label={`Remove the ${kind}`} onPress={() => onChange()} />}
    </>
  );
}

/** Text that may be longer than this gets the rest of its line. */
const SHORT_TEXT_LENGTH = 120;

function widthOf({ type, isList, maxLength = 0 }: OptionField): string {
  if (isList || maxLength > SHORT_TEXT_LENGTH) return "wide";
  return type === "string" ? "medium" : type === "boolean" ? "fit" : "narrow";
}

type Props = { step: Step; onChange(step: Step): void; addFiles: AddFiles };

/** The form of a step, generated from the schema of its type. */
export function StepFields({ step, onChange, addFiles }: Props): ReactNode {
  const { schema, defaults } = stepTypeOf(step);
  const fields = useMemo(() => optionFields(schema), [schema]);
  const values: Readonly<Record<string, unknown>> = step;
  return fields.map((field) => {
    const { key, type, isList, isRequired } = field;
    const kind: MediaKind | undefined = schema.shape[key].meta().mediaKind;
    // A required field that is emptied becomes an empty list, empty text, or its default number.
    const emptied = isList ? [] : type === "string" ? "" : defaults[key as keyof Step];
    const set = (value: unknown): void => onChange({ ...step, [key]: value ?? (isRequired ? emptied : undefined) });
    return (
      <div key={`${step.type} ${key}`} data-width={kind ? "fit" : widthOf(field)}>
        {kind ? (
          <FileField {...{ kind, addFiles }} file={values[key] as string | undefined} onChange={set} />
        ) : (
          <OptionsForm fields={[field]} values={values} onChange={(changed) => set(changed[key])} />
        )}
      </div>
    );
  });
}
