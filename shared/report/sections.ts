// A result as titled sections, for the screen and the report alike.

import { withoutFlags } from "../core/errors.ts";
import { counted, decimal } from "../core/figures.ts";
import { optionFields } from "../core/option-fields.ts";
import type { Evaluation, Leaderboard } from "../evaluation/results.ts";
import { settingsSchema } from "../evaluation/settings.ts";
import { spelledOut } from "./feature-labels.ts";
import { type Content, element } from "./markup.ts";
import { figureSections } from "./sections/figures.ts";
import { leaderboardSection } from "./sections/leaderboard.ts";
import { card, note, type Section, section, table, wideCard } from "./sections/parts.ts";
import { confoundSection, overview } from "./sections/scores.ts";
import { signalSection } from "./sections/signals.ts";
import { foldSheet } from "./sheets.ts";
import { learnerLabel, methodLabel, methodTitle, SPLIT_LABELS } from "./wording.ts";

const SETTING_FIELDS = optionFields(settingsSchema);

export type Result = Evaluation | Leaderboard;

export const isLeaderboard = (result: Result): result is Leaderboard => "entries" in result;

export function titleOf(result: Result): string {
  const what = isLeaderboard(result)
    ? "Leaderboard"
    : result.method
      ? methodLabel(result.method)
      : learnerLabel(result.learner);
  return `${what}: ${result.target} in ${result.study.name}`;
}

export const subtitleOf = (result: Result): string =>
  [
    counted(result.study.subjects.length, "person", "people"),
    counted(result.trials, "trial"),
    ...(isLeaderboard(result) ? [] : [counted(result.windows, "window"), learnerLabel(result.learner)]),
    ...("auc" in result && result.auc !== undefined ? [`AUC ${decimal(result.auc)} (chance 0.5)`] : []),
    `split ${SPLIT_LABELS[result.split].toLowerCase()}`,
  ].join(" · ");

/** On a page, which may be printed, nothing is collapsed. */
export function sectionsOf(result: Result, medium: "screen" | "page"): Section[] {
  const warnings = warningsOf(result, medium === "page");
  if (isLeaderboard(result)) return [...leaderboardSection(result, warnings), ...section("Settings", recordOf(result))];
  return [
    ...overview(result, warnings),
    ...confoundSection(result),
    ...signalSection(result),
    ...figureSections(result),
    ...section(
      "Methods",
      wideCard("For a paper", "", element("p", { class: "prose" }, result.methodsParagraph)),
      recordOf(result),
      wideCard("Folds", "With the settings that were chosen on each fold's training data.", table(foldSheet(result))),
    ),
  ];
}

/** Warnings that change the meaning of the result are always visible. The others are in a collapsed list. */
function warningsOf(result: Result, unfolded: boolean): Content {
  const confounded = isLeaderboard(result)
    ? []
    : result.confounds.flatMap(({ explains, summary }) => (explains ? summary : []));
  const remarks = [...new Set([...result.study.warnings, ...result.warnings])].filter(
    (text) => !confounded.includes(text),
  );
  return [
    result.study.simulated && note("warning", "Simulated data.", "These scores say nothing about real people."),
    result.settings.shuffleLabels &&
      note("warning", "Shuffled labels.", "This is a leak check, which should come out at chance."),
    confounded.map((summary) => note("warning", "It may not be the brain.", summary)),
    remarks.length > 0 &&
      element(
        "details",
        { class: "note wide warning", ...(unfolded && { open: "" }) },
        element("summary", {}, `${counted(remarks.length, "warning")} about the data or the run`),
        element(
          "ul",
          {},
          remarks.map((text) => element("li", {}, withoutFlags(text))),
        ),
      ),
  ];
}

const facts = (entries: readonly (readonly [string, unknown])[]): Content =>
  element(
    "dl",
    {},
    entries.map(
      ([name, value]) =>
        value !== undefined &&
        value !== null &&
        value !== "" && [element("dt", {}, name), element("dd", {}, String(value))],
    ),
  );

/** A setting under the label that it has in the app. */
function settingFact([key, value]: [string, unknown]): [string, unknown] {
  const field = SETTING_FIELDS.find((each) => each.key === key);
  const choice = typeof value === "boolean" ? (value ? "Yes" : "No") : field?.choiceLabels?.[String(value)];
  return [field?.label ?? spelledOut(key), choice ?? value];
}

/** The study, settings and versions that are needed to repeat the result. */
function recordOf(result: Result): Content {
  const { study } = result;
  const { method, ...settings } = result.settings;
  return [
    card(
      "Study",
      "",
      facts([
        ["Name", study.name],
        ["Format", study.format],
        ["People", study.subjects.join(", ")],
        ["Trials", study.cutting],
        ["Electrodes", study.channels.join(", ")],
        ["Rate", study.rateHz && `${study.rateHz} Hz`],
        ["Credit", study.credit],
      ]),
    ),
    card(
      "Settings and versions",
      "Settings that are not listed had their defaults.",
      facts([
        ["Target", result.target],
        ["Method", method && methodTitle(method)],
        ["Split", SPLIT_LABELS[result.split]],
        ...Object.entries({ ...settings, split: undefined }).map(settingFact),
        ...Object.entries(result.versions),
        ["Time taken", `${decimal(result.elapsedSec, 1)} s`],
      ]),
    ),
  ];
}
