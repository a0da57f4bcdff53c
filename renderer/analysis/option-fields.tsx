import type { ReactNode } from "react";
import type * as z from "zod";
import type { OptionField } from "../../shared/core/option-fields.ts";
import { optionFields } from "../../shared/core/option-fields.ts";
import type { StudySummary } from "../../shared/evaluation/results.ts";
import type { SettingsInput } from "../../shared/evaluation/settings.ts";
import { learnerOf, methodOptions, settingsSchema } from "../../shared/evaluation/settings.ts";
import { learnerNamed } from "../../shared/learning/index.ts";
import { methodNamed } from "../../shared/methods/index.ts";
import type { Step } from "../../shared/pipelines/recipe.ts";
import { templateSteps } from "../../shared/pipelines/recipe-template.ts";
import { Select } from "../ui/fields.tsx";
import { OptionsForm } from "../ui/options-form.tsx";
import { changeSettings } from "./analysis-state.ts";

type Key = keyof SettingsInput;

const DEFAULT = "default";
const FIELDS = optionFields(settingsSchema);

const fieldsOf = (schema?: z.ZodObject): OptionField[] => (schema ? optionFields(schema) : []);
const fieldsNamed = (...keys: (Key | false | undefined)[]): OptionField[] =>
  keys.flatMap((key) => FIELDS.find((field) => field.key === key) ?? []);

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

type Props = { readonly study: StudySummary; readonly settings: SettingsInput; readonly isRating: boolean };

/** The options that apply to the chosen method and learner. */
export function OptionFields({ study, settings, isRating }: Props): ReactNode {
  const method = methodNamed(settings.method);
  const learner = learnerNamed(learnerOf(settings));
  const hasSignal = settings.method !== undefined;
  const cleans = (kind: Step["kind"]): boolean =>
    hasSignal && templateSteps(method.recipe).some((step) => step.kind === kind);
  const defaults: SettingsInput = { learningCurve: !learner.isSlow, asLive: method.adapts };
  const fields = [
    ...fieldsNamed("learningCurve", hasSignal && "asLive", hasSignal && "learner"),
    ...fieldsOf(method.options),
    ...fieldsNamed(
      isRating && !method.classifies && "classify",
      "holdout",
      "shuffleLabels",
      cleans("notch") && "mainsHz",
      cleans("motion") && "motion",
      cleans("reject") && "reject",
      hasSignal && "windowSec",
      isRating && (method.classifies || settings.classify) && "threshold",
    ),
    ...fieldsOf(learner.options),
    ...fieldsNamed("foldCount", "seed"),
    // The pane is too narrow for each option's help.
  ].map((field) => ({ ...field, help: undefined, default: defaults[field.key as Key] ?? field.default }));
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
      <div className="analysis-pair">
        {form(false)}
        {method.recipe.pickChannel && study.channels.length > 1 && (
          <Select
            label="Electrode"
            options={[{ id: DEFAULT, label: "Default" }, ...study.channels.map((id) => ({ id, label: id }))]}
            value={settings.electrodes?.[0] ?? DEFAULT}
            onChange={(id) => changeSettings({ electrodes: id === DEFAULT ? undefined : [id] })}
          />
        )}
      </div>
      <p className="field-description">An empty field takes the method's default.</p>
    </div>
  );
}
