import type { ReactNode } from "react";
import type { MethodName } from "../../shared/evaluation/names.ts";
import { LEARNER_NAMES } from "../../shared/evaluation/names.ts";
import type { StudySummary } from "../../shared/evaluation/results.ts";
import type { SettingsInput } from "../../shared/evaluation/settings.ts";
import { LEARNER_LABELS } from "../../shared/report/wording.ts";
import { Checkbox, type Choice, NumberField, Select } from "../ui/fields.tsx";
import { changeSettings, usesForest } from "./work.ts";

type KeyOf<Value> = {
  [Key in keyof SettingsInput]-?: NonNullable<SettingsInput[Key]> extends Value ? Key : never;
}[keyof SettingsInput];

const DEFAULT = "default";
const choices = (labels: Readonly<Record<string, string>>): Choice<string>[] =>
  Object.entries(labels).map(([id, label]) => ({ id, label }));

const FEATURE_SETS: Partial<Record<MethodName, Choice<string>[]>> = {
  garg: choices({ all: "All 36", paper: "The paper's 25" }),
  asiri: choices({ hybrid: "Hybrid (all 12)", time: "Time", frequency: "Frequency", wavelet: "Wavelet" }),
};
const MOTION_RULES = choices({
  regression: "Regression",
  absolute: "ICA",
  paper: "ICA, Garg's published rule",
  none: "None",
});
const REJECT_RULES = choices({
  local: "Autoreject, local",
  global: "Autoreject, global",
  adaptive: "Adaptive",
  none: "None",
});
const KERNELS = choices({ linear: "Linear", rbf: "RBF" });
const MAINS = [50, 60].map((id) => ({ id, label: `${id} Hz` }));

export const LEARNERS: Choice<string>[] = LEARNER_NAMES.map((id) => ({ id, label: LEARNER_LABELS[id] }));

/** The settings that mean something for one method alone, cleared when the method changes. */
export const METHOD_DEFAULTS: SettingsInput = Object.fromEntries(
  [
    "learner",
    "featureSet",
    "electrodes",
    "windowSec",
    "motion",
    "reject",
    "kernel",
    "blend",
    "asLive",
    "topN",
    "compare",
    "perStimulus",
  ].map((key) => [key, undefined]),
);

/** Every field left empty takes the method's default. */
export function OptionFields({
  study,
  settings,
  isRating,
}: {
  study: StudySummary;
  settings: SettingsInput;
  isRating: boolean;
}): ReactNode {
  const { method, learner } = settings;
  const check = (key: KeyOf<boolean>, label: string, byDefault = false): ReactNode => (
    <Checkbox
      label={label}
      value={settings[key] ?? byDefault}
      onChange={(on) => changeSettings({ [key]: on === byDefault ? undefined : on })}
    />
  );
  const number = (
    key: KeyOf<number>,
    label: string,
    range: { minValue?: number; maxValue?: number; step?: number } = {},
  ): ReactNode => (
    <NumberField
      label={label}
      {...range}
      value={settings[key] ?? Number.NaN}
      onChange={(value) => changeSettings({ [key]: Number.isNaN(value) ? undefined : value })}
    />
  );
  const select = (
    key: KeyOf<string | number>,
    label: string,
    options: readonly Choice<string | number>[],
  ): ReactNode => (
    <Select
      label={label}
      options={[{ id: DEFAULT, label: "Default" }, ...options]}
      value={settings[key] ?? DEFAULT}
      onChange={(id) => changeSettings({ [key]: id === DEFAULT ? undefined : id })}
    />
  );
  const classifies = method === "asiri" || method === "almarri";
  const featureSets = method && FEATURE_SETS[method];
  const growsTrees = usesForest(settings);
  return (
    <div className="stack">
      {check("learningCurve", "Learning curve", !growsTrees)}
      {method && check("asLive", "Also score as live", method === "circumplex")}
      {method === "circumplex" && check("blend", "Blend with a forest")}
      {method === "garg" && check("topN", "Top-N features and electrodes")}
      {classifies &&
        check("compare", method === "asiri" ? "Four feature sets × two learners" : "Epochs of 2, 5 and 10 s")}
      {method === "almarri" && check("perStimulus", "Also one model a stimulus")}
      {isRating && !classifies && check("classify", "Classify as high or low")}
      {check("holdout", "One 80:20 split only")}
      {check("shuffleLabels", "Shuffle the labels (leak check)")}
      <div className="analysis-pair">
        {method && select("learner", "Learner", LEARNERS)}
        {featureSets && select("featureSet", "Features", featureSets)}
        {(learner ? learner === "svm" : method === "almarri") && select("kernel", "Kernel", KERNELS)}
        {method && (classifies ? select("mainsHz", "Mains", MAINS) : select("motion", "Motion removal", MOTION_RULES))}
        {method && !classifies && select("reject", "Artefacts", REJECT_RULES)}
        {method === "asiri" && study.channels.length > 1 && (
          <Select
            label="Electrode"
            options={[{ id: DEFAULT, label: "Default" }, ...study.channels.map((id) => ({ id, label: id }))]}
            value={settings.electrodes?.[0] ?? DEFAULT}
            onChange={(id) => changeSettings({ electrodes: id === DEFAULT ? undefined : [id] })}
          />
        )}
        {method && number("windowSec", "Window (s)", { minValue: 0.5, maxValue: 60 })}
        {isRating && (classifies || settings.classify) && number("threshold", "High is above")}
        {growsTrees && number("treeCount", "Trees", { minValue: 1, maxValue: 5000, step: 1 })}
        {growsTrees && number("minLeafSize", "Least leaf size", { minValue: 1, step: 1 })}
        {number("foldCount", "Folds", { minValue: 2, step: 1 })}
        {number("seed", "Seed", { minValue: 0, step: 1 })}
      </div>
      <p className="field-description">An empty field takes the method's default.</p>
    </div>
  );
}
