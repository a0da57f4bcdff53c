import { Plus, Trash2 } from "lucide-react";
import { type ReactNode, useState } from "react";
import { UserError } from "../../shared/core/errors.ts";
import { type LanguageChoice, languageChoices, languageOf, textsIn } from "../../shared/protocols/languages/index.ts";
import { languageCode } from "../../shared/protocols/languages/language.ts";
import type { Protocol } from "../../shared/protocols/schema.ts";
import { Button } from "../ui/button.tsx";
import { Select, TextField } from "../ui/fields.tsx";
import { usePages } from "./lists.tsx";

type Props = { protocol: Protocol; onChange(protocol: Protocol): void };

export const languageOptions = (choices: readonly LanguageChoice[]): { id: string; label: string }[] =>
  choices.map(({ code, name, isModelTranslated }) => ({
    id: code,
    label: isModelTranslated ? `${name} (model-translated)` : name,
  }));

const DIRECTIONS = [
  { id: "ltr", label: "Low end on the left" },
  { id: "rtl", label: "Low end on the right" },
] as const;

function Translations({ protocol, onChange }: Props): ReactNode {
  const choices = languageChoices(protocol);
  const [chosen, setChosen] = useState<string>();
  const [newCode, setNewCode] = useState("");
  const { code, name, untranslatedCount } = choices.find((choice) => choice.code === chosen) ?? choices[1];
  const language = languageOf(protocol, code);
  const { translations = {} } = protocol;
  const { shown, pager } = usePages(textsIn(protocol, code), 20);

  const change = (changed: string, changes: { scaleDirection?: "ltr" | "rtl"; texts?: Record<string, string> }): void =>
    onChange({
      ...protocol,
      translations: { ...translations, [changed]: { ...(translations[changed] ?? { texts: {} }), ...changes } },
    });
  const setText = (source: string, typed: string): void =>
    change(code, {
      texts: Object.fromEntries(Object.entries({ ...language.texts, [source]: typed }).filter(([, text]) => text)),
    });

  async function addLanguage(): Promise<void> {
    const added = languageCode.safeParse(newCode.trim()).data;
    if (!added)
      throw new UserError("bad-language", {
        problem: `"${newCode}" is not a language code.`,
        remedy: "Type one such as fr, he or pt-BR.",
      });
    change(added, {});
    setChosen(added);
    setNewCode("");
  }

  function removeLanguage(): void {
    const { [code]: _, ...others } = translations;
    onChange({ ...protocol, translations: others });
  }

  return (
    <div className="stack">
      <div className="protocol-step-fields">
        <Select
          label="Written in"
          options={choices.map((choice) => ({ id: choice.code, label: choice.name }))}
          value={choices[0].code}
          onChange={(source) => onChange({ ...protocol, language: source })}
        />
        <Select label="Edit the words of" options={languageOptions(choices)} value={code} onChange={setChosen} />
        <Select
          label="Scales"
          options={DIRECTIONS}
          value={language.scaleDirection}
          onChange={(scaleDirection) => change(code, { scaleDirection })}
        />
        {code in translations && (
          <Button tone="quiet" icon={Trash2} aria-label={`Remove your own ${name} words`} onPress={removeLanguage} />
        )}
        <span className="grow" />
        <div data-width="narrow">
          <TextField label="Another language" placeholder="fr" value={newCode} onChange={setNewCode} />
        </div>
        <Button icon={Plus} isDisabled={newCode.trim() === ""} onPress={addLanguage}>
          Add
        </Button>
      </div>
      <p className="field-description">
        {untranslatedCount > 0
          ? `Texts with no ${name} yet, which are shown as written: ${untranslatedCount}. `
          : `Every text has its ${name}. `}
        Grey words come with Circumplex. Apart from English they are model-translated, so have a native speaker check
        them, and type over any.
      </p>
      <table className="table protocol-translations">
        <thead>
          <tr>
            <th>As written</th>
            <th>{name}</th>
          </tr>
        </thead>
        <tbody>
          {shown.map(([, { source, own = "", shipped }]) => (
            <tr key={source}>
              <td dir="auto">{source}</td>
              <td dir={language.direction} lang={code}>
                <TextField
                  label={`${name} for “${source}”`}
                  hideLabel
                  rows={source.length > 70 ? 2 + source.split("\n").length : undefined}
                  placeholder={shipped}
                  value={own}
                  onChange={(typed) => setText(source, typed)}
                />
              </td>
            </tr>
          ))}
        </tbody>
      </table>
      {pager}
    </div>
  );
}

/** Every word that a participant sees, in each language. */
export function LanguagesEditor(props: Props): ReactNode {
  const [open, setOpen] = useState(false);
  return (
    <details className="panel protocol-block" onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>
        <strong>Languages</strong> <span className="muted">Translate or replace any word that a participant sees</span>
      </summary>
      {open && <Translations {...props} />}
    </details>
  );
}
