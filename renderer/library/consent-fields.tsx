import "./library.css";
import type { ReactNode } from "react";
import { type Consent, consentSchema, hasConsented } from "../../shared/formats/library.ts";
import { Checkbox, TextField } from "../ui/fields.tsx";

/** Dated today, with nothing agreed to: each choice has to be made. */
export const blankConsent = (formVersion = ""): Consent => ({
  formVersion,
  date: new Date().toLocaleDateString("sv-SE"),
  record: false,
  train: false,
  share: false,
});

export const isFilledIn = (consent: Consent): boolean => consentSchema.safeParse(consent).success;

export function ConsentFields({ value, onChange }: { value: Consent; onChange(value: Consent): void }): ReactNode {
  const field = <Key extends keyof Consent>(key: Key): { value: Consent[Key]; onChange(to: Consent[Key]): void } => ({
    value: value[key],
    onChange: (to) => onChange({ ...value, [key]: to }),
  });
  return (
    <>
      <div className="library-pair">
        <TextField
          label="Consent form version"
          placeholder="As printed on the form"
          maxLength={100}
          {...field("formVersion")}
        />
        <TextField label="Signed on" type="date" {...field("date")} />
      </div>
      <Checkbox label="Agrees to be recorded" {...field("record")} />
      <Checkbox
        label="Agrees to analysis in this lab"
        description="Without this consent, their data is left out of statistics, tables and exports."
        value={hasConsented(value, "lab")}
        onChange={(lab) => onChange({ ...value, lab })}
      />
      <Checkbox
        label="Agrees to the training of models"
        description="Without this consent, no model is trained or tested on their data."
        {...field("train")}
      />
      <Checkbox
        label="Agrees to the sharing of their data"
        description="Without this consent, their recordings cannot be exported for sharing."
        {...field("share")}
      />
    </>
  );
}
