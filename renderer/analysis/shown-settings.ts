// Which options the form shows. An option that is not shown keeps its value, but does not apply.
import type * as z from "zod";
import { type OptionField, optionFields } from "../../shared/core/option-fields.ts";
import type { StudySummary } from "../../shared/evaluation/results.ts";
import type { SettingsInput } from "../../shared/evaluation/settings.ts";
import { learnerOf, methodOptions, settingsSchema, studyOptions } from "../../shared/evaluation/settings.ts";
import { learnerNamed } from "../../shared/learning/index.ts";
import { methodNamed } from "../../shared/methods/index.ts";
import type { Step } from "../../shared/pipelines/recipe.ts";
import { templateSteps } from "../../shared/pipelines/recipe-template.ts";

type Key = keyof SettingsInput;
export type Setup = { readonly study: StudySummary; readonly target: string | null; readonly settings: SettingsInput };

const FIELDS = optionFields(settingsSchema);

const fieldsOf = (schema?: z.ZodObject): OptionField[] => (schema ? optionFields(schema) : []);
const fieldsNamed = (...keys: (Key | false | undefined)[]): OptionField[] =>
  keys.flatMap((key) => FIELDS.find((field) => field.key === key) ?? []);

/** The options that apply to the chosen method, learner and target. */
export function shownFields({ study, target, settings }: Setup): OptionField[] {
  const method = methodNamed(settings.method);
  const learner = learnerNamed(learnerOf(settings));
  const isRating = study.targets.some(({ name, scale }) => name === target && scale);
  const hasSignal = settings.method !== undefined;
  const cleans = (kind: Step["kind"]): boolean =>
    hasSignal && templateSteps(method.recipe).some((step) => step.kind === kind);
  const defaults: SettingsInput = { learningCurve: !learner.isSlow, asLive: method.adapts };
  const steps = templateSteps(method.recipe);
  const usual: Readonly<Record<string, string | number | undefined>> = {
    learner: method.learner,
    mainsHz: steps.find((step) => step.kind === "notch")?.centreHz,
    motion: steps.find((step) => step.kind === "motion")?.rule,
    reject: steps.find((step) => step.kind === "reject")?.rule,
  };
  const unsetLabelOf = ({ key, choiceLabels, unsetLabel }: OptionField): string | undefined =>
    usual[key] === undefined ? unsetLabel : `${choiceLabels?.[usual[key]] ?? usual[key]} (default)`;
  return [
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
      study.subjects.length > 1 && (settings.split ?? "subject") === "subject" && "centre",
    ),
    ...fieldsOf(learner.options),
    ...fieldsNamed("foldCount", "seed"),
  ].map((field) => ({
    ...field,
    default: defaults[field.key as Key] ?? field.default,
    unsetLabel: unsetLabelOf(field),
  }));
}

export const offersElectrode = ({ study, settings }: Setup): boolean =>
  methodNamed(settings.method).recipe.pickChannel !== undefined && study.channels.length > 1;

const where = (settings: SettingsInput, keeps: (key: string) => boolean): SettingsInput =>
  Object.fromEntries(Object.entries(settings).filter(([key]) => keeps(key)));

function shownSettings(setup: Setup): SettingsInput {
  const keys = ["method", "learner", "split", ...shownFields(setup).map(({ key }) => key)];
  return where(setup.settings, (key) => keys.includes(key) || (key === "electrodes" && offersElectrode(setup)));
}

export const evaluationSettings = (setup: Setup): SettingsInput => ({
  ...shownSettings(setup),
  learningCurve: setup.settings.learningCurve ?? !learnerNamed(learnerOf(setup.settings)).isSlow,
});

/** Each method runs with its own defaults, on every fold. */
export const leaderboardSettings = (setup: Setup): SettingsInput => ({
  ...where(
    shownSettings(setup),
    (key) => key === "shuffleLabels" || (key in studyOptions.shape && key !== "electrodes"),
  ),
  asLive: setup.settings.asLive ?? methodNamed(setup.settings.method).adapts ?? false,
});

/** What only checks a score, such as shuffled labels or the window split, must not shape a saved model. */
export function trainingSettings(setup: Setup): SettingsInput {
  const checks = ["holdout", "shuffleLabels", "asLive", "learningCurve", setup.settings.split === "window" && "split"];
  const shape: Readonly<Record<string, z.ZodType>> = methodOptions.shape;
  return where(shownSettings(setup), (key) => !checks.includes(key) && !shape[key]?.meta()?.evaluateOnly);
}
