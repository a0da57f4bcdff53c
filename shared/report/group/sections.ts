// A group result as titled sections, for the screen and the report alike.
import { counted } from "../../core/figures.ts";
import { groupedBy } from "../../measures/group/design.ts";
import type { GroupResult, Tested } from "../../measures/results.ts";
import type { Exclusion } from "../../study/study.ts";
import { renderPage } from "../html.ts";
import { type Content, type Element, element } from "../markup.ts";
import { card, note, type Section, section, table, wideCard } from "../sections/parts.ts";
import type { Cell } from "../sheets.ts";
import { COLUMN_WIDTH } from "./drawing.ts";
import { groupFigures } from "./figures.ts";
import {
  clusterExtent,
  clusterPeak,
  countedThing,
  droppedText,
  groupSubtitle,
  groupTitle,
  isSignificant,
  keptCount,
  measureOf,
  methodsParagraph,
  pText,
  resultSentences,
  statisticText,
  waveUnit,
  withInterval,
  withMeasureLabels,
  withUnit,
} from "./wording.ts";

const prose = (words: string): Element => element("p", { class: "prose" }, words);

const tableCard = (title: string, caption: string, headings: readonly string[], rows: Cell[][]): Content =>
  rows.length > 0 &&
  wideCard(title, caption, table({ name: title, columns: headings.map((label) => ({ label })), rows }));

/** What was found, under the confounds that could explain it. `reworded` fits a warning to where it is shown. */
export function findings(result: GroupResult, reworded = (warning: string): string => warning): Element {
  const confounded = result.confounds.flatMap(({ explains, summary }) => (explains ? summary : []));
  const others = [...new Set(result.warnings)].filter((warning) => !confounded.includes(warning));
  const sentences = resultSentences(result);
  return element(
    "div",
    { class: "notes wide" },
    confounded.map((summary) => note("warning", "Possible confound.", withMeasureLabels(result, summary))),
    sentences.length > 0 && wideCard("Result", "", prose(sentences.join(" "))),
    others.length > 0 &&
      element(
        "details",
        { class: "note warning", ...(others.length <= 2 && { open: "open" }) },
        element("summary", {}, counted(others.length, "warning")),
        element(
          "ul",
          {},
          others.map((warning) => element("li", {}, reworded(warning))),
        ),
      ),
  );
}

const testCards = (result: GroupResult, tests: readonly Tested[]): Content =>
  [...groupedBy(tests, ({ measure, contrast, effect }) => `${measure} ${contrast ?? effect}`).values()].map((own) => {
    const [{ measure, contrast, effect, test, effectName }] = own;
    const { label, unit } = measureOf(result, measure);
    return tableCard(
      `${label}: ${contrast ?? effect}`,
      `Test: ${test}. Brackets hold 95% intervals. A star marks an adjusted p below 0.05.`,
      [
        "Electrode",
        "n",
        ...(contrast ? [withUnit("Difference", unit)] : []),
        effectName,
        "Statistic",
        "p",
        "Adjusted p",
      ],
      own.map((each) => [
        each.electrode || undefined,
        String(each.n),
        ...(contrast ? [withInterval(each.difference, each.low, each.high)] : []),
        withInterval(each.effectSize, each.effectLow, each.effectHigh),
        statisticText(each),
        pText(each.p),
        `${pText(each.pAdjusted)}${isSignificant(each) ? " *" : ""}`,
      ]),
    );
  });

const clusterCard = (result: Exclude<GroupResult, { kind: "compare" }>): Content =>
  tableCard(
    "Significant clusters",
    "A cluster shows that the conditions differ, and not where the difference starts. Its effect size is an overestimate.",
    ["Difference", "Extent", "Electrodes", "Peak", "Effect size", "p"],
    result.clusters.map((cluster) => {
      const { effectName, effectSize, effectLow, effectHigh } = cluster.estimate;
      return [
        cluster.contrast,
        clusterExtent(cluster),
        cluster.electrodes.join(", "),
        clusterPeak(cluster, waveUnit(result)),
        `${effectName} ${withInterval(effectSize, effectLow, effectHigh)}`,
        pText(cluster.p),
      ];
    }),
  );

const windowCard = (result: Extract<GroupResult, { kind: "erp" }>): Content =>
  tableCard(
    "Windows",
    `Means with 95% intervals. ${result.windows.map(({ name, fromSec, toSec }) => `${name} runs from ${fromSec} to ${toSec} s.`).join(" ")}`,
    ["Measure", "Electrode", ...Object.keys(result.conditions)],
    result.summaries.map(({ measure, electrode, cells }) => {
      const { label, unit } = measureOf(result, measure);
      const means = Object.keys(result.conditions).map((name) => {
        const cell = cells.find(({ condition }) => condition === name);
        return cell && withInterval(cell.mean, cell.low, cell.high);
      });
      return [withUnit(label, unit), electrode, ...means];
    }),
  );

const exclusionRow = ({ participant, session, recording, trial, electrode, reason }: Exclusion): Cell[] => {
  const parts = [
    session && `session ${session}`,
    recording?.split(/[\\/]/).pop(),
    trial && `trial ${trial}`,
    electrode,
  ];
  return [participant, parts.filter(Boolean).join(", ") || "Everything", reason];
};

function dataCards(result: GroupResult): Content {
  const { counts, exclusions, design } = result;
  const things = countedThing(result) === "epoch" ? "Epochs" : "Trials";
  const byCondition = [...groupedBy(counts, ({ condition }) => condition)];
  return [
    tableCard(
      `${things} in each condition`,
      "",
      ["Condition", "Kept", "Dropped"],
      byCondition.map(([condition, own]) => [condition, String(keptCount(own)), droppedText(own) || "none"]),
    ),
    tableCard("Exclusions", "", ["Participant", "What", "Reason"], exclusions.map(exclusionRow)),
    tableCard(
      "Missing conditions",
      "These participants are left out of the tests that need the condition.",
      ["Participant", "Condition"],
      design.missingCells.map(({ participant, condition }) => [participant, condition]),
    ),
    tableCard(
      `${things} kept for each participant`,
      "With those dropped in brackets.",
      ["Participant", ...byCondition.map(([condition]) => condition)],
      [...groupedBy(counts, ({ participant }) => participant)].map(([participant, own]) => [
        participant,
        ...byCondition.map(([condition]) => {
          const cell = own.filter((count) => count.condition === condition);
          const dropped = droppedText(cell);
          return `${keptCount(cell)}${dropped && ` (${dropped})`}`;
        }),
      ]),
    ),
  ];
}

/** Everything but the findings and the figures. */
export const detailSections = (result: GroupResult): Section[] => [
  ...section(
    "Tests",
    note("plain", "", result.design.reason),
    result.kind !== "compare" && clusterCard(result),
    "tests" in result && [testCards(result, result.tests), testCards(result, result.contrasts)],
    result.kind === "erp" && windowCard(result),
  ),
  ...section(
    "Confounds",
    result.confounds.map(({ explains, summary }) =>
      note(explains ? "warning" : "plain", "", withMeasureLabels(result, summary)),
    ),
  ),
  ...section("Data", dataCards(result)),
  ...section(
    "Methods",
    wideCard("For a paper", "", prose(methodsParagraph(result))),
    result.study.credit && wideCard("Credit for the data", "", prose(result.study.credit)),
  ),
];

export const renderGroupReport = (result: GroupResult, electrode?: string): string =>
  renderPage(groupTitle(result), groupSubtitle(result), [
    ...section("Summary", findings(result)),
    ...section(
      "Figures",
      groupFigures(result, electrode).map(({ title, caption, widthPt, svg }) =>
        (widthPt > COLUMN_WIDTH ? wideCard : card)(title, caption, svg),
      ),
    ),
    ...detailSections(result),
  ]);
