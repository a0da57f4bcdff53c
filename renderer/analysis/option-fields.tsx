import type { ReactNode } from "react";
import type { SettingsInput } from "../../shared/evaluation/settings.ts";
import { methodOptions } from "../../shared/evaluation/settings.ts";
import { methodNamed } from "../../shared/methods/index.ts";
import { Select } from "../ui/fields.tsx";
import { OptionsForm } from "../ui/options-form.tsx";
import { changeSettings } from "./analysis-state.ts";
import { offersElectrode, type Setup, shownFields } from "./shown-settings.ts";

const DEFAULT = "default";

/** The settings whose meaning depends on the method. They are cleared when the method changes. */
export const METHOD_DEFAULTS: SettingsInput = Object.fromEntries(
  [
    "learner",
    "electrodes",
    "windowSec",
    "motion",
    "reject",
    "kernel",
    "asLive",
    ...Object.keys(methodOptions.shape),
  ].map((key) => [key, undefined]),
);

export function OptionFields(setup: Setup): ReactNode {
  const { study, settings } = setup;
  const usualElectrode = methodNamed(settings.method).recipe.pickChannel?.(study.channels);
  // The pane is too narrow for each option's help.
  const fields = shownFields(setup).map((field) => ({ ...field, help: undefined }));
  const form = (isCheckbox: boolean): ReactNode => (
    <OptionsForm
      fields={fields.filter(({ type }) => (type === "boolean") === isCheckbox)}
      values={{ ...settings }}
      onChange={changeSettings}
    />
  );
  return (
    <div className="stack">
      {form(true)}
      <div className="analysis-pair analysis-options">
        {form(false)}
        {offersElectrode(setup) && (
          <Select
            label="Electrode"
            options={[
              { id: DEFAULT, label: `${usualElectrode} (default)` },
              ...study.channels.map((id) => ({ id, label: id })),
            ]}
            value={settings.electrodes?.[0] ?? DEFAULT}
            onChange={(id) => changeSettings({ electrodes: id === DEFAULT ? undefined : [id] })}
          />
        )}
      </div>
      <p className="field-description">
        An empty field takes the method's default. Only Evaluate uses the 80:20 split. Train ignores “Shuffle the
        labels”.
      </p>
    </div>
  );
}
